#include "fieldtap/decoder.h"

#include <algorithm>
#include <unordered_map>

#include "dissectors/pipeline/can_channel.h"
#include "dissectors/pipeline/notice_channel.h"
#include "dissectors/pipeline/queued_flow.h"
#include "dissectors/pipeline/serial_channel.h"
#include "fieldtap/link_types.h"

namespace fieldtap {

using pipeline::NoticeChannel;
using pipeline::QueuedFlow;
using pipeline::Step;

namespace {

/// A classic CAN frame and the interframe space after it, without stuff bits.
std::uint64_t bits_on_wire(const Frame& frame) { return (frame.can.extended ? 67 : 47) + 8 * frame.data.size(); }

}  // namespace

class alignas(kCacheLine) Decoder::Pipeline final : net::FlowListener {
 public:
  Pipeline(DecodeSettings settings, RecordSink& sink)
      : context_(std::move(settings), sink), queue_(clock_, context_.settings.look_ahead), flows_(*this) {}

  FIELDTAP_INLINE void on_frame(const Frame& frame) {
    Link& link = find_link(frame.link);
    flows_.advance(frame.time);
    if (frame.kind == FrameKind::Status) return on_notice(link, frame);
    latest_ = frame.time;
    count(frame, link.state.totals);
    if (frame.kind == FrameKind::Can) {
      queue_.submit(channel(link, link.can), Step::Data, frame);
    } else if (frame.kind == FrameKind::Serial) {
      if (!frame.data.empty()) queue_.submit(channel(link, link.serial), Step::Data, frame);
    } else {
      flows_.accept(frame);
      if (!queue_.holding()) clock_.reach(link.state, frame.time);
    }
  }

  void on_frames(std::span<const Frame> frames) {
    for (std::size_t i = 0; i < frames.size(); ++i) {
      // The frames may have been read by another core.
      if (constexpr std::size_t kAhead = 16; i + 2 * kAhead < frames.size()) {
        __builtin_prefetch(&frames[i + 2 * kAhead]);
        __builtin_prefetch(frames[i + kAhead].data.data());
      }
      if (flows_.outgrows_cache()) flows_.prefetch(frames.subspan(i));
      on_frame(frames[i]);
    }
  }

  void advance(Nanos now) {
    latest_ = std::max(latest_, now);
    flows_.advance(now);
    if (!queue_.holding()) clock_.advance(now);
  }

  void finish() {
    queue_.release();
    flows_.finish(latest_);
    queue_.release();
    for (const auto& link : links_) {
      Frame end;
      end.time = link->state.totals.last;
      end.link = link->state.totals.link;
      if (link->can) link->can->deliver(Step::Forgotten, end);
      if (link->serial) link->serial->deliver(Step::Forgotten, end);
    }
  }

  std::vector<LinkTotals> totals() const {
    std::vector<LinkTotals> all;
    for (const auto& link : links_) {
      LinkTotals& totals = all.emplace_back(link->state.totals);
      if (totals.kind == FrameKind::Packet) totals.foreign_packets = totals.frames - link->state.packets_decoded;
    }
    return all;
  }

  pipeline::LookAhead& queue() { return queue_; }

 private:
  struct Link {
    pipeline::LinkState state;
    std::unique_ptr<pipeline::CanChannel> can;
    std::unique_ptr<pipeline::SerialChannel> serial;
    std::unique_ptr<NoticeChannel> notices;
  };

  [[gnu::noinline]] void on_notice(Link& link, const Frame& frame) {
    queue_.submit(channel_for_notice(link), Step::Status, frame);
  }

  FIELDTAP_INLINE static void count(const Frame& frame, LinkTotals& totals) {
    if (totals.frames++ == 0) totals.first = frame.time;
    totals.last = frame.time;
    totals.kind = frame.kind;
    totals.bytes[static_cast<std::size_t>(frame.direction)] += frame.data.size();
    if (frame.kind == FrameKind::Can) totals.can_bits += bits_on_wire(frame);
  }

  FIELDTAP_INLINE Link& find_link(const LinkInfo* info) {
    return current_ != nullptr && current_->state.totals.link == info ? *current_ : switch_link(info);
  }

  Link& switch_link(const LinkInfo* info) {
    Link*& link = by_info_[info];
    if (link == nullptr) {
      link = links_.emplace_back(std::make_unique<Link>()).get();
      link->state.totals.link = info;
      clock_.add(link->state);
    }
    return *(current_ = link);
  }

  template <class Kind>
  FIELDTAP_INLINE Kind& channel(Link& link, std::unique_ptr<Kind>& slot) {
    return slot ? *slot : add_channel(link, slot);
  }
  template <class Kind>
  [[gnu::noinline]] Kind& add_channel(Link& link, std::unique_ptr<Kind>& slot) {
    slot = std::make_unique<Kind>(context_, link.state);
    return *slot;
  }

  pipeline::Channel& channel_for_notice(Link& link) {
    const int link_type = link.state.totals.link->link_type;
    if (link.can || link_type == kLinkSocketCan) return channel(link, link.can);
    if (link.serial || link_type == kLinkRtacSerial) return channel(link, link.serial);
    return channel(link, link.notices);
  }

  net::StreamSink& open_flow(const net::FlowInfo& info) override {
    open_flows_.emplace_front(queue_,
                              std::make_unique<pipeline::FlowChannel>(context_, find_link(info.link).state, info));
    open_flows_.front().place = open_flows_.begin();
    return open_flows_.front();
  }

  void close_flow(net::StreamSink& sink, net::FlowEnd end, Nanos now) override {
    static constexpr Step kSteps[] = {Step::Closed, Step::Forgotten, Step::Evicted};
    auto& flow = static_cast<QueuedFlow&>(sink);
    Frame last;
    last.time = now;
    last.link = flow.channel->link().totals.link;
    queue_.retire(std::move(flow.channel), kSteps[static_cast<std::size_t>(end)], last);
    open_flows_.erase(flow.place);
  }

  pipeline::Context context_;
  std::vector<std::unique_ptr<Link>> links_;
  std::unordered_map<const LinkInfo*, Link*> by_info_;
  Link* current_ = nullptr;
  pipeline::CaptureClock clock_;
  pipeline::LookAhead queue_;
  std::list<QueuedFlow> open_flows_;
  net::FlowTable flows_;
  Nanos latest_ = 0;
};

Decoder::Decoder(DecodeSettings settings, RecordSink& sink)
    : pipeline_(std::make_unique<Pipeline>(std::move(settings), sink)) {}
Decoder::~Decoder() = default;

void Decoder::on_frame(const Frame& frame) { pipeline_->on_frame(frame); }
void Decoder::on_frames(std::span<const Frame> frames) { pipeline_->on_frames(frames); }
void Decoder::advance(Nanos now) { pipeline_->advance(now); }

void Decoder::limit_holding(Nanos now) {
  constexpr Nanos kMaxHold = 700 * kMillisecond;
  holding_since_ = pipeline_->queue().holding() ? std::min(holding_since_, now) : kNever;
  if (holding_since_ > now - kMaxHold) return;
  pipeline_->queue().release();
  holding_since_ = kNever;
}

void Decoder::finish() { pipeline_->finish(); }
std::vector<LinkTotals> Decoder::totals() const { return pipeline_->totals(); }

}  // namespace fieldtap
