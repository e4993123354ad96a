#include "capture/files/logs/tokens.h"

#include <algorithm>
#include <array>

#include "capture/files/words.h"
#include "fieldtap/text.h"

namespace fieldtap::files::logs {
namespace {

/// The order matters: groups of classes are tested with < and >.
enum CharClass : std::uint8_t { kBlank, kMark, kQuote, kForeign, kLetter, kHexLetter, kDigit };

constexpr std::array<CharClass, 256> kCharClasses = [] {
  std::array<CharClass, 256> classes{};
  for (std::size_t c = 0; c < classes.size(); ++c) {
    const std::size_t lower = c | 0x20;
    classes[c] = c >= 0x80                      ? kForeign
                 : c >= '0' && c <= '9'         ? kDigit
                 : lower >= 'a' && lower <= 'f' ? kHexLetter
                 : lower >= 'a' && lower <= 'z' ? kLetter
                                                : kMark;
  }
  classes[' '] = classes['\t'] = kBlank;
  classes['"'] = classes['\''] = classes['\\'] = kQuote;
  return classes;
}();

FIELDTAP_INLINE CharClass class_of(char c) { return kCharClasses[static_cast<std::uint8_t>(c)]; }

/// Two hex digits before something that cannot make them part of a clock, a fraction or a longer word. Most tokens are.
FIELDTAP_INLINE bool is_plain_pair(const char* at) {
  return class_of(at[0]) > kLetter && class_of(at[1]) > kLetter &&
         (at[2] == ' ' || at[2] == ']' || at[2] == '>' || at[2] == '-');
}

FIELDTAP_INLINE void read_pair(const char* at, Token& token) {
  token.text = {at, 2};
  token.value = static_cast<std::uint32_t>(digit_value(at[0]) << 4 | digit_value(at[1]));
  token.kind = Token::Number;
  token.has_letters = class_of(at[0]) == kHexLetter || class_of(at[1]) == kHexLetter;
}

/// The number of digits if 0x1 or 0x01 starts at `at`, with a space or a comma after it; else 0. Needs five characters.
FIELDTAP_INLINE std::size_t prefixed_byte_digits(const char* at) {
  if (at[0] != '0' || at[1] != 'x' || class_of(at[2]) <= kLetter) return 0;
  const std::size_t digits = class_of(at[3]) > kLetter ? 2 : 1;
  return at[2 + digits] == ' ' || at[2 + digits] == ',' ? digits : 0;
}

const char* skip_digits(const char* at, const char* end) { return std::find_if_not(at, end, is_digit); }

/// Whether it has \x01, \1 or \u0001, which paths and messages do not.
bool has_byte_escape(std::string_view text) {
  for (std::size_t at = text.find('\\'); at < text.size() && at + 1 < text.size(); at = text.find('\\', at + 2)) {
    const char next = text[at + 1];
    if (is_digit(next) || ((next == 'x' || next == 'u') && at + 2 < text.size() && class_of(text[at + 2]) > kLetter)) {
      return true;
    }
  }
  return text.ends_with("\\r\\n") || text.ends_with("\\r");
}

bool is_spelled_hex(std::string_view text) {
  return text.size() >= 4 &&
         std::all_of(text.begin(), text.end(), [](char c) { return class_of(c) > kLetter || c == ' ' || c == ':'; });
}

/// Takes up to `most` digits off the front.
std::uint8_t take_escape_digits(std::string_view& text, std::uint8_t base, std::size_t most) {
  unsigned value = 0;
  for (; most > 0 && !text.empty() && digit_value(text.front()) < base; --most, text.remove_prefix(1)) {
    value = value * base + digit_value(text.front());
  }
  return static_cast<std::uint8_t>(value);
}

}  // namespace

std::optional<std::uint32_t> Token::decimal() const {
  return is_decimal() && text.size() <= 9 ? parse_digits(text, 10) : std::nullopt;
}

bool Tokens::is_descriptor(std::size_t index) const {
  return index > 0 && tokens_[index].gap == "(" && tokens_[index].is_decimal() &&
         tokens_[index - 1].kind == Token::Word;
}

void Tokens::cut(std::string_view line) {
  tokens_.clear();
  begin_ = line.data();
  end_ = begin_ + line.size();
  has_backslash_ = line.find('\\') != std::string_view::npos;
  const char* const end = end_;
  for (const char* at = begin_;;) {
    const char* const gap = at;
    const char* stop = nullptr;
    unsigned marks = 0, blanks = 0;
    Token& token = tokens_.emplace_back();
    for (; at != end && class_of(*at) < kForeign; ++at) {
      if (class_of(*at) == kQuote && (stop = take_string(at, token)) != nullptr) break;
      // A minus is a sign, unless it is the only separator between two numbers.
      if (*at == '-' && at != gap && at + 1 != end && is_digit(at[1])) {
        token.negative = true;
      } else if (class_of(*at) == kBlank) {
        ++blanks;
      } else {
        marks = marks * 131 + static_cast<std::uint8_t>(*at);
      }
    }
    if (at == end || tokens_.size() > kMaxTokens) {
      last_gap_ = {gap, at};
      tokens_.pop_back();
      return;
    }
    token.gap = {gap, at};
    token.marks = static_cast<std::uint16_t>(marks);
    token.blanks = static_cast<std::uint8_t>(std::min(blanks, 255U));
    if (stop == nullptr && end - at > 2 && is_plain_pair(at) && !token.gap.ends_with('$')) {
      read_pair(at, token);
      at = take_spaced_pairs(at + 2);
      continue;
    }
    if (const std::size_t digits = stop == nullptr && end - at > 4 ? prefixed_byte_digits(at) : 0; digits != 0) {
      token.text = {at + 2, digits};
      token.value =
          digits == 1 ? digit_value(at[2]) : static_cast<std::uint32_t>(digit_value(at[2]) << 4 | digit_value(at[3]));
      token.kind = Token::Number;
      token.marked_hex = true;
      token.has_letters = class_of(at[2]) == kHexLetter || class_of(at[3]) == kHexLetter;
      at += 2 + digits;
      continue;
    }
    at = stop != nullptr ? stop : take_alphanumeric(at, token);
    if (stop != nullptr && token.gap.empty() && tokens_.size() > 1 && tokens_[tokens_.size() - 2].text == "b") {
      // The b of b'\x01' is not a hex digit.
      tokens_[tokens_.size() - 2].kind = Token::Escaped;
      tokens_[tokens_.size() - 2].text = token.text;
      tokens_.pop_back();
    }
  }
}

/// The short way through " 01 03 C4", which is most of a typical line. Returns the place after the last pair.
[[gnu::flatten]] const char* Tokens::take_spaced_pairs(const char* at) {
  const char* const end = end_;
  const auto is_next = [end](const char* gap) {
    return end - gap >= 3 && gap[0] == ' ' && class_of(gap[1]) > kLetter && class_of(gap[2]) > kLetter &&
           (end - gap == 3 || gap[3] == ' ');
  };
  for (std::size_t room = kMaxTokens - tokens_.size(); room > 0 && is_next(at); --room, at += 3) {
    Token& token = tokens_.emplace_back();
    token.gap = {at, 1};
    token.blanks = 1;
    read_pair(at + 1, token);
  }
  return at;
}

/// Returns the place after the string that starts at `at`, or null if it is not a string of bytes.
const char* Tokens::take_string(const char* at, Token& token) const {
  const char before = at == begin_ ? ' ' : at[-1];
  const std::string_view rest(at, end_);
  if (*at == '\\') {
    if (before == '\\' || !rest.starts_with("\\x")) return nullptr;
    token.text = rest.substr(0, rest.find_first_of(" \t"));
    token.kind = Token::Escaped;
    return at + token.text.size();
  }
  const bool of_bytes = before == 'b' && (at - 1 == begin_ || class_of(at[-2]) < kLetter);
  const bool argument = tokens_.size() >= 2 && is_descriptor(tokens_.size() - 2) &&
                        *(tokens_[tokens_.size() - 2].text.data() + tokens_[tokens_.size() - 2].text.size()) == ',';
  if (!of_bytes && (before == '\\' || class_of(before) >= kLetter || !(has_backslash_ || argument))) return nullptr;
  std::size_t close = 1;
  while (close < rest.size() && rest[close] != *at) close += rest[close] == '\\' ? 2 : 1;
  const std::string_view text = rest.substr(1, close - 1);
  const bool holds_another = text.substr(0, text.find('\\')).find("b'") != std::string_view::npos;
  if (holds_another || !(has_byte_escape(text) || ((of_bytes || argument) && !is_spelled_hex(text)))) return nullptr;
  token.text = text;
  token.kind = Token::Escaped;
  return at + std::min(close + 1, rest.size());
}

const char* Tokens::take_alphanumeric(const char* at, Token& token) const {
  const char* const start = at;
  const char* const end = end_;
  if (class_of(*at) != kForeign) {
    const bool prefixed = end - at > 2 && at[0] == '0' && (at[1] | 0x20) == 'x' && class_of(at[2]) > kLetter;
    const bool after_backslash = *at == 'x' && token.gap.ends_with('\\');
    const bool iec = end - at > 3 && at[2] == '#' && at[0] == '1' && at[1] == '6' && class_of(at[3]) > kLetter;
    const char* const digits = at += iec ? 3 : prefixed ? 2 : after_backslash ? 1 : 0;
    std::uint32_t value = 0;
    bool has_letters = false;
    for (; at != end && class_of(*at) > kLetter; ++at) {
      value = value << 4 | digit_value(*at);
      has_letters |= class_of(*at) == kHexLetter;
    }
    const auto ends_at = [end](const char* place) { return place == end || class_of(*place) < kLetter; };
    const bool extended =
        at != end && *at == 'x' && at - digits >= 3 && ends_at(at + 1) && std::any_of(digits, at, is_digit);
    const bool suffixed = extended || (at != end && (*at | 0x20) == 'h' && at - digits >= 2 && ends_at(at + 1) &&
                                       (is_digit(*digits) || at - digits <= 3));
    const bool before_iso_clock = end - at > 3 && *at == 'T' && at[3] == ':' && !has_letters;
    // The A of "Q: ... A: ...".
    const bool is_label = has_letters && at - start == 1 && end - at > 1 && at[0] == ':' && is_blank(at[1]);
    if (at != digits && !is_label && (ends_at(at) || suffixed || before_iso_clock)) {
      token.text = {digits, at};
      token.value = value;
      token.kind = Token::Number;
      token.has_letters = has_letters;
      token.marked_extended = extended;
      token.marked_hex = digits != start || suffixed || token.gap.ends_with('$');
      if (suffixed || before_iso_clock) return at + 1;
      if (at == end || !token.is_decimal() || (*at != ':' && *at != '.' && (*at != ',' || start != begin_))) return at;
      const char* const stop = *at == ':' ? take_clock(start) : take_fraction(at, token);
      if (stop == nullptr) return at;
      token.kind = *at == ':' ? Token::Clock : Token::Real;
      token.text = {start, stop};
      return stop;
    }
  }
  const bool foreign = class_of(*start) == kForeign;
  std::uint32_t hash = word_hash("");
  for (at = start; at != end && (foreign ? class_of(*at) == kForeign : class_of(*at) >= kLetter); ++at) {
    if (!is_digit(*at)) hash = add_to_word_hash(hash, *at);
  }
  token.text = {start, at};
  token.value = hash;
  return at;
}

/// The end of the clock that starts at `at`, with its zone; null for bytes between colons.
const char* Tokens::take_clock(const char* at) const {
  const std::size_t count = tokens_.size();
  const bool after_byte = count >= 2 && tokens_.back().gap == ":" && tokens_[count - 2].kind == Token::Number &&
                          tokens_[count - 2].text.size() <= 2;
  const char* stop = skip_digits(at, end_);
  if (after_byte || stop - at > 2) return nullptr;
  const auto digits_after = [&](std::string_view marks) -> std::ptrdiff_t {
    if (stop == end_ || marks.find(*stop) == std::string_view::npos) return 0;
    return skip_digits(stop + 1, end_) - (stop + 1);
  };
  int groups = 1;
  for (; groups < 3 && digits_after(":") == 2; ++groups) stop += 3;
  std::ptrdiff_t fraction = digits_after(groups == 3 ? ".,:" : ".");
  const bool next_cell = fraction != 0 && *stop == ',' && stop + 1 + fraction != end_ && stop[1 + fraction] == ',';
  if (next_cell || (fraction < 3 && fraction != 0 && *stop != '.')) fraction = 0;
  if (groups == 1 || (groups == 2 && fraction == 0)) return nullptr;
  if (fraction == 0) {
    const bool more_bytes = end_ - stop >= 3 && *stop == ':' && class_of(stop[1]) > kLetter &&
                            class_of(stop[2]) > kLetter && (end_ - stop == 3 || class_of(stop[3]) < kLetter);
    const bool after_date = count >= 2 && tokens_[count - 2].kind == Token::Number && tokens_[count - 2].blanks == 0 &&
                            tokens_.back().marks == 0;
    const bool follows_clock =
        std::any_of(tokens_.begin(), tokens_.begin() + static_cast<std::ptrdiff_t>(std::min<std::size_t>(count, 8)),
                    [](const Token& token) { return token.kind == Token::Clock; });
    if (more_bytes || (stop == end_ && (!after_date || follows_clock))) return nullptr;
  } else {
    stop += 1 + fraction;
  }
  if (stop != end_ && *stop == 'Z') return stop + 1;
  const std::ptrdiff_t zone = digits_after("+-");
  if (zone == 4) return stop + 5;
  if (zone == 2 && end_ - stop >= 6 && stop[3] == ':' && skip_digits(stop + 4, end_) == stop + 6) return stop + 6;
  return stop == end_ || class_of(*stop) < kHexLetter ? stop : nullptr;
}

/// The end of the fraction whose point is at `at`; null in a date, an address, or bytes between dots.
const char* Tokens::take_fraction(const char* at, const Token& token) const {
  const char* const stop = skip_digits(at + 1, end_);
  // A decimal comma, in the time that starts a line.
  if (*at == ',') return stop - at > 3 && stop != end_ && is_blank(*stop) ? stop : nullptr;
  const bool goes_on =
      stop != end_ && (class_of(*stop) > kLetter || (*stop == '.' && stop + 1 != end_ && class_of(stop[1]) > kLetter));
  const bool is_two_bytes = token.text.size() == 2 && token.text.front() == '0' && stop - at == 3;
  return stop == at + 1 || is_two_bytes || goes_on || token.gap == "." || token.gap == "#" ? nullptr : stop;
}

void append_unescaped(std::string_view text, ByteVector& out) {
  constexpr std::string_view kLetters = "abefnrtv", kControls = "\a\b\x1B\f\n\r\t\v";
  while (!text.empty()) {
    if (text.front() != '\\' || text.size() == 1) {
      // Python 3 prints bytes that it holds in a string as their Latin-1 characters.
      const std::size_t length = std::max<std::size_t>(utf8_sequence_length(text), 1);
      out.push_back(length == 1 ? static_cast<std::uint8_t>(text.front())
                                : static_cast<std::uint8_t>(code_point_of(text.substr(0, length))));
      text.remove_prefix(length);
      continue;
    }
    const char letter = text[1];
    text.remove_prefix(digit_value(letter) < 8 ? 1 : 2);
    if (digit_value(letter) < 8) {
      out.push_back(take_escape_digits(text, 8, 3));
    } else if (letter == 'x' || letter == 'u') {
      out.push_back(take_escape_digits(text, 16, letter == 'x' ? 2 : 4));
    } else {
      const std::size_t control = kLetters.find(letter);
      out.push_back(static_cast<std::uint8_t>(control == std::string_view::npos ? letter : kControls[control]));
    }
  }
}

}  // namespace fieldtap::files::logs
