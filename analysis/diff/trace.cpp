#include "analysis/diff/trace.h"

#include <fmt/core.h>

#include <algorithm>

#include "fieldtap/text.h"
#include "fieldtap/value.h"

namespace fieldtap {
namespace {

constexpr std::string_view kFindingField = "finding";

bool lists_name(const std::vector<IgnoredName>& names, const Record& record, std::string_view name) {
  return std::ranges::any_of(names, [&](const IgnoredName& each) { return each.matches(record, name); });
}

bool share_bytes(const Field& a, const Field& b) {
  return a.length > 0 && b.length > 0 && a.offset < b.offset + b.length && b.offset < a.offset + a.length;
}

/// An error, or a protocol's warning that no message shows, such as a silence. The capture's own warnings say nothing
/// of the devices.
bool is_failure(const Record& record, const Finding& finding) {
  if (finding.severity == Severity::Error) return true;
  const auto& own = record.protocol->findings;
  return record.type == &kEvent && finding.severity == Severity::Warning && !record.protocol->dialects.empty() &&
         std::find(own.begin(), own.end(), finding.def) != own.end();
}

}  // namespace

Trace::Trace(const std::vector<std::string>& ignored) {
  static constexpr IgnoredName kExtra[] = {{kFindingField, nullptr, true}, {kEvent.name, nullptr, false}};
  for (const std::string& word : ignored) {
    const IgnoredName name = parse_ignored_name(word, kExtra);
    (name.is_field ? ignored_fields_ : ignored_types_).push_back(name);
  }
}

bool Trace::compares(const Record& record, const Field& field) const {
  const bool is_key = (field.traits & kKey) != 0;
  if ((field.traits & kLive) != 0 || ((field.traits & kDerived) != 0 && !is_key)) return false;
  // Ignoring a derived field, such as the number that some bytes make, must ignore those bytes too.
  return std::none_of(record.fields().begin(), record.fields().end(), [&](const Field& other) {
    const bool covers = &other == &field || (!is_key && (other.traits & kDerived) != 0 && share_bytes(field, other));
    return covers && lists_name(ignored_fields_, record, other.def->name);
  });
}

TraceMessage Trace::reduce(const Record& record) const {
  TraceMessage message{record.no, record.time, record.latency, record.conversation, record.type, record.from};
  std::string subject = fmt::format("{} {}\n", name_of(record.from), record.type->name);
  for (const Field& field : record.fields()) {
    if (!compares(record, field)) continue;
    const std::string line = fmt::format("{}={}\n", field.def->name, to_text(value_of(field)));
    message.fields += line;
    if ((field.traits & kKey) != 0) subject += line;
  }
  std::vector<std::string> errors;
  for (const Finding& finding : record.findings) {
    if (is_failure(record, finding)) errors.emplace_back(finding.def->code);
  }
  if (!errors.empty() && !lists_name(ignored_fields_, record, kFindingField)) {
    message.fields += fmt::format("{}={}\n", kFindingField, join(errors, ","));
  }
  message.subject = std::hash<std::string>()(subject);
  message.content = std::hash<std::string>()(subject + message.fields);
  message.fields.shrink_to_fit();
  message.summary = record.summary();
  return message;
}

void Trace::on_record(const Record& record) {
  const bool failed = record.type == &kEvent && !lists_name(ignored_fields_, record, kFindingField) &&
                      std::any_of(record.findings.begin(), record.findings.end(),
                                  [&](const Finding& finding) { return is_failure(record, finding); });
  if ((!record.is_message() && !failed) || record.repeat || lists_name(ignored_types_, record, record.type->name))
    return;
  const auto [place, is_new] = places_.try_emplace(record.conversation->id, conversations_.size());
  if (is_new) conversations_.push_back({record.conversation});
  TraceConversation& conversation = conversations_[place->second];
  TraceMessage message = reduce(record);
  const std::size_t memory = sizeof message + heap_memory_of(message.fields) + heap_memory_of(message.summary);
  if (failed || (record.traits & kKeepAlive) != 0) {
    constexpr std::size_t kMapNodeOverhead = 56;
    const std::uint64_t content = message.content;
    auto& kinds = failed ? conversation.events : conversation.keep_alives;
    if (!kinds.try_emplace(content, std::move(message)).second) return;
    memory_ += kMapNodeOverhead;
  } else {
    conversation.messages[static_cast<std::size_t>(record.from)].push_back(std::move(message));
  }
  memory_ += memory;
  if (memory_ > kMaxMemory) {
    throw Error(fmt::format(
        "diff can hold {} MB of each capture, which is only the first {} of this one; select fewer with --filter",
        kMaxMemory / 1'000'000, counted(size_, "message")));
  }
  ++size_;
}

}  // namespace fieldtap
