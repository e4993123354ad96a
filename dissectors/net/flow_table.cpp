#include "dissectors/net/flow_table.h"

#include <algorithm>
#include <cstring>
#include <tuple>

#include "dissectors/net/fragment_table.h"
#include "fieldtap/link_types.h"

namespace fieldtap::net {
namespace {

struct FlowSide {
  std::uint64_t high = 0, low = 0;
  std::uint16_t port;

  FlowSide(Bytes ip, std::uint16_t its_port) : port(its_port) {
    if (ip.size() == 4) {
      low = be32(ip, 0);
    } else {
      std::memcpy(&high, ip.data(), 8);
      std::memcpy(&low, ip.data() + 8, 8);
    }
  }
};

}  // namespace

std::uint32_t FlowTable::Key::hash() const {
  std::uint64_t hash = ports_and_kind;
  for (const std::uint64_t word : ips) hash = (hash ^ hash >> 29 ^ word) * 0x9E3779B97F4A7C15U;
  return static_cast<std::uint32_t>(hash >> 32);
}

FlowTable::Key FlowTable::key_of(const Segment& segment, const LinkInfo* link, bool& from_lower) {
  FlowSide lower(segment.source_ip, segment.source_port), upper(segment.destination_ip, segment.destination_port);
  from_lower = std::tie(lower.port, lower.low, lower.high) <= std::tie(upper.port, upper.low, upper.high);
  if (!from_lower) std::swap(lower, upper);
  const std::uint64_t kind = segment.source_ip.size() << 8 | static_cast<std::uint64_t>(segment.medium);
  return {
      {lower.high, lower.low, upper.high, upper.low}, kind << 32 | std::uint64_t{lower.port} << 16 | upper.port, link};
}

const FlowTable::Flows::iterator* FlowTable::look_up(const Key& key) const {
  return index_.find(key.hash(), [&](Flows::iterator flow) { return flow->key == key; });
}

FlowTable::Flows::iterator FlowTable::find(const Key& key) {
  if (!flows_.empty() && flows_.front().key == key) return flows_.begin();
  const Flows::iterator* found = look_up(key);
  if (found == nullptr) return flows_.end();
  flows_.splice(flows_.begin(), flows_, *found);
  return *found;
}

/// Each step needs what the one before has fetched: the slot in the index, the flow, and then its working set.
[[gnu::flatten]] void FlowTable::prefetch(std::span<const Frame> coming) {
  constexpr std::size_t kFramesPerStep = 4;
  if (coming.size() <= 3 * kFramesPerStep) return;
  const std::size_t turn = ++prefetches_;
  const auto hash_of_turn = [&](std::size_t earlier) -> std::uint32_t& {
    return coming_hashes_[(turn - earlier) % coming_hashes_.size()];
  };
  const auto new_flow_of_turn = [&](std::size_t earlier) -> const Flow* {
    if (hash_of_turn(earlier) == hash_of_turn(earlier + 1)) return nullptr;
    const Flows::iterator* found = index_.find(hash_of_turn(earlier), [](Flows::iterator) { return true; });
    return found != nullptr ? &**found : nullptr;
  };

  const Frame& packet = coming[3 * kFramesPerStep];
  bool from_lower = false;
  Segment segment;
  const bool is_plain =
      packet.kind == FrameKind::Packet && parse_plain_tcp(packet.link->link_type, packet.data, segment);
  hash_of_turn(0) = is_plain ? key_of(segment, packet.link, from_lower).hash() : hash_of_any(packet);
  index_.prefetch(hash_of_turn(0));
  if (const Flow* flow = new_flow_of_turn(kFramesPerStep)) {
    WorkingSet own;
    own.add(*flow);
    own.prefetch();
  }
  if (const Flow* flow = new_flow_of_turn(2 * kFramesPerStep)) flow->memory.prefetch();
}

[[gnu::noinline]] std::uint32_t FlowTable::hash_of_any(const Frame& packet) {
  bool from_lower = false;
  Segment segment;
  if (packet.kind != FrameKind::Packet || !parse_packet(packet.link->link_type, packet.data, segment)) return 0;
  return key_of(segment, packet.link, from_lower).hash();
}

/// A connection's objects are made during its first packets, and seldom move after that.
void FlowTable::list_memory_if_due(Flow& flow) {
  const unsigned before = flow.packets++;
  const bool is_power_of_two = (before & flow.packets) == 0;
  if (!is_power_of_two || flow.sink == nullptr) return;
  flow.memory = {};
  flow.sink->list_memory(flow.memory);
}

[[gnu::noinline]] FlowTable::Flows::iterator FlowTable::open(const Key& key, bool from_lower, const Segment& segment,
                                                             Nanos now) {
  constexpr Nanos kClosedFlowTimeout = 10 * kSecond;
  while (!flows_.empty()) {
    const Flow& oldest = flows_.back();
    const bool idle = now - oldest.last_seen > (oldest.sink != nullptr ? kIdleLimit : kClosedFlowTimeout);
    if (!idle && flows_.size() < kMaxFlows) break;
    remove(std::prev(flows_.end()), idle ? FlowEnd::Forgotten : FlowEnd::Evicted, now);
  }
  FlowInfo info{key.link, segment.medium, {segment.source(), segment.destination()}};
  info.from_start = segment.medium == Medium::Tcp && (segment.flags & kSyn) != 0;
  const bool from_server = info.from_start && (segment.flags & kAck) != 0;
  if (from_server) std::swap(info.senders[0], info.senders[1]);
  flows_.push_front({key, opened_++, from_lower != from_server, now, &listener_.open_flow(info), {}});
  index_.insert(key.hash(), flows_.begin());
  flows_.front().connecting = info.from_start && !from_server;
  if (flows_.front().connecting && attempts_.size() < kMaxFlows && key.link->timed) {
    attempts_.push_back({key, flows_.front().serial, now + kConnectTimeout});
  }
  return flows_.begin();
}

template <class Change>
void FlowTable::change_connection(Flow& flow, Nanos now, const Change& change) {
  const Nanos deadline = flow.tcp.deadline();
  held_bytes_ -= flow.tcp.held_bytes();
  change();
  if (flow.tcp.ended()) flow.tcp.give_up_holes(*flow.key.link, *flow.sink);
  held_bytes_ += flow.tcp.held_bytes();
  if (flow.tcp.deadline() != deadline) {
    stalled_.erase({deadline, &flow});
    if (flow.tcp.deadline() != kNever) stalled_.emplace(flow.tcp.deadline(), &flow);
  }
  if (flow.tcp.ended()) {
    listener_.close_flow(*flow.sink, FlowEnd::Closed, now);
    flow.sink = nullptr;
  }
}

void FlowTable::give_up_holes(Flow& flow, Nanos now) {
  change_connection(flow, now, [&] { flow.tcp.give_up_holes(*flow.key.link, *flow.sink); });
}

[[gnu::noinline]] void FlowTable::give_up_overdue(Nanos now) {
  while (!stalled_.empty() && (stalled_.begin()->first < now || held_bytes_ > kMaxHeldBytes)) {
    give_up_holes(*stalled_.begin()->second, now);
  }
}

void FlowTable::report_unanswered_attempts(Nanos now) {
  for (; !attempts_.empty() && attempts_.front().deadline < now; attempts_.pop_front()) {
    const Attempt& attempt = attempts_.front();
    const Flows::iterator* found = look_up(attempt.key);
    if (found == nullptr) continue;
    const Flow& flow = **found;
    if (flow.serial != attempt.serial || !flow.connecting || flow.sink == nullptr) continue;
    Frame frame{0, attempt.deadline, attempt.key.link};
    frame.direction = Direction::Backward;
    flow.sink->on_stream(StreamEvent::Unanswered, frame);
  }
}

[[gnu::noinline]] void FlowTable::remove(Flows::iterator flow, FlowEnd end, Nanos now) {
  if (flow->sink != nullptr) give_up_holes(*flow, now);
  if (flow->sink != nullptr) listener_.close_flow(*flow->sink, end, now);
  index_.erase(flow->key.hash(), flow);
  flows_.erase(flow);
}

[[gnu::noinline]] void FlowTable::accept_fragment(const Segment& segment, bool is_first, const Frame& packet) {
  const auto fragment = parse_fragment(segment.fragment);
  // What the snap length has cut cannot be joined, and is reported like any cut packet.
  if (!fragment && is_first) accept_segment(segment, packet);
  if (!fragment) return;
  if (fragments_ == nullptr) fragments_ = std::make_shared<FragmentTable>();
  const ByteVector datagram = fragments_->add(*fragment, packet);
  Segment whole;
  if (parse_packet(kLinkRawIp, datagram, whole) && whole.fragment.empty()) accept_segment(whole, packet);
}

/// A capture filter for a port passes only first fragments. TCP detects the gap itself, but UDP needs a Cut event.
void FlowTable::expire_fragments(Nanos now) {
  for (const FragmentTable::Abandoned& lost : fragments_->expire(now)) {
    Segment segment;
    if (!parse_packet(kLinkRawIp, lost.first_fragment, segment) || segment.medium != Medium::Udp) continue;
    if (segment.missing > 0) accept_segment(segment, {lost.frame, std::min(lost.deadline, now), lost.link});
  }
}

// This runs for every packet, so everything that it calls is inlined, except the rare paths marked noinline.
[[gnu::flatten]] void FlowTable::accept(const Frame& packet) {
  if (!accept_plain(packet)) accept_any(packet);
}

/// The short way for the next data of an open connection. For any other packet it returns false.
bool FlowTable::accept_plain(const Frame& packet) {
  Segment segment;
  if (!parse_plain_tcp(packet.link->link_type, packet.data, segment) || segment.payload.empty()) return false;
  bool from_lower = false;
  const auto flow = find(key_of(segment, packet.link, from_lower));
  if (flow == flows_.end() || flow->sink == nullptr || flow->connecting) return false;
  Frame frame{packet.no, packet.time, packet.link, segment.payload};
  frame.direction = from_lower == flow->lower_sends_forward ? Direction::Forward : Direction::Backward;
  if (!flow->tcp.accept_in_order(segment, frame, *flow->sink)) return false;
  flow->last_seen = packet.time;
  list_memory_if_due(*flow);
  return true;
}

[[gnu::noinline, gnu::flatten]] void FlowTable::accept_any(const Frame& packet) {
  Segment segment;
  const bool parsed = parse_packet(packet.link->link_type, packet.data, segment);
  if (!segment.fragment.empty()) return accept_fragment(segment, parsed, packet);
  if (parsed) accept_segment(segment, packet);
}

void FlowTable::accept_segment(const Segment& segment, const Frame& packet) {
  bool from_lower = false;
  const Key key = key_of(segment, packet.link, from_lower);
  auto flow = find(key);
  const auto direction = [&] {
    return from_lower == flow->lower_sends_forward ? Direction::Forward : Direction::Backward;
  };
  const bool is_tcp = segment.medium == Medium::Tcp;
  if (flow != flows_.end() && is_tcp && flow->tcp.superseded_by(segment, direction())) {
    remove(flow, (segment.flags & kSyn) != 0 ? FlowEnd::Closed : FlowEnd::Forgotten, packet.time);
    flow = flows_.end();
  }
  if (flow == flows_.end()) flow = open(key, from_lower, segment, packet.time);
  flow->last_seen = packet.time;
  if (flow->sink == nullptr) return;

  // Copied field by field, because a copy of the whole frame stalls on the reader's recent narrow stores.
  Frame frame{packet.no, packet.time, packet.link, segment.payload};
  frame.direction = direction();
  if (is_tcp) {
    if (flow->connecting) flow->connecting = (segment.flags & (kSyn | kAck)) == kSyn;
    change_connection(*flow, packet.time, [&] { flow->tcp.accept(segment, frame, *flow->sink); });
    if (held_bytes_ > kMaxHeldBytes) give_up_overdue(packet.time);
  } else if (segment.missing > 0) {
    frame.data = {};
    frame.wire_length = segment.missing;
    flow->sink->on_stream(StreamEvent::Cut, frame);
  } else if (!segment.payload.empty()) {
    flow->sink->on_stream(StreamEvent::Data, frame);
  }
  list_memory_if_due(*flow);
}

void FlowTable::finish(Nanos now) {
  while (!flows_.empty()) remove(std::prev(flows_.end()), FlowEnd::Forgotten, now);
}

}  // namespace fieldtap::net
