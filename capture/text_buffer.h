#pragma once

#include <charconv>
#include <concepts>
#include <cstring>

#include "capture/basics.h"

namespace fieldtap {

/// An upper-case hexadecimal number of at least `digits` digits, without a prefix.
struct Hex {
  std::uint64_t value;
  int digits = 2;
};

/// Bytes as people read them, "01 A0 FF", cut to `most` with an ellipsis.
struct SpacedHex {
  Bytes bytes;
  std::size_t most = 16;
};

/// A growing string for the paths that run once a record; fmt serves everywhere else.
class TextBuffer {
 public:
  std::string_view view() const { return {storage_.data(), size_}; }
  std::string str() const { return std::string(view()); }
  std::size_t size() const { return size_; }
  void clear() { size_ = 0; }
  void truncate(std::size_t size) { size_ = size; }

  /// Room for `most` more characters. Write there, then tell `commit` where the writing ended.
  char* reserve(std::size_t most) {
    if (storage_.size() - size_ <= most) grow(most);
    return storage_.data() + size_;
  }
  void commit(const char* end) { size_ = static_cast<std::size_t>(end - storage_.data()); }

  TextBuffer& operator<<(char c) {
    *reserve(1) = c;
    ++size_;
    return *this;
  }
  TextBuffer& operator<<(std::string_view text) {
    if (!text.empty()) std::memcpy(reserve(text.size()), text.data(), text.size());
    size_ += text.size();
    return *this;
  }
  /// Integers are written in decimal, std::uint8_t too.
  template <std::integral Integer>
  TextBuffer& operator<<(Integer value) {
    constexpr std::size_t kMostDigits = 20;
    char* at = reserve(kMostDigits);
    commit(std::to_chars(at, at + kMostDigits, value).ptr);
    return *this;
  }
  /// The shortest text that reads back as the same number.
  TextBuffer& operator<<(double value);
  TextBuffer& operator<<(Hex hex);
  TextBuffer& operator<<(SpacedHex hex);

  /// Lower case, without separators.
  void append_hex(Bytes bytes);
  void append_spaces(std::size_t count) {
    std::memset(reserve(count), ' ', count);
    size_ += count;
  }

 private:
  void grow(std::size_t more);

  std::vector<char> storage_;
  std::size_t size_ = 0;
};

}  // namespace fieldtap
