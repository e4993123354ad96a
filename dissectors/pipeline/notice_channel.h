#pragma once

#include "dissectors/bare_link.h"
#include "dissectors/pipeline/channel.h"

namespace fieldtap::pipeline {

/// Reports the notices of a link that is neither a bus nor a line.
class NoticeChannel final : public Channel {
 public:
  NoticeChannel(Context& context, LinkState& link) : Channel(context, link, {link.totals.link, Medium::Tcp}) {}

  bool wants_look_ahead(const Frame& /*frame*/) override { return false; }
  bool has_seen_enough() override { return true; }
  void decide() override {}
  void deliver(Step step, const Frame& frame) override {
    if (step != Step::Status) return;
    Record& record = context_.start(bare_conversation(bare::net()), kEvent, frame);
    if (bare::flag_notice(frame, record)) context_.emit(record);
  }
};

}  // namespace fieldtap::pipeline
