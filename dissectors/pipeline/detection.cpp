#include "dissectors/pipeline/detection.h"

namespace fieldtap::pipeline {
namespace {

constexpr Evidence kMaxEvidence = 100;

bool is_network(Medium medium) { return medium == Medium::Tcp || medium == Medium::Udp; }

bool fits_link(const Candidate& candidate, const ChannelInfo& channel) {
  if ((candidate.entry.dialect->media & on(channel.medium)) == 0) return false;
  const auto link = candidate.choice.options.text("link");
  return !link || *link == channel.link->name;
}

}  // namespace

Detection::Detection(const std::vector<ProtocolChoice>& choices) {
  for (const DialectEntry& entry : all_dialects()) {
    if (entry.dialect->probe == nullptr || entry.dialect->only_by_name) continue;
    detectable_.push_back({entry, {std::string(entry.dialect->name), {}, false}});
  }
  for (const ProtocolChoice& choice : choices) {
    if (choice.pinned) pins_.push_back({find_dialect(choice.dialect), choice});
  }
  for (const ProtocolChoice& defaults : choices) {
    if (defaults.pinned) continue;
    for (std::vector<Candidate>* candidates : {&pins_, &detectable_}) {
      for (Candidate& candidate : *candidates) {
        if (candidate.choice.dialect != defaults.dialect) continue;
        for (const auto& [key, value] : defaults.options.entries()) {
          if (!candidate.choice.options.text(key)) candidate.choice.options.set(key, value);
        }
      }
    }
  }
}

Candidates Detection::candidates_for(const ChannelInfo& channel) const {
  const bool network = is_network(channel.medium);
  Candidates by_port{{}, true, true}, by_link{{}, true, !network}, by_medium{{}, true, !network};
  for (const Candidate& pin : pins_) {
    if (!fits_link(pin, channel)) continue;
    if (network && serving_direction(pin, channel)) {
      by_port.list.push_back(&pin);
    } else if (!network || !pin.choice.options.text("port")) {
      // Several pinned protocols can share a bus. A serial line has only one, so a pin that names the line goes first.
      const bool names_line = channel.medium == Medium::Serial && pin.choice.options.text("link");
      (names_line ? by_link : by_medium).list.push_back(&pin);
    }
  }
  for (Candidates* pinned : {&by_port, &by_link, &by_medium}) {
    if (!pinned->list.empty()) return std::move(*pinned);
  }
  Candidates open;
  for (const Candidate& candidate : detectable_) {
    if (fits_link(candidate, channel)) open.list.push_back(&candidate);
  }
  return open;
}

Evidence evidence_for(const Candidate& candidate, const ChannelInfo& channel, std::span<const Frame> frames) {
  const auto probe = candidate.entry.dialect->probe;
  // A dialect without a probe cannot be detected, so the user's choice is accepted.
  return probe != nullptr ? probe(channel, frames) : kPlausible;
}

Verdict best_of(const Candidates& candidates, const ChannelInfo& channel, std::span<const Frame> frames) {
  if (candidates.forced && candidates.list.size() == 1) return {candidates.list[0], 0};
  Verdict best;
  for (const Candidate* candidate : candidates.list) {
    const Evidence evidence = evidence_for(*candidate, channel, frames);
    if (best.candidate == nullptr || evidence > best.evidence) best = {candidate, evidence};
    if (best.evidence >= kMaxEvidence) break;
  }
  return best;
}

std::optional<Direction> serving_direction(const Candidate& candidate, const ChannelInfo& channel) {
  const std::int64_t port =
      candidate.choice.options.integer("port", 1, 65535).value_or(candidate.entry.dialect->default_port);
  if (port != 0 && channel.ports[1] == port) return Direction::Backward;
  if (port != 0 && channel.ports[0] == port) return Direction::Forward;
  return std::nullopt;
}

}  // namespace fieldtap::pipeline
