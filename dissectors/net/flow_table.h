#pragma once

#include <deque>
#include <list>
#include <memory>
#include <set>

#include "dissectors/net/flow_index.h"
#include "dissectors/net/tcp_connection.h"

namespace fieldtap::net {

class FragmentTable;

struct FlowInfo {
  const LinkInfo* link = nullptr;
  Medium medium = Medium::Tcp;
  std::array<SocketAddress, 2> senders;  ///< by Direction
  bool from_start = false;
};

enum class FlowEnd : std::uint8_t { Closed, Forgotten, Evicted };

class FlowListener {
 public:
  virtual ~FlowListener() = default;
  /// The sink is used until it is handed back through `close_flow`.
  virtual StreamSink& open_flow(const FlowInfo& info) = 0;
  virtual void close_flow(StreamSink& sink, FlowEnd end, Nanos now) = 0;
};

/// Sorts packets into TCP connections and UDP flows, by link, IP addresses and ports.
///
/// IP fragments are reassembled first. Each flow gets a StreamSink from the listener, and every sink is closed exactly
/// once: when the connection ends, when a new one reuses its ports, when it is idle or evicted, or by `finish`. The
/// table holds at most kMaxFlows flows. If all flows together hold more than kMaxHeldBytes behind gaps, those with the
/// earliest deadlines stop waiting.
class FlowTable {
 public:
  static constexpr std::size_t kMaxFlows = 16384;
  static constexpr std::size_t kMaxHeldBytes = std::size_t{8} << 20;
  static constexpr Nanos kIdleLimit = 3600 * kSecond;
  /// Longer than the first retransmission timeout of a SYN, which is 1 s (RFC 6298).
  static constexpr Nanos kConnectTimeout = 2 * kSecond;

  explicit FlowTable(FlowListener& listener) : listener_(listener) {}

  void accept(const Frame& packet);
  FIELDTAP_INLINE void advance(Nanos now) {
    if (!stalled_.empty() && stalled_.begin()->first < now) give_up_overdue(now);
    if (!attempts_.empty() && attempts_.front().deadline < now) report_unanswered_attempts(now);
    if (fragments_ != nullptr) expire_fragments(now);
  }
  void finish(Nanos now);

  /// Whether there are so many flows that `prefetch` pays.
  bool outgrows_cache() const { return index_.size() > 128; }
  /// Fetches the state of the coming packets' flows into the cache. Call it before each frame, with the frames from
  /// that one on.
  void prefetch(std::span<const Frame> coming);

 private:
  /// The lower end comes first, so that both directions find the same flow.
  struct Key {
    std::array<std::uint64_t, 4> ips;
    std::uint64_t ports_and_kind;
    const LinkInfo* link;
    bool operator==(const Key& other) const {
      return ports_and_kind == other.ports_and_kind && ips[0] == other.ips[0] && ips[1] == other.ips[1] &&
             ips[2] == other.ips[2] && ips[3] == other.ips[3] && link == other.link;
    }
    std::uint32_t hash() const;
  };
  struct Flow {
    Key key;
    std::uint64_t serial = 0;
    bool lower_sends_forward = true;
    Nanos last_seen = 0;
    StreamSink* sink = nullptr;  ///< null once the connection has ended; the flow stays to absorb late packets
    TcpConnection tcp;
    bool connecting = false;   ///< only SYNs have been seen
    std::uint8_t packets = 0;  ///< modulo 256
    WorkingSet memory;
  };
  struct Attempt {
    Key key;
    std::uint64_t serial;
    Nanos deadline;
  };
  using Flows = std::list<Flow>;
  struct EarlierStall {
    bool operator()(const std::pair<Nanos, Flow*>& a, const std::pair<Nanos, Flow*>& b) const {
      return a.first != b.first ? a.first < b.first : a.second->serial < b.second->serial;
    }
  };

  static Key key_of(const Segment& segment, const LinkInfo* link, bool& from_lower);
  static std::uint32_t hash_of_any(const Frame& packet);
  bool accept_plain(const Frame& packet);
  void accept_any(const Frame& packet);
  static void list_memory_if_due(Flow& flow);
  void accept_segment(const Segment& segment, const Frame& packet);
  void accept_fragment(const Segment& segment, bool is_first, const Frame& packet);
  void expire_fragments(Nanos now);
  const Flows::iterator* look_up(const Key& key) const;
  /// Also makes it the most recently used.
  Flows::iterator find(const Key& key);
  Flows::iterator open(const Key& key, bool from_lower, const Segment& segment, Nanos now);
  void remove(Flows::iterator flow, FlowEnd end, Nanos now);
  template <class Change>
  void change_connection(Flow& flow, Nanos now, const Change& change);
  void give_up_holes(Flow& flow, Nanos now);
  void give_up_overdue(Nanos now);
  void report_unanswered_attempts(Nanos now);

  FlowListener& listener_;
  Flows flows_;  ///< the most recently used first
  FlowIndex<Flows::iterator> index_;
  std::set<std::pair<Nanos, Flow*>, EarlierStall> stalled_;
  std::deque<Attempt> attempts_;              ///< the oldest first
  std::shared_ptr<FragmentTable> fragments_;  ///< null until there is a fragment
  std::size_t held_bytes_ = 0;
  std::uint64_t opened_ = 0;
  std::array<std::uint32_t, 16> coming_hashes_{};  ///< a ring, for `prefetch`
  std::size_t prefetches_ = 0;
};

}  // namespace fieldtap::net
