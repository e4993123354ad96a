#include "dissectors/checksums.h"

#include <boost/crc.hpp>

namespace fieldtap {
namespace {

template <std::uint16_t Polynomial, std::uint16_t Start, std::uint16_t FinalXor, bool Reflected>
std::uint16_t crc16_of(Bytes bytes) {
  return boost::crc<16, Polynomial, Start, FinalXor, Reflected, Reflected>(bytes.data(), bytes.size());
}

}  // namespace

std::uint16_t crc16_modbus(Bytes bytes) { return crc16_of<0x8005, 0xFFFF, 0, true>(bytes); }
std::uint16_t crc16_xmodem(Bytes bytes) { return crc16_of<0x1021, 0, 0, false>(bytes); }
std::uint16_t crc16_ccitt_false(Bytes bytes) { return crc16_of<0x1021, 0xFFFF, 0, false>(bytes); }
std::uint16_t crc16_kermit(Bytes bytes) { return crc16_of<0x1021, 0, 0, true>(bytes); }
std::uint16_t crc16_x25(Bytes bytes) { return crc16_of<0x1021, 0xFFFF, 0xFFFF, true>(bytes); }

std::uint32_t crc32_ieee(Bytes bytes) {
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

}  // namespace fieldtap
