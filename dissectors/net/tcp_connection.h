#pragma once

#include "dissectors/net/packet.h"
#include "dissectors/working_set.h"

namespace fieldtap::net {

enum class StreamEvent : std::uint8_t {
  Data,            ///< the next bytes in order, or a datagram
  Gap,             ///< Frame::wire_length bytes were not captured
  Cut,             ///< the same, because the capture kept only the start of a packet
  Retransmission,  ///< Frame::wire_length bytes came again
  Reset,
  Unanswered,  ///< the SYN got no response
};

class StreamSink {
 public:
  virtual ~StreamSink() = default;
  /// The frame is the packet's, with the stream's direction, and its payload as data.
  virtual void on_stream(StreamEvent event, const Frame& frame) = 0;
  /// Adds the memory that the stream's next data will touch.
  virtual void list_memory(WorkingSet& /*memory*/) const {}
};

/// Reassembles both directions of a TCP connection (RFC 9293) from captured segments.
///
/// Each side has the sequence number that it expects next. A segment at that number is delivered at once, without
/// copying. Bytes before that number are reported as a retransmission. A segment beyond it is held until the hole is
/// filled. A segment is also held until the data that it acknowledges has been delivered, because a tap with two
/// receivers can swap a request and its response.
///
/// Holes are given up at `deadline`, on a reset, or when a side holds more than kMaxHeldSegments. A hole that the
/// receiver has acknowledged was lost only by the capture and will not be retransmitted, so its deadline is short.
/// Without a handshake, a side starts at its first data, or at the number that the other side has acknowledged.
///
/// Always true: each direction's bytes are delivered in order and at most once. After the first byte, bytes are skipped
/// only with a Gap or Cut event. Sequence numbers are compared modulo 2^32.
class TcpConnection {
 public:
  static constexpr std::size_t kMaxHeldSegments = 64;
  /// How long to wait for a hole that the receiver has acknowledged, in case the capture only swapped two packets.
  static constexpr Nanos kSwapTimeout = 20 * kMillisecond;
  [[deprecated("use kSwapTimeout")]] static constexpr auto kSwapPatience = kSwapTimeout;
  /// Any other hole may still be filled by a retransmission.
  static constexpr Nanos kRetransmitTimeout = 3 * kSecond;
  [[deprecated("use kRetransmitTimeout")]] static constexpr auto kRetransmitPatience = kRetransmitTimeout;

  /// `frame` has the segment's direction and payload.
  void accept(const Segment& segment, const Frame& frame, StreamSink& sink);
  /// The short way for the usual segment: the next data of its stream, with nothing held, lost or ending on either
  /// side. For any other, it does nothing and returns false. The connection must not have ended.
  bool accept_in_order(const Segment& segment, const Frame& frame, StreamSink& sink);
  /// Stops waiting for holes: reports them, and delivers what is behind them.
  void give_up_holes(const LinkInfo& link, StreamSink& sink);

  /// When to call give_up_holes, or kNever.
  Nanos deadline() const { return deadline_; }
  std::size_t held_bytes() const { return held_bytes_; }
  /// Reset, or finished by both sides.
  bool ended() const { return reset_ || (sides_[0].finished && sides_[1].finished); }
  /// Whether this segment belongs to a later connection on the same ports.
  bool superseded_by(const Segment& segment, Direction direction) const;

 private:
  struct Piece {
    std::uint32_t sequence, acknowledged;
    std::uint32_t missing;
    std::uint8_t flags;
    std::uint64_t frame;
    Nanos time;
  };
  struct Held {
    Piece piece;
    ByteVector payload;
  };
  struct Side {
    std::uint32_t next = 0;
    std::uint32_t initial = 0;
    std::uint32_t acknowledged = 0;  ///< the furthest that the other side says it has received
    bool started = false, synchronized = false, finished = false;
    /// With no handshake captured, `next` is what the other side expects, and a hole there may predate the capture.
    bool guessed = false;
    bool acks_are_valid = false;  ///< generated captures often have meaningless ACK numbers
    std::vector<Held> held;       ///< by sequence
  };

  void start(const Piece& piece, std::size_t side);
  void note_acknowledge(const Piece& piece, std::size_t side);
  bool waits_for_other(const Piece& piece, std::size_t side) const;
  bool lost_by_capture(std::size_t side) const;
  void deliver(const Piece& piece, Bytes payload, std::size_t side, const LinkInfo& link, StreamSink& sink);
  void hold(const Piece& piece, Bytes payload, std::size_t side);
  void deliver_held(const LinkInfo& link, StreamSink& sink);
  void skip_to(std::uint32_t sequence, std::size_t side, const Piece& revealed_by, const LinkInfo& link,
               StreamSink& sink);
  void update_deadline(Nanos now);

  std::array<Side, 2> sides_;
  Piece last_{};
  Nanos deadline_ = kNever;
  std::size_t held_bytes_ = 0;
  bool reset_ = false;
};

}  // namespace fieldtap::net
