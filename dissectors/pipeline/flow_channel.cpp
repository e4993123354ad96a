#include "dissectors/pipeline/flow_channel.h"

#include <fmt/core.h>

#include <algorithm>

#include "fieldtap/common_findings.h"
#include "fieldtap/text.h"

namespace fieldtap::pipeline {

FlowChannel::FlowChannel(Context& context, LinkState& link, const net::FlowInfo& flow)
    : Channel(context, link, {flow.link, flow.medium, {flow.senders[0].port, flow.senders[1].port}, flow.from_start}),
      senders_(flow.senders) {}

bool FlowChannel::window_is_full() const {
  if (window.size() < kLookAheadSegments) return false;
  std::size_t bytes = 0;
  for (const Frame& frame : window) bytes += frame.data.size();
  return bytes >= kLookAheadBytes || info_.medium != Medium::Tcp;
}

bool FlowChannel::has_seen_enough() {
  if (window_is_full()) return true;
  const bool probe_now = window.size() < kLookAheadSegments || window.size() % kLookAheadSegments == 0;
  return probe_now && judge_window().evidence >= kCertain;
}

Verdict FlowChannel::judge_window() {
  if (verdict_frames_ != window.size() || window.empty()) verdict_ = best_of(candidates_, info_, window);
  verdict_frames_ = window.size();
  return verdict_;
}

void FlowChannel::list_memory(WorkingSet& memory) const {
  memory.add_up_to(this, binding_);
  if (binding_) binding_->list_memory(memory);
}

void FlowChannel::decide() {
  const Verdict verdict = judge_window();
  verdict_frames_ = 0;
  // Without look-ahead there is no second chance, so a pinned protocol is accepted.
  const bool accepted = candidates_.forced || (candidates_.pinned && !context_.settings.look_ahead);
  if (!accepted && verdict.evidence < kPlausible) {
    if (window_is_full()) next_probe_ = 4 * segments_;
    return;
  }
  if (next_probe_ > 0) info_.from_start = false;
  bind(verdict.candidate);
  if (context_.settings.look_ahead) binding_->dissector().survey(window);
}

void FlowChannel::bind(const Candidate* candidate) {
  binding_ = std::make_unique<Binding>(context_, link_, info_, std::span(&candidate, 1), &senders_);
  candidates_ = {};
}

bool FlowChannel::bind_by_port() {
  if (!info_.from_start || segments_ > 0) return false;
  const auto served = std::ranges::find_if(candidates_.list, [&](const Candidate* candidate) {
    return serving_direction(*candidate, info_) == Direction::Backward;
  });
  if (served == candidates_.list.end()) return false;
  // This binding is temporary. If the connection succeeds later, its data decides the protocol.
  binding_ = std::make_unique<Binding>(context_, link_, info_, std::span(&*served, 1), &senders_);
  return true;
}

void FlowChannel::report_failed_attempt(Step step, const Frame& frame) {
  if (frame.direction != Direction::Backward || !bind_by_port()) return;
  if (step == Step::Unanswered) {
    binding_->report(frame, kTcpUnanswered,
                     fmt::format("{} did not respond within {}", senders_[1].str(),
                                 format_duration(net::FlowTable::kConnectTimeout)));
  } else {
    binding_->report_refusal(frame, fmt::format("{} refused the connection", senders_[1].str()));
  }
  binding_.reset();
}

void FlowChannel::report_loss(Step step, const Frame& frame) {
  if (step == Step::Gap) {
    binding_->report(frame, kCaptureGap,
                     fmt::format("the capture missed {} of the stream", counted(frame.wire_length, "byte")));
  } else {
    binding_->report(frame, kCaptureTruncated,
                     fmt::format("the capture missed the last {} of the packet", counted(frame.wire_length, "byte")));
  }
  binding_->dissector().gap(frame.direction, frame.time);
}

void FlowChannel::deliver_event(Step step, const Frame& frame) {
  if (!binding_) {
    if (step == Step::Reset || step == Step::Unanswered) report_failed_attempt(step, frame);
    return;
  }
  switch (step) {
    case Step::Gap:
    case Step::Cut: report_loss(step, frame); break;
    case Step::Retransmission:
      binding_->report(frame, kTcpRetransmission,
                       fmt::format("retransmission of {}", counted(frame.wire_length, "byte")));
      break;
    case Step::Reset:
      binding_->report(frame, kTcpReset,
                       fmt::format("reset by {}", senders_[static_cast<std::size_t>(frame.direction)].str()));
      break;
    case Step::Evicted:
      binding_->report(
          frame, kCaptureLimit,
          fmt::format("more than {} connections are open; this one is no longer tracked", net::FlowTable::kMaxFlows));
      [[fallthrough]];
    case Step::Forgotten: binding_->dissector().finish(Dissector::Ending::CaptureEnded, frame.time); break;
    case Step::Closed: binding_->dissector().finish(Dissector::Ending::ConnectionClosed, frame.time); break;
    case Step::Unanswered:
    case Step::Data:
    case Step::Status: break;
  }
}

}  // namespace fieldtap::pipeline
