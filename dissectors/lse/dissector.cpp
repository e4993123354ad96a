#include "dissectors/lse/dissector.h"

#include "dissectors/lse/probe.h"
#include "dissectors/lse/session/session.h"

namespace fieldtap::lse {
namespace {

/// Passes each frame on a bus to the session of its terminal.
class BusDissector final : public Dissector {
 public:
  explicit BusDissector(const DissectorSetup& setup)
      : host_(setup.host), maps_(setup.maps), timed_(setup.channel.link->timed), previews_(setup.previews) {
    // If CAN ids overlap, a choice with node= wins over one that covers all nodes.
    for (const bool named : {true, false}) {
      for (const ProtocolChoice& choice : setup.choices) {
        if (choice.options.text("node").has_value() != named) continue;
        for (const NodeAddress& address : node_addresses_of(choice.options)) add_candidate(address, choice.pinned);
      }
    }
  }

  void survey(std::span<const Frame> ahead) override {
    std::vector<TrafficProbe> probes(candidates_.size());
    for (const Frame& frame : ahead) {
      const Route route = route_of(frame);
      if (route.candidate >= 0 && !candidates_[route.candidate].confirmed)
        probes[route.candidate].observe(route.from, frame, reader_);
    }
    for (std::size_t i = 0; i < candidates_.size(); ++i) {
      if (probes[i].points() >= kPlausible) candidates_[i].confirmed = true;
      if (probes[i].looks_foreign()) candidates_[i].traffic_probe = probes[i];
    }
  }

  [[gnu::flatten]] bool feed(const Frame& frame) override {
    const Route route = route_of(frame);
    if (route.candidate < 0) return false;
    Candidate& candidate = candidates_[route.candidate];
    if (!candidate.confirmed && !confirm(candidate, route.from, frame)) return false;
    const Pack pack = parse_pack(frame.data);
    if (pack.kind == Pack::Kind::Foreign) return false;
    if (!candidate.session) start_session(candidate);
    candidate.session->feed(route.from, pack, frame);
    return true;
  }

  void gap(Direction /*direction*/, Nanos now) override { finish(Ending::CaptureEnded, now); }

  void expire(Nanos now) override {
    for (Session* session : sessions_) session->expire(now);
  }

  void finish(Ending /*ending*/, Nanos now) override {
    for (Session* session : sessions_) session->cut(now);
  }

 private:
  /// A possible terminal. Without --proto, its CAN ids could belong to another device until the traffic proves
  /// otherwise.
  struct Candidate {
    NodeAddress address;
    bool confirmed = false;
    TrafficProbe traffic_probe;
    std::unique_ptr<Session> session;
  };
  struct Route {
    std::int16_t candidate = -1;
    Role from = Role::Plc;
  };

  void add_candidate(const NodeAddress& address, bool pinned) {
    if (routes_[address.id_of(Role::Plc)].candidate >= 0 || routes_[address.id_of(Role::Hmi)].candidate >= 0) return;
    for (const Role role : {Role::Plc, Role::Hmi}) {
      routes_[address.id_of(role)] = {static_cast<std::int16_t>(candidates_.size()), role};
    }
    candidates_.push_back({address, pinned});
  }

  [[gnu::noinline]] bool confirm(Candidate& candidate, Role from, const Frame& frame) {
    candidate.traffic_probe.observe(from, frame, reader_);
    return candidate.confirmed = candidate.traffic_probe.points() >= kPlausible;
  }

  [[gnu::noinline]] void start_session(Candidate& candidate) {
    candidate.session = std::make_unique<Session>(host_, candidate.address, maps_, timed_, previews_);
    sessions_.push_back(candidate.session.get());
  }

  Route route_of(const Frame& frame) const {
    return frame.can.extended || frame.can.remote || frame.can.id >= kCanIds ? Route{} : routes_[frame.can.id];
  }

  DissectorHost& host_;
  NameMaps maps_;
  bool timed_, previews_;
  std::array<Route, kCanIds> routes_;
  std::vector<Candidate> candidates_;
  std::vector<Session*> sessions_;
  CommandReader reader_;
};

}  // namespace

std::unique_ptr<Dissector> make_dissector(const DissectorSetup& setup) { return std::make_unique<BusDissector>(setup); }

}  // namespace fieldtap::lse
