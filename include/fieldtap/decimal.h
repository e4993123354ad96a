// Fast decimal output, for TextBuffer. It hardly branches on the number of digits, which is unpredictable in process
// values.
#pragma once

#include <array>
#include <bit>
#include <cstring>

#include "fieldtap/basics.h"

namespace fieldtap {

/// The room that write_decimal needs.
inline constexpr std::size_t kMaxDigits = 24;

/// The eight digits of a number below 100,000,000, as values 0..9, the first in the lowest byte.
FIELDTAP_INLINE std::uint64_t eight_digits(std::uint32_t value) {
  // The word is split into groups of four digits, then two, then one. Each multiplication divides all groups at once.
  const std::uint64_t fours = value / 10'000 | std::uint64_t{value % 10'000} << 32;
  const std::uint64_t hundreds = fours * 10'486 >> 20 & 0x0000007F0000007F;
  const std::uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
  const std::uint64_t tens = twos * 103 >> 10 & 0x000F000F000F000F;
  return tens | (twos - 10 * tens) << 8;
}

/// Writes eight characters, of which the first `8 - skipped` are the digits after the skipped ones. Returns their end.
FIELDTAP_INLINE char* write_digits(char* at, std::uint64_t digits, int skipped) {
  std::uint64_t text = (digits | 0x3030303030303030) >> (8 * skipped);
  if constexpr (std::endian::native == std::endian::big) text = __builtin_bswap64(text);
  std::memcpy(at, &text, sizeof text);
  return at + (8 - skipped);
}

/// Of eight digits; the last is never counted.
FIELDTAP_INLINE int leading_zeros_in(std::uint64_t digits) {
  return static_cast<int>(static_cast<unsigned>(std::countr_zero(digits | std::uint64_t{1} << 56)) / 8);
}

/// For a number below 100,000, such as a register.
FIELDTAP_INLINE char* write_short_decimal(char* at, std::uint32_t value) {
  static constexpr auto kPairs = [] {
    std::array<std::uint16_t, 100> pairs{};
    for (unsigned pair = 0; pair < pairs.size(); ++pair)
      pairs[pair] = static_cast<std::uint16_t>(pair / 10 | pair % 10 << 8);
    return pairs;
  }();
  const std::uint32_t hundreds = value / 100, top = value / 10'000;
  const std::uint64_t digits = std::uint64_t{top} << 24 | std::uint64_t{kPairs[hundreds - 100 * top]} << 32 |
                               std::uint64_t{kPairs[value - 100 * hundreds]} << 48;
  return write_digits(at, digits, leading_zeros_in(digits));
}

[[gnu::noinline]] inline char* write_long_decimal(char* at, std::uint64_t value) {
  constexpr std::uint64_t kNineDigits = 100'000'000;
  const std::uint64_t digits = eight_digits(static_cast<std::uint32_t>(value % kNineDigits));
  if (value < kNineDigits) return write_digits(at, digits, leading_zeros_in(digits));
  return write_digits(write_long_decimal(at, value / kNineDigits), digits, 0);
}

inline char* write_decimal(char* at, std::uint64_t value) {
  return value < 100'000 ? write_short_decimal(at, static_cast<std::uint32_t>(value)) : write_long_decimal(at, value);
}

}  // namespace fieldtap
