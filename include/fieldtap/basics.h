// Time, bytes and the library's one exception type.
#pragma once

#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

/// For the few tiny functions that run many times a frame: in a large unit GCC stops inlining them on its own.
#ifdef __OPTIMIZE__
#define FIELDTAP_INLINE [[gnu::always_inline]] inline
#else
#define FIELDTAP_INLINE inline
#endif

namespace fieldtap {

/// A duration, or a time since 1970. Readers keep times within 0..kLatestTime, so sums cannot overflow.
using Nanos = std::int64_t;
inline constexpr Nanos kMicrosecond = 1'000;
inline constexpr Nanos kMillisecond = 1'000'000;
inline constexpr Nanos kSecond = 1'000'000'000;
inline constexpr Nanos kLatestTime = 8'000'000'000 * kSecond;
inline constexpr Nanos kNever = std::numeric_limits<Nanos>::max();

/// What two threads write to all the time is aligned to this, so that they do not contend for one line.
inline constexpr std::size_t kCacheLine = 64;

using Bytes = std::span<const std::uint8_t>;
using ByteVector = std::vector<std::uint8_t>;

/// The call or its input is unusable. The message is one line: the place, the cause and the remedy.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline Bytes bytes_of(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}
inline std::string_view chars_of(Bytes bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

template <class Word, std::endian Order>
FIELDTAP_INLINE Word word_at(Bytes b, std::size_t at) {
  assert(at < b.size() && b.size() - at >= sizeof(Word));
  Word word;
  std::memcpy(&word, b.data() + at, sizeof word);
  if constexpr (Order == std::endian::native) return word;
  return sizeof word == 2 ? __builtin_bswap16(word) : __builtin_bswap32(word);
}

// Big-endian and little-endian integers at an offset. The caller checks the length; test builds assert it.
FIELDTAP_INLINE std::uint16_t be16(Bytes b, std::size_t at) { return word_at<std::uint16_t, std::endian::big>(b, at); }
FIELDTAP_INLINE std::uint16_t le16(Bytes b, std::size_t at) {
  return word_at<std::uint16_t, std::endian::little>(b, at);
}
FIELDTAP_INLINE std::uint32_t be32(Bytes b, std::size_t at) { return word_at<std::uint32_t, std::endian::big>(b, at); }
FIELDTAP_INLINE std::uint32_t le32(Bytes b, std::size_t at) {
  return word_at<std::uint32_t, std::endian::little>(b, at);
}
inline std::uint64_t be64(Bytes b, std::size_t at) { return std::uint64_t{be32(b, at)} << 32 | be32(b, at + 4); }
inline std::uint64_t le64(Bytes b, std::size_t at) { return std::uint64_t{le32(b, at + 4)} << 32 | le32(b, at); }

inline void append(ByteVector& out, Bytes bytes) { out.insert(out.end(), bytes.begin(), bytes.end()); }
inline void append_le(ByteVector& out, std::uint64_t value, int size) {
  for (int i = 0; i < size; ++i) out.push_back(static_cast<std::uint8_t>(value >> (8 * i)));
}
inline void append_be(ByteVector& out, std::uint64_t value, int size) {
  for (int i = size - 1; i >= 0; --i) out.push_back(static_cast<std::uint8_t>(value >> (8 * i)));
}

}  // namespace fieldtap
