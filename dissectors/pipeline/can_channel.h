#pragma once

#include <bitset>

#include "dissectors/pipeline/binding.h"
#include "dissectors/pipeline/channel.h"
#include "fieldtap/owned_frame.h"

namespace fieldtap::pipeline {

/// A CAN bus. Several protocols can share it, and a device may join at any time. Each new CAN id therefore opens a
/// look-ahead window, and frames that no dissector claims are kept as evidence for later detection.
class CanChannel final : public Channel {
 public:
  static constexpr std::size_t kLookAheadFrames = 4096;
  static constexpr std::size_t kMaxUnclaimed = 1024;

  CanChannel(Context& context, LinkState& link);

  FIELDTAP_INLINE bool wants_look_ahead(const Frame& frame) override {
    return !seen_ids_[frame.can.id % seen_ids_.size()] && !frame.can.extended && !frame.can.error;
  }
  bool has_seen_enough() override { return window.size() >= kLookAheadFrames; }
  void decide() override;
  FIELDTAP_INLINE void deliver(Step step, const Frame& frame) override {
    if (step != Step::Data || frame.can.error || !offer(frame)) deliver_unclaimed(step, frame);
  }

 private:
  FIELDTAP_INLINE bool offer(const Frame& frame) {
    for (const auto& binding : bindings_) {
      if (binding->dissector().feed(frame)) return true;
    }
    return false;
  }
  void deliver_unclaimed(Step step, const Frame& frame);
  /// Keeps an unclaimed frame. Returns true if that led to the detection of another protocol.
  bool remember(const Frame& frame);
  bool detect(std::span<const Frame> ahead);

  std::vector<std::unique_ptr<Binding>> bindings_;
  std::bitset<2048> seen_ids_;
  std::vector<OwnedFrame> unclaimed_;
  std::size_t unclaimed_since_probe_ = 0;
  std::uint64_t probed_until_ = 0;
};

}  // namespace fieldtap::pipeline
