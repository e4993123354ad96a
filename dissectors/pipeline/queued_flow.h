#pragma once

#include "dissectors/pipeline/flow_channel.h"
#include "dissectors/pipeline/look_ahead.h"

namespace fieldtap::pipeline {

/// Joins a flow of the network layer to its channel, through the look-ahead.
class QueuedFlow final : public net::StreamSink {
 public:
  QueuedFlow(LookAhead& queue, std::unique_ptr<FlowChannel> its_channel)
      : channel(std::move(its_channel)), queue_(queue) {}

  void on_stream(net::StreamEvent event, const Frame& frame) override {
    static constexpr Step kSteps[] = {Step::Data,           Step::Gap,   Step::Cut,
                                      Step::Retransmission, Step::Reset, Step::Unanswered};
    // With the usual step as a constant, most of `submit` folds away.
    if (event == net::StreamEvent::Data) return queue_.submit(*channel, Step::Data, frame);
    queue_.submit(*channel, kSteps[static_cast<std::size_t>(event)], frame);
  }
  void list_memory(WorkingSet& memory) const override {
    memory.add(*this);
    channel->list_memory(memory);
  }

  std::unique_ptr<FlowChannel> channel;
  std::list<QueuedFlow>::iterator place;

 private:
  LookAhead& queue_;
};

}  // namespace fieldtap::pipeline
