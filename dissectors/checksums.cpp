#include "dissectors/checksums.h"

#include <array>
#include <boost/crc.hpp>

namespace fieldtap {
namespace {

template <std::uint16_t Polynomial, std::uint16_t Start, std::uint16_t FinalXor, bool Reflected>
std::uint16_t crc16_of(Bytes bytes) {
  return boost::crc<16, Polynomial, Start, FinalXor, Reflected, Reflected>(bytes.data(), bytes.size());
}

}  // namespace

std::uint16_t crc16_modbus(Bytes bytes) { return crc16_of<0x8005, 0xFFFF, 0, true>(bytes); }

// Block SDO checks whole files with this one, so it takes eight bytes a step.
std::uint16_t crc16_xmodem(Bytes bytes) {
  using Tables = std::array<std::array<std::uint16_t, 256>, 8>;
  // For each place in a step, the CRC of a byte there and zeros after it. They add up, since a CRC is linear.
  static const Tables tables = [] {
    Tables all;
    for (std::size_t place = 0; place < 8; ++place) {
      for (std::size_t byte = 0; byte < 256; ++byte) {
        const std::array<std::uint8_t, 8> step = {static_cast<std::uint8_t>(byte)};
        all[place][byte] = crc16_of<0x1021, 0, 0, false>(Bytes(step).first(8 - place));
      }
    }
    return all;
  }();
  std::uint16_t crc = 0;
  for (; bytes.size() >= 8; bytes = bytes.subspan(8)) {
    crc = tables[0][bytes[0] ^ crc >> 8] ^ tables[1][bytes[1] ^ (crc & 0xFF)] ^ tables[2][bytes[2]] ^
          tables[3][bytes[3]] ^ tables[4][bytes[4]] ^ tables[5][bytes[5]] ^ tables[6][bytes[6]] ^ tables[7][bytes[7]];
  }
  for (const std::uint8_t byte : bytes) crc = static_cast<std::uint16_t>(crc << 8) ^ tables[7][byte ^ crc >> 8];
  return crc;
}

std::uint16_t crc16_ccitt_false(Bytes bytes) { return crc16_of<0x1021, 0xFFFF, 0, false>(bytes); }
std::uint16_t crc16_kermit(Bytes bytes) { return crc16_of<0x1021, 0, 0, true>(bytes); }
std::uint16_t crc16_x25(Bytes bytes) { return crc16_of<0x1021, 0xFFFF, 0xFFFF, true>(bytes); }

std::uint32_t crc32_ieee(Bytes bytes) {
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

}  // namespace fieldtap
