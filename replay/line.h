#pragma once

#include "replay/traffic_tap.h"

namespace fieldtap {

/// The two ends of a Line.
class LineEnds {
 public:
  virtual ~LineEnds() = default;
  virtual void deliver(Direction direction, const Chunk& chunk, Nanos now) = 0;
  /// Asks for the connection to be closed; Line::close follows later.
  virtual void cut(PeerId peer) = 0;
};

/// What lies between two ends: it records each chunk and hands it on. A FaultyLine does worse.
class Line {
 public:
  /// Without a sink nothing is recorded.
  Line(const LinkInfo& link, Medium medium, FrameSink* sink, LineEnds& ends) : ends_(ends) {
    if (sink != nullptr) tap_.emplace(link, medium, *sink);
  }
  virtual ~Line() = default;

  virtual void open(PeerId peer, const ConnectionAddresses& addresses, Nanos now) {
    if (tap_) tap_->open(peer, addresses, now);
  }
  virtual void close(PeerId peer, Direction closer, Nanos now) {
    if (tap_) tap_->close(peer, closer, now);
  }
  /// May be called again from within LineEnds::deliver.
  virtual void carry(Direction direction, const Chunk& chunk, Nanos now) {
    record(direction, chunk, now);
    ends_.deliver(direction, chunk, now);
  }
  /// kNever unless chunks are being held back.
  virtual Nanos deadline() const { return kNever; }
  virtual void advance(Nanos /*now*/) {}

 protected:
  void record(Direction direction, const Chunk& chunk, Nanos now) {
    if (tap_) tap_->record(direction, chunk, now);
  }
  LineEnds& ends() { return ends_; }

 private:
  LineEnds& ends_;
  std::optional<TrafficTap> tap_;
};

}  // namespace fieldtap
