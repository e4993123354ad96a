#include <fmt/core.h>

#include <algorithm>

#include "analysis/diff/diff.h"
#include "analysis/output/json.h"
#include "analysis/output/notation.h"
#include "fieldtap/protocol.h"
#include "fieldtap/registry.h"
#include "fieldtap/text.h"

namespace fieldtap {
namespace {

/// A long value is cut to the part where the two begin to differ.
std::string excerpt(const std::optional<std::string>& value, const std::optional<std::string>& other) {
  constexpr std::size_t kMaxLength = 100, kLeadIn = 16;
  if (!value) return "(none)";
  if (value->size() <= kMaxLength) return *value;
  const std::string_view in_b = other ? std::string_view(*other) : "";
  const auto same = static_cast<std::size_t>(
      std::mismatch(value->begin(), value->end(), in_b.begin(), in_b.end()).first - value->begin());
  const std::size_t from = same > kLeadIn ? same - kLeadIn : 0;
  return (from > 0 ? "..." : "") + value->substr(from, kMaxLength) + (from + kMaxLength < value->size() ? "..." : "");
}

void append_difference(TextBuffer& out, const Difference& difference, const DiffResult& result,
                       const Palette& palette) {
  constexpr std::size_t kPlaceWidth = 22;
  const TraceMessage& message = difference.either();
  out << "  " << (difference.b == nullptr ? palette.error : difference.a == nullptr ? palette.good : palette.warning);
  append_padded(out, difference.kind(), 9);
  out << palette.plain;
  const auto place = [](char side, const TraceMessage* of, Nanos origin) {
    return of == nullptr
               ? ""
               : fmt::format("{} #{} at {:.3f} s", side, of->no, static_cast<double>(of->time - origin) / kSecond);
  };
  append_padded(out, place('A', difference.a, result.origin_a), kPlaceWidth);
  append_padded(out << ' ', place('B', difference.b, result.origin_b), kPlaceWidth);
  const std::string_view sender = role_name(*message.conversation->protocol, message.from);
  out << "  " << sender << (sender.empty() ? "" : " ") << message.type->name;
  out << (message.summary.empty() ? "" : "  ") << printable(message.summary) << '\n';
  for (const FieldChange& change : difference.changes) {
    out << "             " << change.name << ": " << printable(excerpt(change.a, change.b)) << " → "
        << printable(excerpt(change.b, change.a)) << '\n';
  }
}

void write_side(JsonWriter& json, std::string_view key, const TraceMessage* message) {
  if (message == nullptr) return;
  json.key(key).open('{').key("no").count(message->no).key("time").seconds(message->time);
  json.key("summary").text(message->summary).close('}');
}

/// `output`, if there is one, owns the buffer, and is flushed along the way.
void write_diff_text(TextBuffer& out, Output* output, const DiffResult& result, bool colour, std::size_t max_shown) {
  const Palette palette = Palette::of(colour);
  if (result.differences.empty()) {
    out << palette.good << "EQUAL: " << result.equal << (result.equal == 1 ? " message matches." : " messages match.")
        << palette.plain << '\n';
    return;
  }
  out << palette.error << "DIFFERENT: " << result.changed << " changed, " << result.missing << " missing from B, "
      << result.added << " added in B; " << result.equal << (result.equal == 1 ? " matches." : " match.")
      << palette.plain << '\n';
  std::string heading;
  for (std::size_t i = 0; i < std::min(max_shown, result.differences.size()); ++i) {
    const Difference& difference = result.differences[i];
    if (std::string device = device_name(*difference.either().conversation); device != heading) {
      heading = std::move(device);
      out << '\n' << palette.bold << printable(heading) << palette.plain << '\n';
    }
    append_difference(out, difference, result, palette);
    if (output != nullptr) output->flush_if_full();
  }
  if (result.differences.size() > max_shown) {
    out << "\n... and " << result.differences.size() - max_shown << " more; use --all to list everything\n";
  }
}

void write_diff_json(TextBuffer& out, Output* output, const DiffResult& result) {
  JsonWriter json(out);
  json.open('{').key("equal").value(result.differences.empty()).key("matching").count(result.equal);
  json.key("changed").count(result.changed).key("missing").count(result.missing).key("added").count(result.added);
  json.key("differences").open('[');
  for (const Difference& difference : result.differences) {
    const TraceMessage& message = difference.either();
    json.open('{').key("kind").text(difference.kind()).key("proto").text(message.conversation->protocol->name);
    json.key("device")
        .text(message.conversation->label)
        .key("from")
        .text(name_of(message.from))
        .key("type")
        .text(message.type->name);
    write_side(json, "a", difference.a);
    write_side(json, "b", difference.b);
    json.key("fields").open('[');
    for (const FieldChange& change : difference.changes) {
      json.open('{').key("name").text(change.name);
      if (change.a) json.key("a").text(*change.a);
      if (change.b) json.key("b").text(*change.b);
      json.close('}');
    }
    json.close(']').close('}');
    if (output != nullptr) output->flush_if_full();
  }
  json.close(']').close('}');
  out << '\n';
}

}  // namespace

void append_diff_text(TextBuffer& out, const DiffResult& result, bool colour, std::size_t max_shown) {
  write_diff_text(out, nullptr, result, colour, max_shown);
}
void append_diff_json(TextBuffer& out, const DiffResult& result) { write_diff_json(out, nullptr, result); }

void print_diff_text(Output& output, const DiffResult& result, std::size_t max_shown) {
  write_diff_text(output.buffer(), &output, result, output.wants_colour(), max_shown);
}
void print_diff_json(Output& output, const DiffResult& result) { write_diff_json(output.buffer(), &output, result); }

}  // namespace fieldtap
