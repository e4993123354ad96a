#include "capture/files/logs/byte_runs.h"

#include <algorithm>

#include "capture/files/words.h"

namespace fieldtap::files::logs {
namespace {

/// Hex dumps split each row in the middle with a second space or a dash. Any other wide gap starts the text column.
bool continues_run(const Token& token, const Token& second, std::size_t index, Spelling spelling) {
  constexpr std::size_t kDumpGroup = 4;
  if (spelling == Spelling::Fields) return true;
  const bool between_groups = index % kDumpGroup == 0;
  if (token.marks != second.marks) return index == 2 * kDumpGroup && token.marks == '-' && second.marks == 0;
  if (spelling == Spelling::Unpadded || spelling == Spelling::Decimal || token.marked_hex) return true;
  if (index == 2 * kDumpGroup && spelling == Spelling::Pairs && token.blanks <= second.blanks + 2) return true;
  return token.blanks <= second.blanks + (token.marks != 0 || (between_groups && spelling == Spelling::Pairs) ? 1 : 0);
}

/// Ranks single tokens: in "12 (0xC)", the second is the byte.
std::size_t weight_of(const Token& token) { return token.text.size() + (token.marked_hex ? 2 : 0); }

}  // namespace

const char* spelling_name(Spelling spelling) {
  static constexpr const char* kNames[kSpellings] = {
      "hex",           "unpadded hex",          "decimal",      "hex without spaces",
      "groups of hex", "hex split into fields", "Modbus ASCII", "escaped strings"};
  return kNames[static_cast<std::size_t>(spelling)];
}

std::span<const Spelling> spellings_for(const Token& first) {
  static constexpr Spelling kOfNumbers[] = {Spelling::Pairs,  Spelling::Unpadded, Spelling::Decimal, Spelling::Blob,
                                            Spelling::Groups, Spelling::Ascii,    Spelling::Fields};
  static constexpr Spelling kOfStrings[] = {Spelling::Escaped};
  if (first.kind == Token::Escaped) return kOfStrings;
  return kOfNumbers;
}

bool is_spelled(const Token& token, Spelling spelling) {
  constexpr std::size_t kMinAsciiDigits = 6;
  if (token.kind != Token::Number) return token.kind == Token::Escaped && spelling == Spelling::Escaped;
  const std::size_t digits = token.text.size();
  switch (spelling) {
    case Spelling::Pairs: return digits == 2 || (digits == 1 && token.marked_hex);
    case Spelling::Unpadded: return digits <= 2;
    case Spelling::Decimal:
      return digits <= 3 && token.is_decimal() && token.value <= (token.negative ? 0x128U : 0x255U);
    case Spelling::Blob:
    case Spelling::Fields:
    case Spelling::Groups: return digits % 2 == 0;
    case Spelling::Ascii: return digits >= kMinAsciiDigits && token.gap.ends_with(':');
    case Spelling::Escaped: break;
  }
  return false;
}

[[gnu::flatten]] Run run_from(TokenSpan tokens, std::size_t first, Spelling spelling) {
  if (first >= tokens.size() || !is_spelled(tokens[first], spelling)) return {first};
  const bool single = spelling == Spelling::Blob || spelling == Spelling::Ascii || spelling == Spelling::Escaped;
  // A wider gap separates a count or an offset from the bytes.
  const bool set_off = spelling == Spelling::Pairs && first + 3 < tokens.size() && tokens[first + 1].marks == 0 &&
                       tokens[first + 2].marks == 0 && tokens[first + 1].blanks > tokens[first + 2].blanks &&
                       tokens[first + 2].blanks == tokens[first + 3].blanks && tokens[first].is_decimal() &&
                       tokens[first].value > 0x03 && !tokens[first + 1].marked_hex;
  // So does a colon followed by a space, as in "12: 4F".
  const bool labels_next = first + 2 == tokens.size() && tokens[first + 1].marks == ':' &&
                           tokens[first + 1].blanks != 0 &&
                           (first == 0 || tokens[first].marks != ':' || tokens[first - 1].kind != Token::Number);
  if (set_off || labels_next) return {first, 1};
  std::size_t end = first + 1;
  // The short way for nearly every run: tokens just like the second.
  if (end < tokens.size() && (spelling == Spelling::Pairs || spelling == Spelling::Unpadded)) {
    const Token& second = tokens[end];
    const bool marked_hex = tokens[first].marked_hex;
    const auto is_like_second = [&](const Token& token) {
      return token.kind == Token::Number && token.text.size() == 2 && token.marks == second.marks &&
             token.blanks == second.blanks && token.marked_hex == marked_hex;
    };
    while (end < tokens.size() && is_like_second(tokens[end])) ++end;
  }
  while (!single && end < tokens.size() && is_spelled(tokens[end], spelling) &&
         (tokens[end].marked_hex == tokens[first].marked_hex || spelling == Spelling::Unpadded) &&
         continues_run(tokens[end], tokens[first + 1], end - first, spelling)) {
    ++end;
  }
  return {first, end - first, end - first > 1 ? tokens[first + 1].marks : std::uint16_t{0}};
}

Run longest_run(TokenSpan tokens, Spelling spelling, std::optional<std::uint16_t> separator) {
  Run longest;
  for (std::size_t first = 0; first < tokens.size();) {
    Run run = run_from(tokens, first, spelling);
    // The last of one run may be the first of the next: "8: 01 03".
    const std::size_t step =
        run.size > 1 && run.end() != tokens.size() ? run.size - 1 : std::max<std::size_t>(run.size, 1);
    if (separator && spelling != Spelling::Fields && run.size > 1 && run.separator != *separator) run.size = 1;
    const bool longer = run.size == 1 && longest.size == 1
                            ? weight_of(tokens[first]) >= weight_of(tokens[longest.first])
                            : run.size != 0 && run.size >= longest.size;
    if (longer) longest = run;
    first += step;
  }
  return longest;
}

std::size_t count_bytes(TokenSpan data, Spelling spelling) {
  if (spelling == Spelling::Blob || spelling == Spelling::Groups) {
    std::size_t digits = 0;
    for (const Token& group : data) digits += group.text.size();
    return digits / 2;
  }
  if (data.empty() || spelling != Spelling::Escaped) return data.size();
  thread_local ByteVector bytes;
  bytes.clear();
  append_unescaped(data[0].text, bytes);
  return bytes.size();
}

void append_run(TokenSpan tokens, Spelling spelling, ByteVector& out) {
  for (const Token& token : tokens) {
    switch (spelling) {
      case Spelling::Pairs:
      case Spelling::Unpadded: out.push_back(static_cast<std::uint8_t>(token.value)); break;
      case Spelling::Decimal: {
        const std::uint32_t value = token.decimal().value_or(0);
        out.push_back(static_cast<std::uint8_t>(token.negative ? 256 - value : value));
        break;
      }
      case Spelling::Blob:
      case Spelling::Fields:
      case Spelling::Groups: append_hex_pairs(token.text, out); break;
      case Spelling::Ascii:
        out.push_back(':');
        append(out, bytes_of(token.text));
        append(out, bytes_of("\r\n"));
        break;
      case Spelling::Escaped: append_unescaped(token.text, out); break;
    }
  }
}

}  // namespace fieldtap::files::logs
