#include "fieldtap/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "fieldtap/text_buffer.h"

namespace fieldtap {
namespace {

char lower_ascii(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + ('a' - 'A')) : c; }

/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> before_last(b.size() + 1), last(b.size() + 1), row(b.size() + 1);
  for (std::size_t j = 0; j <= b.size(); ++j) last[j] = j;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before_last[j - 2] + 1);
      }
    }
    before_last.swap(last);
    last.swap(row);
  }
  return last[b.size()];
}

}  // namespace

char32_t code_point_of(std::string_view sequence) {
  const Bytes bytes = bytes_of(sequence);
  if (bytes.size() == 1) return bytes[0];
  char32_t code = bytes[0] & (0x7FU >> bytes.size());
  for (const std::uint8_t byte : bytes.subspan(1)) code = code << 6 | (byte & 0x3FU);
  return code;
}

bool steers_terminal(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

std::string_view trim(std::string_view text) {
  const auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text.empty() ? std::string_view() : text;
}

std::string to_lower(std::string_view text) {
  std::string lowered(text);
  for (char& c : lowered) c = lower_ascii(c);
  return lowered;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](char x, char y) { return lower_ascii(x) == lower_ascii(y); });
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t at = text.find(separator); at != std::string_view::npos; at = text.find(separator)) {
    parts.push_back(text.substr(0, at));
    text.remove_prefix(at + 1);
  }
  parts.push_back(text);
  return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string joined;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) joined += separator;
    joined += parts[i];
  }
  return joined;
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  int base = 10;
  for (const std::string_view prefix : {"0x", "0X", "16#"}) {
    if (base == 10 && text.starts_with(prefix)) {
      text.remove_prefix(prefix.size());
      base = 16;
    }
  }
  std::uint64_t magnitude = 0;
  const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), magnitude, base);
  if (problem != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  if (magnitude > (std::uint64_t{1} << 63) - (negative ? 0 : 1)) return std::nullopt;
  return static_cast<std::int64_t>(negative ? 0 - magnitude : magnitude);
}

std::optional<double> parse_real(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (problem != std::errc{} || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::optional<Nanos> parse_duration(std::string_view text) {
  static constexpr std::pair<std::string_view, Nanos> kUnits[] = {
      {"ns", 1},      {"us", kMicrosecond},  {"ms", kMillisecond},  {"min", 60 * kSecond},
      {"s", kSecond}, {"h", 3600 * kSecond}, {"d", 86400 * kSecond}};
  constexpr double kTenYears = 3.2e17;
  Nanos unit = kSecond;
  for (const auto& [suffix, size] : kUnits) {
    if (!text.ends_with(suffix)) continue;
    text.remove_suffix(suffix.size());
    unit = size;
    break;
  }
  const auto count = parse_real(trim(text));
  if (!count || *count < 0 || *count * static_cast<double>(unit) > kTenYears) return std::nullopt;
  return std::llround(*count * static_cast<double>(unit));
}

std::optional<ByteVector> parse_hex(std::string_view text) {
  ByteVector bytes;
  while (!text.empty()) {
    if (text[0] == ' ' || text[0] == ':') {
      text.remove_prefix(1);
      continue;
    }
    std::uint8_t byte = 0;
    if (text.size() < 2 || std::from_chars(text.data(), text.data() + 2, byte, 16).ptr != text.data() + 2) {
      return std::nullopt;
    }
    bytes.push_back(byte);
    text.remove_prefix(2);
  }
  return bytes;
}

std::string to_hex(Bytes bytes) {
  TextBuffer text;
  text.append_hex(bytes);
  return text.str();
}

std::string grouped(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (std::size_t at = digits.size(); at > 3; at -= 3) digits.insert(at - 3, ",");
  return digits;
}

std::string counted(std::uint64_t number, std::string_view noun) {
  return grouped(number).append(" ").append(noun).append(number == 1 ? "" : "s");
}

std::string format_duration(Nanos duration) {
  if (duration < 0) return "-" + format_duration(-std::max(duration, -kNever));
  const auto in = [&](Nanos unit) { return static_cast<double>(duration) / static_cast<double>(unit); };
  if (duration < kMillisecond) return fmt::format("{} us", duration / kMicrosecond);
  if (duration < 100 * kMillisecond) return fmt::format("{:.1f} ms", in(kMillisecond));
  if (duration < kSecond) return fmt::format("{:.0f} ms", in(kMillisecond));
  if (duration < 120 * kSecond) return fmt::format("{:.2f} s", in(kSecond));
  const Nanos seconds = duration / kSecond;
  if (seconds < 7200) return fmt::format("{} min {} s", seconds / 60, seconds % 60);
  return fmt::format("{} h {} min", seconds / 3600, seconds / 60 % 60);
}

void append_utf8(std::string& out, char32_t code_point) {
  if (code_point > 0x10FFFF || (code_point >= 0xD800 && code_point < 0xE000)) code_point = 0xFFFD;
  if (code_point < 0x80) {
    out += static_cast<char>(code_point);
    return;
  }
  const int continuations = code_point < 0x800 ? 1 : code_point < 0x10000 ? 2 : 3;
  out += static_cast<char>(0xFF80U >> continuations | code_point >> (6 * continuations));
  for (int i = continuations - 1; i >= 0; --i) out += static_cast<char>(0x80 | (code_point >> (6 * i) & 0x3F));
}

std::size_t utf8_sequence_length(std::string_view text) {
  const Bytes bytes = bytes_of(text);
  if (bytes.empty()) return 0;
  if (bytes[0] < 0x80) return 1;
  if (bytes[0] < 0xC2 || bytes[0] > 0xF4) return 0;
  const std::size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
  if (bytes.size() < length) return 0;
  for (std::size_t i = 1; i < length; ++i) {
    if ((bytes[i] & 0xC0) != 0x80) return 0;
  }
  const char32_t code = code_point_of(text.substr(0, length));
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  return overlong || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? 0 : length;
}

bool is_utf8(std::string_view text) {
  while (const std::size_t length = utf8_sequence_length(text)) text.remove_prefix(length);
  return text.empty();
}

std::string_view cut_text(std::string_view text, std::size_t size) {
  const auto continues = [](char c) { return (static_cast<std::uint8_t>(c) & 0xC0) == 0x80; };
  while (size > 0 && size < text.size() && continues(text[size])) --size;
  return text.substr(0, size);
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const std::size_t length = utf8_sequence_length(text);
    const std::uint32_t code = length == 0 ? bytes_of(text)[0] : code_point_of(text.substr(0, length));
    if (length > 0 && !steers_terminal(code)) {
      shown += text.substr(0, length);
    } else {
      shown += code < 0x100 ? fmt::format("\\x{:02x}", code) : fmt::format("\\u{:04x}", code);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return shown;
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr std::size_t kMaxWord = 200;
  if (word.size() > kMaxWord) return {};
  const std::string lowered = to_lower(word);
  std::string best;
  std::size_t best_distance = word.size() / 3 + 2;
  for (const std::string& candidate : candidates) {
    if (candidate.size() > 2 * kMaxWord) continue;
    const std::size_t distance = edit_distance(lowered, to_lower(candidate));
    if (distance < best_distance) {
      best = candidate;
      best_distance = distance;
    }
  }
  return best;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr std::size_t kMaxListed = 24;
  if (const std::string near = nearest(word, candidates); !near.empty()) return "did you mean '" + near + "'?";
  if (candidates.empty()) return "there are none";
  const std::size_t listed = std::min(candidates.size(), kMaxListed);
  return "give one of " + join({candidates.begin(), candidates.begin() + static_cast<std::ptrdiff_t>(listed)}, ", ") +
         (listed < candidates.size() ? ", ..." : "");
}

}  // namespace fieldtap
