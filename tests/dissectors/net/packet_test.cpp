#include "dissectors/net/packet.h"

#include <gmock/gmock.h>

#include "dissectors/net/packet_builder.h"
#include "fieldtap/link_types.h"
#include "fieldtap/text.h"
#include "support/decoding.h"

namespace fieldtap::net {
namespace {

const std::string kMacs = "020000000002 020000000001 ";
const std::string kIpv4Tcp =
    "4500002a 00004000 40060000 0a000001 0a000002  9c4001f6 000003e8 00001388 5018ffff 00000000 cafe";
const std::string kIpv6Addresses = "fe800000000000000000000000000001 fe800000000000000000000000000002 ";

std::string outline_of(int link_type, const std::string& packet) {
  const ByteVector bytes = test::hex(packet);
  Segment segment;
  if (!parse_packet(link_type, bytes, segment)) return "foreign";
  return segment.source().str() + " " + segment.destination().str() + " " + to_hex(segment.payload) +
         (segment.missing > 0 ? "+" + std::to_string(segment.missing) : "");
}

TEST(Packet, FindsTheSameSegmentUnderEveryLinkHeader) {
  const std::pair<int, std::string> headers[] = {{kLinkEthernet, kMacs + "0800"},
                                                 {kLinkEthernet, kMacs + "88a8 0064 8100 00c8 0800"},
                                                 {kLinkCooked, "0000 0001 0006 0200000000010000 0800"},
                                                 {kLinkCookedV2, "0800 0000 00000002 0001 00 06 0200000000010000"},
                                                 {kLinkNull, "02000000"},
                                                 {kLinkLoop, "00000002"},
                                                 {kLinkRawIp, ""}};
  for (const auto& [type, header] : headers) {
    EXPECT_EQ(outline_of(type, header + kIpv4Tcp), "10.0.0.1:40000 10.0.0.2:502 cafe") << header;
  }
}

TEST(Packet, TheShortWayAgreesWithTheFullParserWhicheverByteChanges) {
  const ByteVector plain = test::hex(kMacs + "0800" + kIpv4Tcp + "00000000");
  const auto all_of = [](const Segment& of) {
    return std::tuple(of.source().str(), of.destination().str(), of.medium, of.flags, of.sequence, of.acknowledged,
                      of.payload.data(), of.payload.size(), of.missing, of.fragment.size());
  };
  std::size_t taken = 0;
  for (std::size_t at = 0; at < plain.size(); ++at) {
    for (int value = 0; value < 256; ++value) {
      ByteVector packet = plain;
      packet[at] = static_cast<std::uint8_t>(value);
      if (value % 7 == 0) packet.resize(packet.size() - value / 7);
      Segment quick, full;
      if (!parse_plain_tcp(kLinkEthernet, packet, quick)) continue;
      ++taken;
      ASSERT_TRUE(parse_packet(kLinkEthernet, packet, full)) << to_hex(packet);
      ASSERT_EQ(all_of(quick), all_of(full)) << to_hex(packet);
    }
  }
  EXPECT_GT(taken, 10'000U);
}

TEST(Packet, DropsEthernetPadding) {
  EXPECT_EQ(outline_of(kLinkEthernet, kMacs + "0800" + kIpv4Tcp + "00000000"), "10.0.0.1:40000 10.0.0.2:502 cafe");
}

TEST(Packet, CountsWhatTheSnapLengthCutOff) {
  EXPECT_EQ(outline_of(kLinkRawIp, kIpv4Tcp.substr(0, kIpv4Tcp.size() - 2)), "10.0.0.1:40000 10.0.0.2:502 ca+1");
}

TEST(Packet, TakesALengthOfZeroForOffloadedSegmentation) {
  EXPECT_EQ(outline_of(kLinkRawIp, "45000000" + kIpv4Tcp.substr(8)), "10.0.0.1:40000 10.0.0.2:502 cafe");
}

TEST(Packet, SkipsIpv6ExtensionHeaders) {
  EXPECT_EQ(outline_of(kLinkRawIp, "60000000 0012 00 40" + kIpv6Addresses + "1100010400000000 1f9001f6000a0000 beef"),
            "[fe80::1]:8080 [fe80::2]:502 beef");
}

TEST(Packet, LeavesArpAndLaterFragmentsAlone) {
  EXPECT_EQ(outline_of(kLinkEthernet, kMacs + "0806 0001080006040001"), "foreign");
  EXPECT_EQ(outline_of(kLinkRawIp, "4500002a 000000b9" + kIpv4Tcp.substr(17)), "foreign");
}

TEST(Packet, RefusesEveryCutInsideTheHeaders) {
  const ByteVector whole = test::hex(kMacs + "8100 0001 0800" + kIpv4Tcp);
  for (std::size_t size = 0; size < whole.size() - 2; ++size) {
    const ByteVector cut(whole.begin(), whole.begin() + static_cast<std::ptrdiff_t>(size));
    Segment segment;
    EXPECT_FALSE(parse_packet(kLinkEthernet, cut, segment)) << size;
  }
}

TEST(PacketBuilder, WritesChecksumsThatSumToAllOnes) {
  const ByteVector packet = build_packet(Medium::Udp, {{192, 0, 2, 1}, 1000}, {{192, 0, 2, 2}, 502}, test::hex("0102"));
  // The IP header sums to 4934, the pseudo-header and datagram 8b09.
  EXPECT_EQ(to_hex(Bytes(packet).subspan(14)), "4500001e000040004011b6cbc0000201c000020203e801f6000a74f60102");
}

}  // namespace
}  // namespace fieldtap::net
