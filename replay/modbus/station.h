// What the client and the server have in common: their options, and a framed stream to a peer.
#pragma once

#include <functional>

#include "dissectors/modbus/framing.h"
#include "dissectors/modbus/mirror.h"
#include "replay/endpoint.h"

namespace fieldtap::modbus {

inline constexpr std::uint8_t kUsualUnit = 1;

struct Station {
  /// Throws Error for options that do not fit.
  Station(const EndpointSetup& setup, Framing its_framing, bool is_emac200);

  /// The unit of a line that names none.
  std::uint8_t default_unit() const { return units.empty() ? kUsualUnit : units[0]; }
  bool is_broadcast(std::uint8_t unit) const { return unit == kBroadcastUnit && !has_mbap(framing); }

  Wire& wire;
  Framing framing;
  Medium medium;
  Names names;
  std::vector<std::uint8_t> units;  ///< from the options, or else the maps; empty if neither names any
  Nanos timeout;
  Nanos gap;  ///< the silence before each of our frames
  bool scripted, emac200, echo;
};

/// The register that `set` means.
struct Target {
  /// Reads a map's name, "104" or "holding.104", each with an optional "UNIT/" before it. Throws Error.
  Target(std::string_view key, const Value& value, const Station& station);

  Register entry;
  std::uint8_t unit;
};

/// One peer's bytes as messages, and our messages as its bytes.
class Port {
 public:
  using Handler = std::function<void(const Adu& adu)>;

  Port(const Station& station, PeerId peer, Role peer_role) : station_(station), peer_(peer), peer_role_(peer_role) {}

  /// Hangs up on a TCP stream that has lost its framing, since nothing in it marks a new start.
  void receive(Bytes data, Nanos now, const Handler& handler);
  Nanos deadline() const { return deadline_; }
  void advance(Nanos now, const Handler& handler);
  void forget_partial();

  void transmit(Bytes adu);

 private:
  /// Each returns how many bytes it is done with.
  std::size_t take(Bytes bytes, bool last_call, const Handler& handler);
  std::size_t take_mbap(Bytes bytes, const Handler& handler);
  std::size_t take_rtu(Bytes bytes, bool last_call, const Handler& handler);
  std::size_t take_ascii(Bytes bytes, const Handler& handler);
  void take_held(bool last_call, const Handler& handler);
  bool is_own_echo(const Adu& adu);

  const Station& station_;
  ByteVector held_, unechoed_;
  Nanos deadline_ = kNever;
  PeerId peer_;
  Role peer_role_;
  bool settled_ = false;  ///< nothing has come since the last pause
  bool stale_ = false;    ///< some of what is held came before a pause
  bool broken_ = false;
};

}  // namespace fieldtap::modbus
