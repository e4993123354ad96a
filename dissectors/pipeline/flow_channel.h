#pragma once

#include "dissectors/net/flow_table.h"
#include "dissectors/pipeline/binding.h"
#include "dissectors/pipeline/channel.h"

namespace fieldtap::pipeline {

/// A TCP connection or UDP flow. If no protocol is detected, detection is repeated at growing intervals.
class FlowChannel final : public Channel {
 public:
  static constexpr std::size_t kLookAheadSegments = 8;
  /// A stream may come a byte at a time, so its window also waits for enough to hold a whole message.
  static constexpr std::size_t kLookAheadBytes = 520;

  FlowChannel(Context& context, LinkState& link, const net::FlowInfo& flow);

  bool wants_look_ahead(const Frame& /*frame*/) override {
    return !binding_ && !candidates_.list.empty() && segments_++ >= next_probe_;
  }
  bool has_seen_enough() override;
  void decide() override;
  FIELDTAP_INLINE void deliver(Step step, const Frame& frame) override {
    if (step != Step::Data) return deliver_event(step, frame);
    if (!binding_) return;
    ++link_.packets_decoded;
    binding_->dissector().feed(frame);
  }
  void list_memory(WorkingSet& memory) const;

 private:
  bool window_is_full() const;
  Verdict judge_window();
  void bind(const Candidate* candidate);
  void deliver_event(Step step, const Frame& frame);
  bool bind_by_port();
  void report_failed_attempt(Step step, const Frame& frame);
  void report_loss(Step step, const Frame& frame);

  std::unique_ptr<Binding> binding_;
  std::array<SocketAddress, 2> senders_;
  std::uint64_t segments_ = 0;
  std::uint64_t next_probe_ = 0;
  Verdict verdict_;
  std::size_t verdict_frames_ = 0;  ///< the size of the window that `verdict_` is for
};

}  // namespace fieldtap::pipeline
