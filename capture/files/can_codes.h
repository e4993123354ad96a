// How CAN logs write lengths and flags.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace fieldtap::files {

/// The flags of an FD frame in Vector's ASC and BLF.
inline constexpr std::uint32_t kVectorRemote = 0x10, kVectorFd = 0x1000, kVectorBitrateSwitch = 0x2000,
                               kVectorErrorPassive = 0x4000;

/// CAN FD counts its data in steps above eight bytes.
inline constexpr std::array<std::uint8_t, 16> kFdLengths = {0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64};

/// The bytes that a data length code stands for.
inline std::uint8_t length_of_code(std::uint32_t code, bool fd) { return kFdLengths[std::min(code, fd ? 15U : 8U)]; }

inline std::uint32_t code_of_length(std::size_t length) {
  return static_cast<std::uint32_t>(std::lower_bound(kFdLengths.begin(), kFdLengths.end() - 1, length) -
                                    kFdLengths.begin());
}

}  // namespace fieldtap::files
