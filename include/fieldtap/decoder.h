// The decoder turns frames into records:
//
//     Decoder decoder({}, sink);
//     for (Frame frame; source->next(frame);) decoder.on_frame(frame);
//     decoder.finish();
#pragma once

#include "fieldtap/record.h"
#include "fieldtap/settings.h"

namespace fieldtap {

/// What was seen on one link, for `check`.
struct LinkTotals {
  const LinkInfo* link = nullptr;
  FrameKind kind = FrameKind::Status;
  std::uint64_t frames = 0;
  std::array<std::uint64_t, 3> bytes{};  ///< by Direction
  std::uint64_t can_bits = 0;            ///< on the wire, without stuff bits
  std::uint64_t foreign_packets = 0;     ///< network packets that carried nothing of our protocols
  Nanos first = 0, last = 0;
};

/// Frames in, records out: finds the channels, detects their protocols, and runs timeouts on capture time.
/// The frames' links must outlive it, and it must outlive whatever keeps a record's conversation.
class Decoder final : public FrameSink {
 public:
  Decoder(DecodeSettings settings, RecordSink& sink);
  ~Decoder() override;

  void on_frame(const Frame& frame) override;
  /// The same as `on_frame` for each, but faster, above all with thousands of connections.
  void on_frames(std::span<const Frame> frames);
  /// Time has passed without a frame: fires the timeouts that are due, unless frames are being held back.
  void advance(Nanos now);
  /// Call it after each frame of a live input, and every 100 ms of silence, with the time of any steady clock: it
  /// ends a look-ahead that has lasted so long that output would soon be a second late.
  void limit_holding(Nanos now);
  /// The input has ended.
  void finish();

  std::vector<LinkTotals> totals() const;

 private:
  class Pipeline;
  std::unique_ptr<Pipeline> pipeline_;
  Nanos holding_since_ = kNever;
};

}  // namespace fieldtap
