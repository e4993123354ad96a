#include "dissectors/canopen/bus_dissector.h"

#include "dissectors/canopen/bus_probe.h"
#include "dissectors/canopen/descriptors.h"
#include "dissectors/canopen/network_records.h"
#include "dissectors/canopen/node/node_tracker.h"
#include "dissectors/canopen/route_table.h"
#include "dissectors/canopen/standard/code_names.h"
#include "dissectors/canopen/variant.h"

namespace fieldtap::canopen {
namespace {

bool chooses_variant(const ProtocolChoice& choice) { return choice.dialect == known_variant().dialect; }

Nanos timeout_of(const ProtocolChoice& choice) {
  const Nanos timeout = choice.options.duration("timeout").value_or(sdo::kDefaultTimeout);
  if (timeout < kMicrosecond) choice.options.reject("timeout", "a duration above 0, such as 500ms");
  return timeout;
}

std::optional<std::int64_t> node_id_of(const ProtocolChoice& choice) {
  return choice.options.integer("node", 1, chooses_variant(choice) ? known_variant().max_node : kMaxNode);
}

class BusDissector final : public Dissector, BusRouter {
 public:
  explicit BusDissector(const DissectorSetup& setup)
      : maps_(setup.maps), setup_{setup.host, setup.channel, {}, maps_, setup.previews}, host_(setup.host) {
    for (const ProtocolChoice& choice : setup.choices) {
      if (!choice.pinned || !node_id_of(choice)) take_defaults(choice);
    }
    for (const ProtocolChoice& choice : setup.choices) {
      if (choice.pinned) pin(choice);
    }
    for (const auto& dictionary : maps_of<Dictionary>(maps_)) {
      if (dictionary->node() != 0) node(dictionary->node());
    }
  }

  void survey(std::span<const Frame> ahead) override {
    for (const Frame& frame : ahead) bus_probe_->add(frame);
    for (int id = 1; id <= kMaxNode; ++id) consult_bus_probe(id);
    if (variant_wanted_ && !ahead.empty()) settle_pinned_variant();
  }

  bool feed(const Frame& frame) override {
    const std::uint32_t id = frame.can.id;
    if (frame.can.extended || id >= kIdCount || frame.data.size() > kFrameSize) return false;
    const RouteTable::Route& route = routes_[id];
    switch (route.service) {
      case Service::Pdo:
        if (frame.can.remote && !route.pdo->transmit) return false;
        route.node->feed_linked_pdo(*route.pdo, frame, route.consumer != nullptr ? route.consumer->id() : 0,
                                    route.consumer_pdo);
        return true;
      case Service::Variant: return route.node->variant()->feed(*route.node, frame);
      case Service::Emcy:
        if (!frame.can.remote) route.node->feed_emcy(frame);
        return !frame.can.remote;
      case Service::Sync: return feed_sync(frame);
      case Service::None: break;
    }
    const std::uint32_t base = base_in(id);
    if (node_in(id) == 0 || base > kHeartbeatBase) return feed_network(frame);
    if (base != kSdoRequestBase && base != kSdoResponseBase) return feed_node(frame);
    return feed_sdo(node_in(id), base == kSdoRequestBase ? Role::Plc : Role::Hmi, frame);
  }

  void gap(Direction /*direction*/, Nanos /*now*/) override { interrupt("the capture has a gap"); }
  void finish(Ending /*ending*/, Nanos /*now*/) override { interrupt("the capture ends"); }

  /// Deadlines always lie well ahead, so this scan of all nodes is rare compared with frames.
  void expire(Nanos now) override {
    while (true) {
      NodeTracker* first = nullptr;
      for (const auto& tracker : nodes_) {
        if (tracker && (first == nullptr || tracker->deadline() < first->deadline())) first = tracker.get();
      }
      if (first == nullptr) return;
      if (first->deadline() >= now) return host_.wake_at(first->deadline());
      first->expire();
    }
  }

 private:
  using Service = RouteTable::Service;

  void take_defaults(const ProtocolChoice& choice) {
    if (chooses_variant(choice)) variant_options_ = choice.options;
    if (!choice.options.text("timeout")) return;
    // A variant is a CANopen node too, so it has the general timeout unless it is given its own.
    if (chooses_variant(choice) || variant_timeout_ == timeout_) variant_timeout_ = timeout_of(choice);
    if (!chooses_variant(choice)) timeout_ = timeout_of(choice);
  }

  void pin(const ProtocolChoice& choice) {
    const auto id = node_id_of(choice);
    if (!id) {
      (chooses_variant(choice) ? variant_wanted_ : whole_bus_) = true;
      return;
    }
    pinned_[static_cast<std::size_t>(*id)] = true;
    NodeTracker& tracker = node(static_cast<int>(*id), timeout_of(choice));
    if (chooses_variant(choice)) make_variant(tracker, choice.options, timeout_of(choice));
  }

  /// The user has named the variant without a node id. If the probe has found none, it is at its default id.
  void settle_pinned_variant() {
    variant_wanted_ = false;
    if (std::ranges::any_of(nodes_, [](const auto& tracker) { return tracker && tracker->variant(); })) return;
    make_variant(node(known_variant().default_node), variant_options_, variant_timeout_);
  }

  NodeTracker& node(int id) { return node(id, timeout_); }
  NodeTracker& node(int id, Nanos timeout) {
    std::unique_ptr<NodeTracker>& tracker = nodes_[static_cast<std::size_t>(id)];
    if (tracker) return *tracker;
    tracker = std::make_unique<NodeTracker>(id, setup_, timeout, static_cast<BusRouter&>(*this));
    routes_.add_node(*tracker);
    tracker->route_configured_services();
    return *tracker;
  }

  void consult_bus_probe(int id) {
    if (pinned_[static_cast<std::size_t>(id)] || !bus_probe_->has_node(id)) return;
    NodeTracker& tracker = node(id);
    if (tracker.variant() == nullptr && bus_probe_->is_variant(id))
      make_variant(tracker, variant_options_, variant_timeout_);
  }

  void make_variant(NodeTracker& tracker, const Options& options, Nanos timeout) {
    tracker.set_variant(known_variant().make_node(options), timeout);
    routes_.add_variant(tracker);
  }

  void move_node(NodeTracker& from, int new_id) override {
    NodeTracker& tracker = node(new_id);
    tracker.take_over_from(from);
    routes_.add_variant(tracker);
  }

  void route_pdo(NodeTracker& tracker, const Pdo& pdo) override { routes_.add_pdo(tracker, pdo); }
  void route_service(NodeTracker& tracker, ObjectKey key, std::uint32_t id) override {
    routes_.add_service(tracker, key, id);
  }

  /// Frames of a node's other fixed ids, and those of nodes that are not known yet.
  [[gnu::noinline]] bool feed_node(const Frame& frame) {
    const std::uint32_t base = base_in(frame.can.id);
    const int id = node_in(frame.can.id);
    if (base == kHeartbeatBase) return feed_error_control(id, frame);
    if (base < kEmcyBase || base > kRpdo4Base) return false;
    if (base == kUnassignedBase) {
      // Only a variant uses this id, and the evidence for it may come long after the id was first seen.
      bus_probe_->add(frame);
      consult_bus_probe(id);
    } else if (accepts_node(id)) {
      NodeTracker& tracker = node(id);
      if (routes_[frame.can.id].service == Service::None) routes_.add_predefined_pdo(tracker, frame.can.id);
    }
    return routes_[frame.can.id].service != Service::None && feed(frame);
  }

  bool accepts_unknown_ids() const { return whole_bus_ || !bus_probe_->is_shared(); }
  bool accepts_node(int id) const { return nodes_[static_cast<std::size_t>(id)] || accepts_unknown_ids(); }

  bool feed_sdo(int id, Role from, const Frame& frame) {
    NodeTracker* tracker = nodes_[static_cast<std::size_t>(id)].get();
    if (tracker == nullptr || frame.data.size() < kFrameSize) return feed_short_or_first_sdo(id, from, frame);
    tracker->feed_sdo(from, frame);
    return true;
  }

  [[gnu::noinline]] bool feed_short_or_first_sdo(int id, Role from, const Frame& frame) {
    if (frame.data.empty() || !accepts_node(id)) return false;
    NodeTracker& tracker = node(id);
    if (frame.data.size() < kFrameSize && tracker.variant() == nullptr) {
      bus_probe_->add(frame);
      consult_bus_probe(id);
    }
    tracker.feed_sdo(from, frame);
    return true;
  }

  bool feed_error_control(int id, const Frame& frame) {
    if (frame.can.remote) {
      node(id).feed_guard_request(frame);
      return true;
    }
    // Some nodes pad their heartbeat.
    const bool known = nodes_[static_cast<std::size_t>(id)] || whole_bus_;
    const bool well_formed = frame.data.size() == 1 && !state_name(frame.data[0] & ~kGuardToggle).empty();
    if (frame.data.empty() || !(known || well_formed)) return false;
    node(id).feed_heartbeat(frame);
    return true;
  }

  Record& start_broadcast(const TypeDef& type, Role from, const Frame& frame) {
    if (network_ == nullptr) network_ = &host_.conversation({"canopen", "network", -1, true});
    return start_record(host_, *network_, type, from, frame);
  }

  [[gnu::noinline]] bool feed_sync(const Frame& frame) {
    if (frame.can.remote || frame.data.size() > 1) return false;
    Record& record = start_broadcast(kSync, Role::Plc, frame);
    if (frame.can.id != kSyncId) record.add(kCobId, frame.can.id);
    if (!frame.data.empty()) record.add(kCounter, frame.data[0]).at(0, 1);
    host_.emit(record);
    return true;
  }

  [[gnu::noinline]] bool feed_network(const Frame& frame) {
    const std::uint32_t id = frame.can.id;
    if (id == kNmtId) return feed_nmt(frame);
    if (id == kTimeId && frame.data.size() >= kTimeSize && accepts_unknown_ids()) {
      Record& record = start_broadcast(kTime, Role::Plc, frame);
      add_time_fields(record);
      host_.emit(record);
      return true;
    }
    if ((id != kLssRequestId && id != kLssResponseId) || frame.data.empty()) return false;
    if (lss_command_name(frame.data[0]).empty() && !whole_bus_) return false;
    Record& record = start_broadcast(kLss, id == kLssRequestId ? Role::Plc : Role::Hmi, frame);
    add_lss_fields(record);
    const bool configures = (record.traits & kWrites) != 0;
    host_.emit(record);
    for (const auto& tracker : nodes_) {
      if (tracker && configures) tracker->allow_new_address();
    }
    return true;
  }

  bool feed_nmt(const Frame& frame) {
    if (frame.data.size() < 2 || frame.data[1] > kMaxNode) return false;
    const std::uint8_t command = frame.data[0], target = frame.data[1];
    if (nmt_command_name(command).empty() && !accepts_unknown_ids()) return false;
    // Some masters send a command to every id in turn. An id that never responds is not a device.
    NodeTracker* addressed = nodes_[target].get();
    Record& record =
        addressed != nullptr ? addressed->start(kNmt, Role::Plc, frame) : start_broadcast(kNmt, Role::Plc, frame);
    if (addressed == nullptr) record.add(kNode, target).at(1, 1).with_traits(kKey);
    record.add(kCommand, command).at(0, 1);
    host_.emit(record);
    for (const auto& tracker : target == 0 ? std::span(nodes_) : std::span(nodes_).subspan(target, 1)) {
      if (tracker) tracker->take_nmt_command(command, target != 0, frame.time);
    }
    return true;
  }

  void interrupt(std::string_view why) {
    for (const auto& tracker : nodes_) {
      if (tracker) tracker->interrupt(why);
    }
  }

  NameMaps maps_;
  DissectorSetup setup_;
  DissectorHost& host_;
  Nanos timeout_ = sdo::kDefaultTimeout, variant_timeout_ = sdo::kDefaultTimeout;
  Options variant_options_;
  bool whole_bus_ = false;  // the user has said that all traffic is CANopen
  bool variant_wanted_ = false;
  std::bitset<kMaxNode + 1> pinned_;
  std::unique_ptr<BusProbe> bus_probe_ = known_variant().make_probe();
  std::array<std::unique_ptr<NodeTracker>, kMaxNode + 1> nodes_;
  RouteTable routes_;
  const Conversation* network_ = nullptr;
};

}  // namespace

void validate_choice(const ProtocolChoice& choice) {
  timeout_of(choice);
  if (chooses_variant(choice)) known_variant().make_node(choice.options);
  node_id_of(choice);
}

std::unique_ptr<Dissector> make_bus_dissector(const DissectorSetup& setup) {
  return std::make_unique<BusDissector>(setup);
}

}  // namespace fieldtap::canopen
