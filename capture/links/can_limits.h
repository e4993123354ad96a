#pragma once

#include <algorithm>
#include <array>

#include "capture/frame.h"

namespace fieldtap::links {

/// By length code. On a classic frame, the codes above 8 also mean 8.
inline constexpr std::array<std::uint8_t, 16> kFdLengths{0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64};
inline constexpr std::size_t kClassicLength = 8;

/// The code of the shortest frame that holds `size` bytes.
inline std::size_t can_length_code(std::size_t size) {
  return static_cast<std::size_t>(std::lower_bound(kFdLengths.begin(), kFdLengths.end(), size) - kFdLengths.begin());
}

/// Whether a node could put this frame on a bus.
inline bool fits_can_bus(const CanHeader& can, std::size_t size) {
  if (can.error || can.id >> (can.extended ? 29 : 11) != 0) return false;
  if (can.remote) return !can.fd && can.remote_length <= kClassicLength;
  return size <= (can.fd ? kFdLengths.back() : kClassicLength);
}

}  // namespace fieldtap::links
