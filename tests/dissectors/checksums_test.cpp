#include "dissectors/checksums.h"

#include <gtest/gtest.h>

namespace fieldtap {

TEST(Checksums, GiveTheCataloguedCheckValues) {
  const Bytes digits = bytes_of("123456789");
  EXPECT_EQ(crc16_modbus(digits), 0x4B37);
  EXPECT_EQ(crc16_xmodem(digits), 0x31C3);
  EXPECT_EQ(crc16_ccitt_false(digits), 0x29B1);
  EXPECT_EQ(crc16_kermit(digits), 0x2189);
  EXPECT_EQ(crc16_x25(digits), 0x906E);
  EXPECT_EQ(crc32_ieee(digits), 0xCBF43926);
}

TEST(Checksums, XmodemAgreesWithItsDefinitionAtEveryLength) {
  ByteVector bytes;
  std::uint16_t bit_by_bit = 0;
  for (int size = 0; size < 300; ++size) {
    ASSERT_EQ(crc16_xmodem(bytes), bit_by_bit) << size;
    bytes.push_back(static_cast<std::uint8_t>(size * 151 + 7));
    bit_by_bit ^= bytes.back() << 8;
    for (int bit = 0; bit < 8; ++bit) bit_by_bit = bit_by_bit << 1 ^ ((bit_by_bit & 0x8000) != 0 ? 0x1021 : 0);
  }
}

}  // namespace fieldtap
