#include "dissectors/net/tcp_connection.h"

#include <algorithm>

namespace fieldtap::net {
namespace {

/// Larger than the window of any industrial device, so such sequence numbers belong to another connection.
constexpr std::int32_t kMaxSequenceDistance = 1 << 24;
/// The maximum segment size on Ethernet.
constexpr std::int32_t kMaxSegment = 1460;

std::int32_t ahead(std::uint32_t sequence, std::uint32_t of) { return static_cast<std::int32_t>(sequence - of); }

Frame stream_frame(std::uint64_t no, Nanos time, std::size_t side, const LinkInfo& link, std::size_t length) {
  Frame frame;
  frame.no = no;
  frame.time = time;
  frame.link = &link;
  frame.direction = static_cast<Direction>(side);
  frame.wire_length = static_cast<std::uint32_t>(length);
  return frame;
}

}  // namespace

bool TcpConnection::superseded_by(const Segment& segment, Direction direction) const {
  const Side& side = sides_[static_cast<std::size_t>(direction)];
  if ((segment.flags & kSyn) != 0) {
    if (side.synchronized) return reset_ || side.initial != segment.sequence;
    return side.started ? ahead(side.next, segment.sequence) < 1 || ahead(side.next, segment.sequence) > 65536
                        : ended();
  }
  if (segment.payload.empty()) return false;
  if (!side.started) return ended();
  const std::int32_t distance = ahead(segment.sequence, side.next);
  return distance > kMaxSequenceDistance || distance < -kMaxSequenceDistance || (ended() && distance >= 0);
}

bool TcpConnection::accept_in_order(const Segment& segment, const Frame& frame, StreamSink& sink) {
  const auto index = static_cast<std::size_t>(frame.direction);
  Side &side = sides_[index], &other = sides_[1 - index];
  const bool in_order = (segment.flags & (kSyn | kFin | kRst | kAck)) == kAck && deadline_ == kNever && side.started &&
                        other.started && segment.sequence == side.next && segment.acknowledged == other.next;
  if (!in_order || segment.missing > 0 || segment.payload.empty()) return false;
  side.acks_are_valid = true;
  other.acknowledged = other.next;
  side.next += static_cast<std::uint32_t>(segment.payload.size());
  sink.on_stream(StreamEvent::Data, frame);
  return true;
}

void TcpConnection::accept(const Segment& segment, const Frame& frame, StreamSink& sink) {
  if (ended() || accept_in_order(segment, frame, sink)) return;
  const auto index = static_cast<std::size_t>(frame.direction);
  const LinkInfo& link = *frame.link;
  Side& side = sides_[index];
  if ((segment.flags & kRst) != 0) {
    give_up_holes(link, sink);
    reset_ = true;
    // Many stacks respond to an orderly close with a reset. No data is lost in that case.
    if (!sides_[0].finished && !sides_[1].finished) {
      sink.on_stream(StreamEvent::Reset, stream_frame(frame.no, frame.time, index, link, 0));
    }
    return;
  }

  Piece piece{segment.sequence, segment.acknowledged, segment.missing, segment.flags, frame.no, frame.time};
  if ((piece.flags & kSyn) != 0) {
    side.initial = piece.sequence++;
    side.synchronized = true;
  }
  const bool carries = !segment.payload.empty() || piece.missing > 0 || (piece.flags & kFin) != 0;
  // An empty ACK may be a keep-alive, whose sequence number is one too low, so it cannot start a stream.
  if (!side.started && (carries || (piece.flags & kSyn) != 0)) start(piece, index);
  if (carries && sides_[1 - index].guessed && sides_[1 - index].started) give_up_holes(link, sink);
  note_acknowledge(piece, index);
  if (carries) {
    if (ahead(piece.sequence, side.next) <= 0 && !waits_for_other(piece, index)) {
      deliver(piece, segment.payload, index, link, sink);
    } else {
      hold(piece, segment.payload, index);
    }
  }
  if (sides_[0].held.empty() && sides_[1].held.empty() && deadline_ == kNever && !lost_by_capture(1 - index)) return;
  last_ = piece;
  deliver_held(link, sink);
  if (side.held.size() > kMaxHeldSegments) give_up_holes(link, sink);
  update_deadline(frame.time);
}

void TcpConnection::start(const Piece& piece, std::size_t side) {
  Side& sender = sides_[side];
  const std::int32_t hole = ahead(piece.sequence, sender.next);
  sender.guessed = sender.guessed && (piece.flags & kSyn) == 0 && hole > 0 && hole <= kMaxSegment;
  if (!sender.guessed) sender.next = piece.sequence;
  sender.acknowledged = sender.next;
  sender.started = true;
}

void TcpConnection::note_acknowledge(const Piece& piece, std::size_t side) {
  Side& other = sides_[1 - side];
  if ((piece.flags & kAck) == 0) return;
  if (!other.started) {
    other.next = other.acknowledged = piece.acknowledged;
    other.guessed = true;
    return;
  }
  const std::int32_t distance = ahead(piece.acknowledged, other.next);
  if (distance == 0) sides_[side].acks_are_valid = true;
  if (sides_[side].acks_are_valid && distance >= 0 && distance < kMaxSequenceDistance &&
      (ahead(piece.acknowledged, other.acknowledged) > 0 || ahead(other.acknowledged, other.next) < 0)) {
    other.acknowledged = piece.acknowledged;
  }
}

bool TcpConnection::waits_for_other(const Piece& piece, std::size_t side) const {
  return (piece.flags & kAck) != 0 && ahead(piece.acknowledged, sides_[1 - side].next) > 0 && lost_by_capture(1 - side);
}

bool TcpConnection::lost_by_capture(std::size_t side) const {
  const Side& sender = sides_[side];
  // A single missing sequence number is most likely a FIN, which carries no data.
  const std::int32_t distance = ahead(sender.acknowledged, sender.next);
  return distance > (sender.held.empty() ? 1 : 0) && distance < kMaxSequenceDistance;
}

void TcpConnection::deliver(const Piece& piece, Bytes payload, std::size_t side, const LinkInfo& link,
                            StreamSink& sink) {
  Side& sender = sides_[side];
  sender.guessed = false;
  const std::size_t size = payload.size() + piece.missing;
  const std::size_t seen = std::min<std::size_t>(sender.next - piece.sequence, size);
  const bool keep_alive = size == 1 && sender.next - piece.sequence == 1;
  if (seen > 0 && !keep_alive) {
    sink.on_stream(StreamEvent::Retransmission, stream_frame(piece.frame, piece.time, side, link, seen));
  }
  sender.next += static_cast<std::uint32_t>(size - seen);
  if (seen < payload.size()) {
    Frame frame = stream_frame(piece.frame, piece.time, side, link, 0);
    frame.data = payload.subspan(seen);
    sink.on_stream(StreamEvent::Data, frame);
  }
  if (piece.missing > 0 && seen < size) {
    sink.on_stream(StreamEvent::Cut, stream_frame(piece.frame, piece.time, side, link, piece.missing));
  }
  if ((piece.flags & kFin) != 0 && !sender.finished) {
    sender.finished = true;
    ++sender.next;
  }
}

[[gnu::noinline]] void TcpConnection::hold(const Piece& piece, Bytes payload, std::size_t side) {
  std::vector<Held>& held = sides_[side].held;
  const auto later = std::find_if(held.begin(), held.end(),
                                  [&](const Held& other) { return ahead(other.piece.sequence, piece.sequence) > 0; });
  held.insert(later, {piece, ByteVector(payload.begin(), payload.end())});
  held_bytes_ += payload.size();
}

[[gnu::noinline]] void TcpConnection::deliver_held(const LinkInfo& link, StreamSink& sink) {
  for (bool progress = true; progress;) {
    progress = false;
    for (std::size_t side = 0; side < 2; ++side) {
      std::vector<Held>& held = sides_[side].held;
      if (held.empty() || ahead(held[0].piece.sequence, sides_[side].next) > 0) continue;
      if (waits_for_other(held[0].piece, side)) continue;
      deliver(held[0].piece, held[0].payload, side, link, sink);
      held_bytes_ -= held[0].payload.size();
      held.erase(held.begin());
      progress = true;
    }
  }
}

void TcpConnection::skip_to(std::uint32_t sequence, std::size_t side, const Piece& revealed_by, const LinkInfo& link,
                            StreamSink& sink) {
  Side& sender = sides_[side];
  if (!sender.held.empty() && ahead(sender.held[0].piece.sequence, sequence) < 0) {
    sequence = sender.held[0].piece.sequence;
  }
  if (ahead(sequence, sender.next) <= 0) {
    // Each side waits for the other, so the acknowledgment numbers must be wrong.
    sender.acknowledged = sender.next;
    return;
  }
  if (!sender.guessed) {
    sink.on_stream(StreamEvent::Gap,
                   stream_frame(revealed_by.frame, revealed_by.time, side, link, sequence - sender.next));
  }
  sender.next = sequence;
}

[[gnu::noinline]] void TcpConnection::give_up_holes(const LinkInfo& link, StreamSink& sink) {
  while (!sides_[0].held.empty() || !sides_[1].held.empty()) {
    const bool second_is_older =
        sides_[0].held.empty() ||
        (!sides_[1].held.empty() && sides_[1].held[0].piece.frame < sides_[0].held[0].piece.frame);
    const std::size_t side = second_is_older ? 1 : 0;
    const Piece oldest = sides_[side].held[0].piece;
    if (ahead(oldest.sequence, sides_[side].next) > 0) {
      skip_to(oldest.sequence, side, oldest, link, sink);
    } else if (waits_for_other(oldest, side)) {
      skip_to(oldest.acknowledged, 1 - side, oldest, link, sink);
    }
    deliver_held(link, sink);
  }
  for (std::size_t side = 0; side < 2; ++side) {
    if (lost_by_capture(side)) skip_to(sides_[side].acknowledged, side, last_, link, sink);
  }
  deadline_ = kNever;
}

void TcpConnection::update_deadline(Nanos now) {
  const auto opens_with_hole = [](const Side& side) { return side.guessed && side.started; };
  if (lost_by_capture(0) || lost_by_capture(1) || opens_with_hole(sides_[0]) || opens_with_hole(sides_[1])) {
    deadline_ = std::min(deadline_, now + kSwapTimeout);
  } else if (sides_[0].held.empty() && sides_[1].held.empty()) {
    deadline_ = kNever;
  } else {
    deadline_ = std::min(deadline_, now + kRetransmitTimeout);
  }
}

}  // namespace fieldtap::net
