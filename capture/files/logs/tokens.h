// Splits a line of an unknown program's log into words, numbers, clocks and strings of escaped bytes.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "fieldtap/basics.h"

namespace fieldtap::files::logs {

struct Token {
  enum Kind : std::uint8_t {
    Word,
    Number,   ///< all digits or hex digits, so also "add" and "D"
    Real,     ///< 12.345
    Clock,    ///< 09:26:53.120, and the parts of its date once LogClock has seen them
    Escaped,  ///< what stands between the quotes of "\x01\x03"
  };

  std::string_view text;    ///< of a number, its digits alone
  std::string_view gap;     ///< the text between the previous token and this one
  std::uint32_t value = 0;  ///< of a number, its last eight digits as hex; of a word, a hash without case and digits
  std::uint16_t marks = 0;  ///< a hash of the gap's punctuation; the character itself if there is only one
  std::uint8_t blanks = 0;  ///< in the gap
  Kind kind = Word;
  bool marked_hex = false;       ///< by 0x, \x, 16#, $ or h
  bool marked_extended = false;  ///< by the x that Vector's tools put after a CAN id
  bool has_letters = false;
  bool negative = false;

  bool is_decimal() const { return kind == Number && !marked_hex && !has_letters; }
  /// Its value, if it is decimal and has at most nine digits.
  std::optional<std::uint32_t> decimal() const;
};

using TokenSpan = std::span<const Token>;

class Tokens {
 public:
  static constexpr std::size_t kMaxTokens = 16'384;

  /// The tokens are views on `line`. Those past kMaxTokens are left out.
  void cut(std::string_view line);

  std::span<Token> all() { return tokens_; }
  TokenSpan all() const { return tokens_; }
  /// The gap after the token at `index`, also for the last, and for a line without tokens.
  std::string_view gap_after(std::size_t index) const {
    return index + 1 < tokens_.size() ? tokens_[index + 1].gap : last_gap_;
  }
  /// Whether the token at `index` is a call's first argument, as the descriptor in `read(3, `.
  bool is_descriptor(std::size_t index) const;

 private:
  const char* take_spaced_pairs(const char* at);
  const char* take_string(const char* at, Token& token) const;
  const char* take_alphanumeric(const char* at, Token& token) const;
  const char* take_clock(const char* at) const;
  const char* take_fraction(const char* at, const Token& token) const;

  std::vector<Token> tokens_;
  std::string_view last_gap_;
  const char* begin_ = nullptr;
  const char* end_ = nullptr;
  bool has_backslash_ = false;
};

/// Appends the bytes of an Escaped token, as C, Python and strace write them.
void append_unescaped(std::string_view text, ByteVector& out);

constexpr std::uint32_t add_to_word_hash(std::uint32_t hash, char letter) {
  return (hash ^ static_cast<std::uint8_t>(letter | 0x20)) * 16'777'619U;
}

/// Token::value for a word of letters, so that words can be the labels of a switch.
constexpr std::uint32_t word_hash(std::string_view letters) {
  std::uint32_t hash = 1;
  for (const char letter : letters) hash = add_to_word_hash(hash, letter);
  return hash;
}

}  // namespace fieldtap::files::logs
