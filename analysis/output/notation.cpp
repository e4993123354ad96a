#include "analysis/output/notation.h"

#include <algorithm>
#include <ctime>

#include "analysis/output/ascii_scan.h"
#include "capture/text.h"
#include "dissectors/protocol.h"

namespace fieldtap {
namespace {

void append_digits(TextBuffer& out, std::uint32_t value, int digits) {
  char* at = out.reserve(static_cast<std::size_t>(digits));
  for (int i = digits - 1; i >= 0; --i, value /= 10) at[i] = static_cast<char>('0' + value % 10);
  out.commit(at + digits);
}

void append_named_values(TextBuffer& out, std::span<const NamedValue> list) {
  for (const NamedValue& named : list) {
    out << (&named != list.data() ? ", " : "") << named.name << " = " << to_text(value_of(named));
    if (!named.unit.empty()) out << ' ' << named.unit;
  }
}

}  // namespace

void append_seconds(TextBuffer& out, Nanos time, std::size_t width) {
  constexpr std::size_t kLongest = 24;
  std::array<char, 2 * kLongest> text;
  char* const end = text.data() + kLongest;
  char* at = end;
  const std::uint64_t micros = static_cast<std::uint64_t>(time < 0 ? -time : time) / 1000;
  auto fraction = static_cast<std::uint32_t>(micros % 1'000'000);
  for (int pair = 0; pair < 3; ++pair, fraction /= 100) {
    *--at = static_cast<char>('0' + fraction % 100 % 10);
    *--at = static_cast<char>('0' + fraction % 100 / 10);
  }
  *--at = '.';
  std::uint64_t seconds = micros / 1'000'000;
  do {
    *--at = static_cast<char>('0' + seconds % 10);
  } while ((seconds /= 10) != 0);
  if (time < 0) *--at = '-';
  while (static_cast<std::size_t>(end - at) < std::min(width, kLongest)) *--at = ' ';
  // A copy of fixed size is a few instructions; one of the true size is a call.
  char* target = out.reserve(kLongest);
  std::memcpy(target, at, kLongest);
  out.commit(target + (end - at));
}

void append_exact_seconds(TextBuffer& out, Nanos time) {
  append_seconds(out, time);
  if (time % 1000 != 0) append_digits(out, static_cast<std::uint32_t>(std::abs(time % 1000)), 3);
}

void append_date(TextBuffer& out, Nanos time) {
  constexpr std::size_t kLongest = 40;
  const std::time_t seconds = time / kSecond;
  std::tm parts{};
  localtime_r(&seconds, &parts);
  char* at = out.reserve(kLongest);
  out.commit(at + std::strftime(at, kLongest, "%Y-%m-%d %H:%M:%S.", &parts));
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
  const std::string_view text = out.view().substr(from);
  if (all_plain_ascii(text)) return;
  const std::string shown = printable(text);
  out.truncate(from);
  out << shown;
}

std::size_t display_width(std::string_view text) {
  return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; }));
}

void append_padded(TextBuffer& out, std::string_view text, std::size_t width) {
  out << text;
  out.append_spaces(width - std::min(width, display_width(text)));
}

void append_field_value(TextBuffer& out, const Field& field, std::size_t most_items) {
  const std::size_t start = out.size();
  const std::size_t shown = std::min<std::size_t>(field.count, most_items);
  switch (field.def->type) {
    case FieldType::Integer:
      if ((field.traits & kHex) != 0 && field.integer > 9) {
        out << "0x" << Hex{static_cast<std::uint64_t>(field.integer)};
      } else {
        out << field.integer;
      }
      return;
    case FieldType::Data: out << SpacedHex{field.data(), most_items}; return;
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
