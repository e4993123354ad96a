#pragma once

#include "capture/socket_address.h"
#include "fieldtap/frame.h"

namespace fieldtap::net {

/// TCP control bits (RFC 9293).
inline constexpr std::uint8_t kFin = 1, kSyn = 2, kRst = 4, kPsh = 8, kAck = 16;

/// A TCP segment or UDP datagram: views on the packet.
struct Segment {
  Bytes source_ip, destination_ip;  ///< 4 or 16 bytes
  std::uint16_t source_port = 0, destination_port = 0;
  Medium medium = Medium::Tcp;
  std::uint8_t flags = 0;
  std::uint32_t sequence = 0, acknowledged = 0;
  Bytes payload;
  std::uint32_t missing = 0;  ///< bytes of payload that were sent but not captured
  /// The IP packet, if it is one fragment of a datagram. Only a first fragment also gives the members above.
  Bytes fragment;

  SocketAddress source() const;
  SocketAddress destination() const;
};

/// Finds TCP or UDP under the link and IP headers; false for anything else. Checksums are not checked, because
/// captures made on the sender have none yet.
bool parse_packet(int link_type, Bytes packet, Segment& segment);

/// The short way for nearly every packet: TCP in IPv4 on Ethernet, complete, and without tags, IP options or fragments.
/// If it returns true, parse_packet gives the same segment.
bool parse_plain_tcp(int link_type, Bytes packet, Segment& segment);

}  // namespace fieldtap::net
