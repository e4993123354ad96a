#include "dissectors/net/packet.h"

#include <algorithm>

#include "dissectors/net/wire_numbers.h"
#include "fieldtap/link_types.h"

namespace fieldtap::net {
namespace {

/// `claimed` is the size that the IP header gives, which the capture may have cut or Ethernet padded.
bool parse_transport(std::uint8_t protocol, Bytes bytes, std::size_t claimed, Segment& segment) {
  std::size_t header = udp_header::kSize;
  if (protocol == ip_protocol::kTcp && bytes.size() >= tcp_header::kMinSize) {
    header = std::size_t{4} * (bytes[tcp_header::kDataOffsetAt] >> 4);
    if (header < tcp_header::kMinSize) return false;
    segment.medium = Medium::Tcp;
    segment.sequence = be32(bytes, tcp_header::kSequenceAt);
    segment.acknowledged = be32(bytes, tcp_header::kAcknowledgmentAt);
    segment.flags = bytes[tcp_header::kFlagsAt];
  } else if (protocol == ip_protocol::kUdp && bytes.size() >= udp_header::kSize) {
    segment.medium = Medium::Udp;
    if (const std::size_t length = be16(bytes, udp_header::kLengthAt); length >= udp_header::kSize) claimed = length;
  } else {
    return false;
  }
  if (claimed < header) return false;
  segment.source_port = be16(bytes, 0);
  segment.destination_port = be16(bytes, 2);
  const std::size_t present = std::min(claimed, bytes.size());
  const std::size_t size = present - std::min(present, header);
  segment.payload = bytes.subspan(present - size, size);
  segment.missing = static_cast<std::uint32_t>(claimed - header - size);
  return true;
}

bool parse_ipv4(Bytes bytes, Segment& segment) {
  const std::size_t header = std::size_t{4} * (bytes[0] & 15);
  if (header < ipv4::kMinHeaderSize || bytes.size() < header) return false;
  // A sender that leaves segmentation to its network card is captured with a length of 0.
  const std::size_t total = be16(bytes, ipv4::kLengthAt) != 0 ? be16(bytes, ipv4::kLengthAt) : bytes.size();
  if (total < header) return false;
  if ((be16(bytes, ipv4::kFragmentAt) & (ipv4::kMoreFragments | ipv4::kOffsetMask)) != 0) {
    segment.fragment = bytes.first(std::min(total, bytes.size()));
    if ((be16(bytes, ipv4::kFragmentAt) & ipv4::kOffsetMask) != 0) return false;
  }
  segment.source_ip = bytes.subspan(ipv4::kSourceAt, ipv4::kAddressSize);
  segment.destination_ip = bytes.subspan(ipv4::kDestinationAt, ipv4::kAddressSize);
  return parse_transport(bytes[ipv4::kProtocolAt], bytes.first(std::min(total, bytes.size())).subspan(header),
                         total - header, segment);
}

bool parse_ipv6(Bytes bytes, Segment& segment) {
  if (bytes.size() < ipv6::kHeaderSize) return false;
  const std::size_t length = be16(bytes, ipv6::kPayloadLengthAt);
  const std::size_t total = length != 0 ? ipv6::kHeaderSize + length : bytes.size();
  bytes = bytes.first(std::min(total, bytes.size()));
  segment.source_ip = bytes.subspan(ipv6::kSourceAt, ipv6::kAddressSize);
  segment.destination_ip = bytes.subspan(ipv6::kDestinationAt, ipv6::kAddressSize);
  std::uint8_t next = bytes[ipv6::kNextHeaderAt];
  for (std::size_t at = ipv6::kHeaderSize; at + 8 <= bytes.size();) {
    std::size_t size = 8;
    if (next == ip_protocol::kHopByHop || next == ip_protocol::kRouting || next == ip_protocol::kDestination) {
      size = 8 * (std::size_t{1} + bytes[at + 1]);
    } else if (next == ip_protocol::kAuthentication) {
      size = 4 * (std::size_t{2} + bytes[at + 1]);
    } else if (next != ip_protocol::kFragment) {
      return parse_transport(next, bytes.subspan(at), total - at, segment);
    } else if ((be16(bytes, at + 2) & (ipv6::kMoreFragments | ipv6::kOffsetMask)) != 0) {
      segment.fragment = bytes;
      if ((be16(bytes, at + 2) & ipv6::kOffsetMask) != 0) return false;
    }
    next = bytes[at];
    at += size;
  }
  return false;
}

bool parse_ip(Bytes bytes, Segment& segment) {
  if (bytes.empty()) return false;
  return bytes[0] >> 4 == 4 ? parse_ipv4(bytes, segment) : bytes[0] >> 4 == 6 && parse_ipv6(bytes, segment);
}

bool parse_ethertype(Bytes packet, std::size_t type_at, std::size_t payload_at, Segment& segment) {
  while (payload_at <= packet.size()) {
    const std::uint16_t type = be16(packet, type_at);
    if (type == kEtherTypeIpv4 || type == kEtherTypeIpv6) return parse_ip(packet.subspan(payload_at), segment);
    const bool vlan_tag = type == kEtherTypeVlan || type == kEtherTypeOuterVlan || type == kEtherTypeOldOuterVlan;
    if (!vlan_tag) break;
    type_at = payload_at + 2;
    payload_at += 4;
  }
  return false;
}

SocketAddress address_of(Bytes ip, std::uint16_t port) {
  SocketAddress address;
  std::copy(ip.begin(), ip.end(), address.ip.begin());
  address.v6 = ip.size() == ipv6::kAddressSize;
  address.port = port;
  return address;
}

}  // namespace

SocketAddress Segment::source() const { return address_of(source_ip, source_port); }
SocketAddress Segment::destination() const { return address_of(destination_ip, destination_port); }

bool parse_plain_tcp(int link_type, Bytes packet, Segment& segment) {
  constexpr std::size_t kIpAt = 14, kTcpAt = kIpAt + ipv4::kMinHeaderSize;
  constexpr std::uint8_t kVersionAndLength = 0x45;
  if (link_type != kLinkEthernet || packet.size() < kTcpAt + tcp_header::kMinSize) return false;
  const Bytes ip = packet.subspan(kIpAt), tcp = packet.subspan(kTcpAt);
  if (be16(packet, kIpAt - 2) != kEtherTypeIpv4 || ip[0] != kVersionAndLength ||
      ip[ipv4::kProtocolAt] != ip_protocol::kTcp ||
      (be16(ip, ipv4::kFragmentAt) & (ipv4::kMoreFragments | ipv4::kOffsetMask)) != 0) {
    return false;
  }
  const std::size_t total = be16(ip, ipv4::kLengthAt), header = std::size_t{4} * (tcp[tcp_header::kDataOffsetAt] >> 4);
  if (header < tcp_header::kMinSize || total < ipv4::kMinHeaderSize + header || total > ip.size()) return false;
  segment.source_ip = ip.subspan(ipv4::kSourceAt, ipv4::kAddressSize);
  segment.destination_ip = ip.subspan(ipv4::kDestinationAt, ipv4::kAddressSize);
  segment.source_port = be16(tcp, 0);
  segment.destination_port = be16(tcp, 2);
  segment.medium = Medium::Tcp;
  segment.flags = tcp[tcp_header::kFlagsAt];
  segment.sequence = be32(tcp, tcp_header::kSequenceAt);
  segment.acknowledged = be32(tcp, tcp_header::kAcknowledgmentAt);
  segment.payload = ip.first(total).subspan(ipv4::kMinHeaderSize + header);
  return true;
}

bool parse_packet(int link_type, Bytes packet, Segment& segment) {
  switch (link_type) {
    case kLinkEthernet: return parse_ethertype(packet, 12, 14, segment);
    case kLinkCooked: return parse_ethertype(packet, 14, 16, segment);
    case kLinkCookedV2: return parse_ethertype(packet, 0, 20, segment);
    case kLinkNull:
    case kLinkLoop: return packet.size() > 4 && parse_ip(packet.subspan(4), segment);
    case kLinkRawIp:
    case kLinkIpv4:
    case kLinkIpv6: return parse_ip(packet, segment);
    default: return false;
  }
}

}  // namespace fieldtap::net
