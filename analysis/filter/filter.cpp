#include "analysis/filter/filter.h"

#include <fmt/core.h>

#include <algorithm>
#include <compare>

#include "analysis/filter/node.h"
#include "capture/text.h"
#include "dissectors/value.h"

namespace fieldtap {
namespace {

using FilterOp = Filter::Node::Op;

std::partial_ordering compare_number(const Scalar& value, const FilterLiteral& literal) {
  const bool whole = value.kind != Scalar::Kind::Real;
  const double number = whole ? static_cast<double>(value.integer) : value.real;
  if (!literal.integer) return literal.real ? number <=> *literal.real : std::partial_ordering::unordered;
  if (literal.up_to) {
    const bool inside =
        number >= static_cast<double>(*literal.integer) && number <= static_cast<double>(*literal.up_to);
    return inside ? std::partial_ordering::equivalent : std::partial_ordering::unordered;
  }
  if (whole) return value.integer <=> *literal.integer;
  return number <=> static_cast<double>(*literal.integer);
}

class Comparison final : public ScalarVisitor {
 public:
  explicit Comparison(const Filter::Node& node) : node_(node) {}

  bool visit(const Scalar& value) override {
    saw_value = true;
    return std::any_of(node_.literals.begin(), node_.literals.end(),
                       [&](const FilterLiteral& literal) { return passes(value, literal); });
  }

  bool saw_value = false;

 private:
  bool passes(const Scalar& value, const FilterLiteral& literal) const {
    std::partial_ordering order = std::partial_ordering::unordered;
    const bool ranked = node_.selector->source() == Selector::Source::Severity && node_.op != FilterOp::Contains;
    if (ranked || (value.kind != Scalar::Kind::Text && value.kind != Scalar::Kind::Data)) {
      order = compare_number(value, literal);
    } else if (value.kind == Scalar::Kind::Text || literal.data) {
      const std::string_view wanted = value.kind == Scalar::Kind::Text ? literal.text : *literal.data;
      if (node_.op == FilterOp::Contains) return value.text.find(wanted) != std::string_view::npos;
      order = value.text <=> wanted;
    }
    switch (node_.op) {
      case FilterOp::Less: return std::is_lt(order);
      case FilterOp::LessOrEqual: return std::is_lteq(order);
      case FilterOp::Greater: return std::is_gt(order);
      case FilterOp::GreaterOrEqual: return std::is_gteq(order);
      default: return std::is_eq(order);
    }
  }

  const Filter::Node& node_;
};

bool node_matches(const Filter::Node& node, const Record& record) {
  const auto child_matches = [&](const Filter::Node& child) { return node_matches(child, record); };
  switch (node.op) {
    case FilterOp::All: return std::all_of(node.children.begin(), node.children.end(), child_matches);
    case FilterOp::Any: return std::any_of(node.children.begin(), node.children.end(), child_matches);
    case FilterOp::Not: return !child_matches(node.children[0]);
    case FilterOp::Holds: return node.selector->holds(record);
    default: break;
  }
  Comparison comparison(node);
  const bool found = node.selector->visit(record, comparison);
  return node.op == FilterOp::Unequal ? comparison.saw_value && !found : found;
}

}  // namespace

Filter::Filter(std::string_view expression) {
  if (!trim(expression).empty()) root_ = std::make_shared<const Node>(parse_filter(expression));
}

bool Filter::evaluate(const Record& record) const { return node_matches(*root_, record); }

std::string filter_for(const Record& record, const Field& field) {
  const auto& listed = record.protocol->fields;
  const bool known =
      std::any_of(listed.begin(), listed.end(), [&](const FieldDef* def) { return def->name == field.def->name; });
  std::string name =
      known ? fmt::format("{}.{}", record.protocol->name, field.def->name) : std::string(field.def->name);
  const FieldType type = field.def->type;
  if (type != FieldType::Integers && type != FieldType::Texts && type != FieldType::Named) {
    return name + " == " + to_text(value_of(field));
  }
  if (field.count == 0) return fmt::format("{} && !{}", record.protocol->name, name);
  if (type == FieldType::Integers) return fmt::format("{}[0] == {}", name, field.item(0));
  return name + " == " + to_text(std::string(type == FieldType::Texts ? field.texts()[0] : field.named()[0].name));
}

}  // namespace fieldtap
