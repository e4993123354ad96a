#include "dissectors/pipeline/look_ahead.h"

namespace fieldtap::pipeline {
namespace {

void close_window(Channel& channel) {
  if (channel.window.empty()) return;
  channel.decide();
  channel.window = std::vector<Frame>();
}

}  // namespace

void LookAhead::hold(Channel& channel, Step step, const Frame& frame, bool for_window) {
  Held& held = held_.emplace_back(Held{&channel, step, frame, {frame.data.begin(), frame.data.end()}, nullptr});
  held.frame.data = held.data;
  held_bytes_ += held.data.size();
  if (for_window) {
    channel.window.push_back(held.frame);
    if (!enabled_ || channel.has_seen_enough()) close_window(channel);
  }
  drain(false);
}

void LookAhead::retire(std::unique_ptr<Channel> channel, Step step, const Frame& frame) {
  close_window(*channel);
  Channel* retiring = channel.get();
  held_.push_back({retiring, step, frame, {}, std::move(channel)});
  drain(false);
}

void LookAhead::release() { drain(true); }

void LookAhead::drain(bool all) {
  while (!held_.empty()) {
    Held& first = held_.front();
    const bool full = held_.size() > kMaxHeldFrames || held_bytes_ > kMaxHeldBytes;
    if (!first.channel->window.empty() && !all && !full) return;
    close_window(*first.channel);
    deliver(*first.channel, first.step, first.frame);
    held_bytes_ -= first.data.size();
    held_.pop_front();
  }
}

}  // namespace fieldtap::pipeline
