// The interface between the decoder and one protocol. The decoder finds the channels, reassembles TCP and keeps time;
// a Dissector turns the frames of one channel into records, and hands them to its DissectorHost.
#pragma once

#include "fieldtap/record.h"
#include "fieldtap/settings.h"

namespace fieldtap {

class WorkingSet;

/// What one dissector reads: a CAN bus, a serial line, a TCP connection or a UDP flow.
struct ChannelInfo {
  const LinkInfo* link = nullptr;
  Medium medium = Medium::Can;
  /// On a network, by Direction: the port that sends in that direction.
  std::array<std::uint16_t, 2> ports{};
  /// The TCP handshake was seen: no byte is missing at the start, and the client sends in Direction::Forward.
  bool from_start = false;
};

/// What a dissector knows of a conversation; the decoder adds the rest.
struct ConversationKey {
  std::string spec;   ///< see Conversation
  std::string label;  ///< tells it from the others of this protocol on the channel
  int address = -1;
  bool broadcast = false;
  /// On a network: the direction in which the side that listens sends, and its role.
  Direction server_direction = Direction::Backward;
  Role server_role = Role::Plc;
  /// For a device that has moved to a new address: its conversation before the move.
  const Conversation* same_device_as = nullptr;
};

/// What the decoder offers to a dissector.
class DissectorHost {
 public:
  virtual ~DissectorHost() = default;

  /// Finds or makes a conversation. Not fast: keep the result.
  virtual const Conversation& conversation(const ConversationKey& key) = 0;
  /// Numbers the record, adds its network addresses and hands it on. Returns its `no`.
  virtual std::uint64_t emit(Record& record) = 0;
  /// Shows a message that `emit` will bring only on a later frame. Call it only if DissectorSetup::previews is set.
  virtual void preview(Record& record) = 0;

  /// Asks for Dissector::expire once capture time has passed `time`. Cheap enough for every message. Only the earliest
  /// time is kept, so `expire` must ask again for what is still waiting. On a link without times it is never called.
  void wake_at(Nanos time) {
    if (time < wake_time_) schedule(time);
  }

  /// Takes back `wake_at`. It costs more than a wake in vain, unless the channel is used less often than it times out.
  virtual void cancel_wake() {}

  /// A record to fill and emit, shared by all dissectors so that a connection need not own one.
  Record& start(const Conversation& conversation, const TypeDef& type, Role from, Nanos first, Nanos last) {
    scratch_->reset(conversation, type, from, first, last);
    return *scratch_;
  }

 protected:
  explicit DissectorHost(Record& scratch) : scratch_(&scratch) {}
  virtual void schedule(Nanos time) = 0;

  Nanos wake_time_ = kNever;

 private:
  Record* scratch_;
};

struct DissectorSetup {
  DissectorHost& host;
  const ChannelInfo& channel;  ///< outlives the dissector
  /// At least one, all of this protocol. On CAN there is one for each --proto; other media have just one.
  /// A detected protocol's choice is not `pinned`.
  std::vector<ProtocolChoice> choices;
  const NameMaps& maps;
  bool previews = false;
};

/// Turns one channel's frames into records. No I/O and no clock: time is what the frames say, and may step back.
class Dissector {
 public:
  enum class Ending : std::uint8_t {
    CaptureEnded,      ///< unfinished exchanges are only noted
    ConnectionClosed,  ///< open requests will get no response
  };

  virtual ~Dissector() = default;

  /// Shows the frames that are about to be fed: when the channel starts, and on CAN whenever an id is new.
  /// On a live link they may be few, and without DecodeSettings::look_ahead this is never called.
  virtual void survey(std::span<const Frame> /*ahead*/) {}

  /// A CAN data or remote frame, or the next bytes of a serial line, or of a TCP stream in order, or a datagram.
  /// The result matters on CAN only: whether the frame belongs to this protocol.
  virtual bool feed(const Frame& frame) = 0;

  /// The capture lost traffic in this direction (Shared: in any), and the decoder has reported that.
  virtual void gap(Direction /*direction*/, Nanos /*now*/) {}

  /// See DissectorHost::wake_at. Comes before the frame whose time is `now`.
  virtual void expire(Nanos /*now*/) {}

  /// No more frames will come: emit what is held.
  virtual void finish(Ending ending, Nanos now) = 0;

  /// For the built-in protocols: lists the memory that the next message will touch, so that it can be fetched ahead.
  virtual void list_memory(WorkingSet& /*memory*/) const {}
};

}  // namespace fieldtap
