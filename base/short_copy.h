#pragma once

#include <cstring>

#include "fieldtap/basics.h"

namespace fieldtap {

/// memcpy for what is mostly a few bytes, where the call would cost more than the copy. `from` may be null for size 0.
FIELDTAP_INLINE void copy_short(void* to, const void* from, std::size_t size) {
  auto* out = static_cast<std::uint8_t*>(to);
  const auto* in = static_cast<const std::uint8_t*>(from);
  // Two moves of a fixed size, which overlap in the middle, cover every size up to twice theirs.
  if (size >= 16) {
    if (size > 32) {
      std::memcpy(out, in, size);
      return;
    }
    std::memcpy(out, in, 16);
    std::memcpy(out + size - 16, in + size - 16, 16);
  } else if (size >= 8) {
    std::memcpy(out, in, 8);
    std::memcpy(out + size - 8, in + size - 8, 8);
  } else if (size >= 4) {
    std::memcpy(out, in, 4);
    std::memcpy(out + size - 4, in + size - 4, 4);
  } else if (size > 0) {
    out[0] = in[0];
    out[size / 2] = in[size / 2];
    out[size - 1] = in[size - 1];
  }
}

}  // namespace fieldtap
