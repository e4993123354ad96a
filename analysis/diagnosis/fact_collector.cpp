#include "analysis/diagnosis/fact_collector.h"

#include <algorithm>
#include <utility>

#include "dissectors/bare_link.h"
#include "fieldtap/common_findings.h"

namespace fieldtap::diagnosis {
namespace {

constexpr Nanos kMaxRetryDelay = 2 * kSecond;

Symptom symptom_of(const FindingDef& def, const Diagnoser* diagnoser) {
  if (&def == &kLinkGarbage || &def == &kLinkLineError || &def == &kCanError || &def == &kCanBusOff) {
    return Symptom::Damage;
  }
  return diagnoser != nullptr ? diagnoser->symptom_of(def) : Diagnoser::usual_symptom_of(def);
}

}  // namespace

bool is_bare_protocol(const Protocol& protocol) {
  return &protocol == &bare::can() || &protocol == &bare::serial() || &protocol == &bare::net();
}

bool LinkFacts::is_one_sided() const {
  bool device_heard = false, peer_heard = false, unanswered = false;
  for (const DeviceFacts* device : devices) {
    device_heard |= device->heard.count > 0;
    peer_heard |= device->peer_heard.count > 0;
    unanswered |= std::ranges::any_of(device->findings, [](const FindingFacts& each) {
      return each.def->tally == Tally::Unanswered && each.severity != Severity::Note;
    });
  }
  return device_heard != peer_heard && (unanswered || messages > 2);
}

std::vector<FindingGroup> FactCollector::finding_groups() const {
  std::vector<FindingGroup> groups;
  for (const Device& device : devices_) {
    for (std::size_t i = 0; i < device.findings.size(); ++i) {
      const FindingFacts& facts = device.findings[i];
      const FindingExtent& extent = device.extents[i];
      groups.push_back({facts.def, facts.severity, extent.first_conversation, facts.seen.count, extent.earliest,
                        extent.latest, facts.seen.first_record, facts.first_text});
    }
  }
  return groups;
}

[[gnu::noinline]] FactCollector::Device& FactCollector::add_device(const Conversation& conversation) {
  const Protocol* protocol = conversation.protocol;
  Device& device = devices_.emplace_back();
  device.conversation = &conversation;
  device.role = protocol->device_role;
  device.bare = is_bare_protocol(*protocol);
  device.on = &links_[conversation.link];
  device.on->devices.push_back(&device);
  if (device.on->any_conversation == nullptr || !device.bare) device.on->any_conversation = &conversation;
  if (protocol->make_diagnoser != nullptr) {
    auto known = std::ranges::find_if(diagnosers_, [&](const auto& entry) { return entry.first == protocol; });
    if (known == diagnosers_.end()) known = diagnosers_.emplace(known, protocol, protocol->make_diagnoser());
    device.diagnoser = known->second.get();
  }
  if (conversation.device_id >= by_id_.size()) by_id_.resize(conversation.device_id + 1);
  return *(by_id_[conversation.device_id] = &device);
}

void FactCollector::observe(const Record& record) {
  const std::uint32_t id = record.conversation->device_id;
  Device& device = id < by_id_.size() && by_id_[id] != nullptr ? *by_id_[id] : add_device(*record.conversation);
  const bool flagged = !record.findings.empty();
  const bool silent = flagged && device.diagnoser != nullptr && device.diagnoser->reports_silence(record);
  if (record.is_message() && !device.bare) count_message(device, record, silent);
  if (flagged) count_findings(device, record, silent);
  if (device.diagnoser != nullptr) device.diagnoser->observe(record);
}

void FactCollector::count_message(Device& device, const Record& record, bool silent) {
  LinkFacts& link = *device.on;
  if (record.link().timed) link.clock.add_message(record, link.last_message, device.keep_alives);
  ++link.messages;
  link.last_message = record.end_time;

  const bool from_device = record.from == device.role;
  // A transfer that is one record holds its own response.
  const bool holds_response =
      record.request == 0 && (record.latency != Record::kNoLatency ||
                              (device.diagnoser != nullptr && device.diagnoser->was_acknowledged(record)));
  if (record.asks && from_device) device.latest_own_request = record.no;
  if (record.asks && !from_device) {
    device.requests.add(record);
    device.visits += std::exchange(link.last_asked, device.id()) != device.id();
  }
  // The same request in the next poll cycle is not a retry of the lost one.
  device.repeats += record.repeat && (!device.misses_since || record.time - device.misses.last_time < kMaxRetryDelay);
  if (silent) return;
  if (from_device || holds_response) count_sign_of_life(device, record);
  if (!from_device || holds_response) device.peer_heard.add(record);
  if (record.request == 0 && !holds_response) {
    link.reports += from_device && record.findings.empty();
  } else if (record.findings.empty() || !record.has_finding_of(Severity::Error)) {
    device.answered.add(record);
    ++link.responses;
  } else {
    ++link.flawed_responses;
  }
}

void FactCollector::count_sign_of_life(Device& device, const Record& record) {
  if (device.misses_since.count >= DeviceFacts::kMissesOfAnOutage && device.heard) {
    ++device.outages;
    device.outage_misses += device.misses_since.count;
    if (device.misses_since.count > device.longest_outage.count) device.longest_outage = device.misses_since;
  } else if (device.heard && !device.misses_since) {
    device.cycle = std::max(device.cycle - device.cycle / 64, record.time - device.heard.last_time);
  }
  device.misses_since.count = 0;
  device.heard.add(record);
}

void FactCollector::count_miss(Device& device, const Record& record) {
  const std::uint64_t request = record.is_message() && record.request == 0 ? record.no : record.request;
  const bool peer_is_silent =
      request != 0 && (request == device.latest_own_request || (request == record.no && record.from == device.role));
  if (peer_is_silent || (request != 0 && std::exchange(device.latest_missed, request) == request)) return;
  device.misses.add(record);
  device.misses_since.add(record);
}

[[gnu::noinline]] void FactCollector::count_findings(Device& device, const Record& record, bool silent) {
  bool missed = silent;
  for (const Finding& finding : record.findings) {
    auto facts = std::ranges::find_if(device.findings, [&](const FindingFacts& each) {
      return each.def == finding.def && each.severity == finding.severity;
    });
    if (facts == device.findings.end()) {
      facts = device.findings.insert(
          facts, {finding.def, finding.severity, symptom_of(*finding.def, device.diagnoser), {}, 0, finding.text});
      device.extents.push_back({record.conversation, record.time, record.time});
    }
    FindingExtent& extent = device.extents[static_cast<std::size_t>(facts - device.findings.begin())];
    extent.earliest = std::min(extent.earliest, record.time);
    extent.latest = std::max(extent.latest, record.time);
    facts->seen.add(record);
    facts->from_device += record.from == device.role;
    if (finding.severity == Severity::Note) continue;
    missed |= facts->symptom == Symptom::Miss;
    device.on->clock.add_finding(record, *finding.def, facts->symptom);
    if (finding.def == &kCanError) {
      ++device.on->undecoded.can_errors;
      device.on->missing_acknowledges += finding.text.find(bare::kNotAcknowledged) != std::string::npos;
    }
  }
  if (missed) count_miss(device, record);
  if (record.type != &kGarbage) return;
  if (record.has(kLinkGarbage)) device.on->undecoded.add_garbage(record.bytes);
  // A damaged response still shows that the device is there.
  if (device.is_device() && record.from == device.role && record.request != 0) count_sign_of_life(device, record);
}

}  // namespace fieldtap::diagnosis
