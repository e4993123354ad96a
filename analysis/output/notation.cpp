#include "analysis/output/notation.h"

#include <algorithm>
#include <ctime>

#include "analysis/output/ascii_scan.h"
#include "fieldtap/protocol.h"
#include "fieldtap/text.h"

namespace fieldtap {
namespace {

void append_digits(TextBuffer& out, std::uint32_t value, int digits) {
  out.commit(write_digits(out.reserve(kMaxDigits), eight_digits(value), 8 - digits));
}

[[gnu::noinline]] void escape_from(TextBuffer& out, std::size_t from) {
  const std::string shown = printable(out.view().substr(from));
  out.truncate(from);
  out << shown;
}

void append_named_values(TextBuffer& out, std::span<const NamedValue> list) {
  for (const NamedValue& named : list) {
    out << (&named != list.data() ? ", " : "") << named.name << " = " << to_text(value_of(named));
    if (!named.unit.empty()) out << ' ' << named.unit;
    if (named.kind != NamedValue::Kind::Text && !named.text.empty()) out << " (" << named.text << ')';
  }
}

}  // namespace

void append_seconds(TextBuffer& out, Nanos time, std::size_t width) {
  constexpr std::size_t kPointAndDecimals = 7, kMaxPadding = 16;
  const std::uint64_t micros = static_cast<std::uint64_t>(time < 0 ? -time : time) / 1000, seconds = micros / 1'000'000;
  std::size_t length = kPointAndDecimals + (time < 0 ? 2 : 1);
  for (std::uint64_t limit = 10; length < width && seconds >= limit; limit *= 10) ++length;
  char* at = out.reserve(kMaxPadding + 2 * kMaxDigits);
  std::memset(at, ' ', kMaxPadding);
  at += std::min(width - std::min(width, length), kMaxPadding);
  if (time < 0) *at++ = '-';
  at = write_decimal(at, seconds);
  *at++ = '.';
  out.commit(write_digits(at, eight_digits(static_cast<std::uint32_t>(micros % 1'000'000)), 2));
}

void pad_for_number(TextBuffer& out, std::uint64_t number, std::size_t width) {
  constexpr std::string_view kBlanks = "                ";
  std::size_t digits = 1;
  for (std::uint64_t limit = 10; digits < width && number >= limit; limit *= 10) ++digits;
  // A copy of fixed size is one instruction; one of the true size is a call.
  const std::size_t start = out.size();
  (out << kBlanks).truncate(start + std::min(width - std::min(width, digits), kBlanks.size()));
}

void append_exact_seconds(TextBuffer& out, Nanos time) {
  append_seconds(out, time);
  if (time % 1000 != 0) append_digits(out, static_cast<std::uint32_t>(std::abs(time % 1000)), 3);
}

[[gnu::noinline]] void append_date(TextBuffer& out, Nanos time) {
  constexpr std::size_t kMaxLength = 40;
  const std::time_t seconds = time / kSecond;
  std::tm parts{};
  localtime_r(&seconds, &parts);
  char* at = out.reserve(kMaxLength);
  out.commit(at + std::strftime(at, kMaxLength, "%Y-%m-%d %H:%M:%S.", &parts));
  append_digits(out, static_cast<std::uint32_t>(time % kSecond / 1000), 6);
}

void append_duration(TextBuffer& out, Nanos duration) {
  if (duration >= 0 && duration < kMillisecond) {
    out << duration / kMicrosecond << " us";
  } else if (duration >= 0 && duration < 100 * kMillisecond) {
    const Nanos tenths = (duration + 50 * kMicrosecond) / (100 * kMicrosecond);
    out << tenths / 10 << '.' << static_cast<char>('0' + tenths % 10) << " ms";
  } else {
    out << format_duration(duration);
  }
}

void make_printable(TextBuffer& out, std::size_t from) {
  if (!all_plain_ascii(out.view().substr(from))) escape_from(out, from);
}

std::string capitalized(std::string text) {
  if (!text.empty() && text[0] >= 'a' && text[0] <= 'z') text[0] = static_cast<char>(text[0] - 'a' + 'A');
  return text;
}

std::size_t display_width(std::string_view text) {
  return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; }));
}

void append_padded(TextBuffer& out, std::string_view text, std::size_t width) {
  out << text;
  out.append_spaces(width - std::min(width, display_width(text)));
}

void append_field_value(TextBuffer& out, const Field& field, std::size_t max_items) {
  const std::size_t start = out.size();
  const std::size_t shown = std::min<std::size_t>(field.count, max_items);
  switch (field.def->type) {
    case FieldType::Integer:
      if ((field.traits & kHex) != 0 && field.integer > 9) {
        out << "0x" << Hex{static_cast<std::uint64_t>(field.integer)};
      } else {
        out << field.integer;
      }
      return;
    case FieldType::Data: out << SpacedHex{field.data(), max_items}; return;
    case FieldType::Integers:
      out << '[';
      for (std::size_t i = 0; i < shown; ++i) out << (i > 0 ? ", " : "") << field.item(i);
      out << (shown < field.count ? ", ...]" : "]");
      return;
    case FieldType::Named:
      append_named_values(out, field.named().first(shown));
      if (shown < field.count) out << ", ...";
      break;
    default: out << to_text(value_of(field));
  }
  make_printable(out, start);
}

std::string device_name(const Conversation& conversation) {
  std::string name(conversation.protocol->name);
  for (const std::string* part : {&conversation.server, &conversation.label}) {
    if (!part->empty()) name += " " + *part;
  }
  return name;
}

Palette Palette::of(bool colour) {
  if (!colour) return {};
  return {"\x1b[36m", "\x1b[33m", "\x1b[1;31m", "\x1b[32m", "\x1b[2m", "\x1b[1m", "\x1b[0m"};
}

}  // namespace fieldtap
