#include "dissectors/modbus/rules/traffic_log.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "dissectors/modbus/records/reporter.h"
#include "fieldtap/common_findings.h"

namespace fieldtap::modbus {
namespace {

std::size_t slot_of(const Access& access) {
  return ((std::uint32_t{access.address} << 16 | access.quantity << 8 | access.function) * 0x9E3779B1U >> 16) %
         UnitLog::kPolls;
}

PollLog* own_poll(UnitLog& unit, const Access& access) { return const_cast<PollLog*>(unit.poll_of(access)); }

void time_poll(UnitLog& unit, const Access& access, const Record& request) {
  if (unit.polls.empty()) unit.polls.resize(UnitLog::kPolls);
  PollLog& poll = unit.polls[slot_of(access)];
  if (poll.sent > 0 && poll.access != access) return;
  poll.access = access;
  const Nanos interval = request.time - std::exchange(poll.last, request.time);
  if (poll.sent++ == 0 || request.repeat) return;
  if (const BusLog::Pending& before = unit.bus->latest; before.unit != nullptr && !before.disturbed) {
    const std::uint64_t follows = std::uint64_t{before.unit->conversation->device_id + 1} << 16 | before.access.address;
    unit.bus->reorderings += poll.follows != 0 && poll.follows != follows;
    poll.follows = follows;
  }
  ++unit.recurrences;
  // A majority vote finds the usual interval, even if lost requests make some intervals longer.
  if (std::abs(interval - poll.period) <= poll.period / 8) {
    poll.agreeing = std::min(poll.agreeing + 1, 16);
    poll.period += (interval - poll.period) / 4;
  } else if (--poll.agreeing < 0) {
    poll.agreeing = 0;
    poll.period = interval;
  }
}

[[gnu::noinline]] void log_framing_flaws(UnitLog& unit, const Record& record) {
  if (record.has(kBadCrc)) unit.swapped.of(record.from).add(record);
  if (record.has(kTruncated)) unit.truncated.of(record.from).add(record);
  if (record.has(kWrongFraming)) unit.foreign_framing.of(record.from).add(record);
}

void log_request(UnitLog& unit, const Record& record) {
  BusLog& bus = *unit.bus;
  const Access access = Access::of(record);
  ++unit.requests;
  ++bus.requests;
  unit.mirrored_requests += function_of(access.function).echoed;
  (record.fields()[1].def == &kTransaction ? bus.mbap_requests : bus.rtu_requests) = true;
  time_poll(unit, access, record);
  bus.previous = bus.latest;
  // The end of the client's address is its port, which tells its connections apart.
  const Bytes source = bytes_of(record.source);
  const std::size_t client = source.size() < 5 ? 0 : std::size_t{le32(source, source.size() - 5)} << 8 | source.back();
  bus.latest = {record.no, &unit, access, record.end_time, record.bytes.size(), client, record.asks};
  if (record.findings.empty()) return;
  log_framing_flaws(unit, record);
  if (record.has(kBadValue) || record.has(kBadLength)) unit.malformed.requests.add(record);
}

void log_exception(UnitLog& unit, const Record& record, const Access& access) {
  const auto code = static_cast<std::uint8_t>(record.integer(kExceptionCode));
  auto found = std::ranges::find_if(
      unit.exceptions, [&](const ExceptionLog& each) { return each.code == code && each.access == access; });
  if (found == unit.exceptions.end()) {
    // Each code keeps at least one entry, however many ranges are refused.
    if (unit.exceptions.size() >= UnitLog::kMaxExceptions &&
        std::ranges::count(unit.exceptions, code, &ExceptionLog::code) > 0) {
      ++unit.unlisted_exceptions;
      return;
    }
    found = unit.exceptions.insert(found, {access, code, {}, unit.recurrences == 0});
  }
  found->seen.add(record);
}

[[gnu::noinline]] void log_late(UnitLog& unit, const Record& record, const Access& access) {
  BusLog& bus = *unit.bus;
  unit.late.add(record);
  bus.very_late += record.latency > 3 * unit.usual_latency + 100 * kMillisecond;
  if (record.latency != Record::kNoLatency) {
    unit.least_late = std::min(unit.least_late, record.latency);
    unit.most_late = std::max(unit.most_late, record.latency);
  }
  if (bus.latest.no <= record.request) return;
  if (record.latency != Record::kNoLatency) {
    const Nanos sent = record.time - record.latency;
    const Nanos next = bus.previous.no > record.request ? bus.previous.ended : bus.latest.ended;
    // Requests that are in flight together are no sign that the client gave up.
    if (bus.mbap_requests && !record.link().whole_reads && next - sent < 100 * kMillisecond) return;
    unit.client_wait = next - sent;
  }
  unit.overtaken.add(record);
  const Access& next = bus.latest.access;
  if (!bus.mbap_requests && bus.latest.open && bus.latest.unit == &unit && next.function == access.function &&
      next.quantity == access.quantity && next.address != access.address && function_of(next.function).reads()) {
    unit.mistakable.add(record);
  }
}

/// The EMAC200 leaves the request's length in the header, and has a fixed size for each of its two blocks.
bool has_emac200_quirk(const Record& record, const Access& access) {
  const bool named = record.conversation->spec.starts_with(kEmac200Dialect);
  const std::size_t size = emac200_response_size(record.bytes);
  const Field* values = record.find(kValues);
  return size == record.bytes.size() && values != nullptr && values->count >= access.quantity &&
         (named || values->count > 1 || access.address == 0);
}

/// Header and byte count agree on more bytes than came.
bool is_short_mbap(const Record& record) {
  const Bytes bytes = record.bytes;
  return record.find(kTransaction) != nullptr && bytes.size() > kMinMbapAdu && declared_size(bytes) > bytes.size() &&
         kMbapSize + pdu_size(bytes.subspan(kMbapSize), kServer) == declared_size(bytes);
}

void log_mismatch(UnitLog& unit, const Record& record, const Access& access) {
  const Field* values = record.find(kValues);
  const bool registers = values != nullptr && values->packing == Packing::BigEndianWords && access.quantity > 0;
  const std::int64_t responder = record.integer(kUnit);
  const UnitLog* before = unit.bus->last_responder;
  if (responder != unit.conversation->address && before != nullptr && before->conversation->address == responder) {
    (*std::ranges::find(unit.bus->units, before))->second_responses.add(record);
  } else if (registers && (values->count == 2U * access.quantity || values->count == 4U * access.quantity)) {
    unit.wide.add(record);
    unit.width = 2 * values->count / access.quantity;
  } else {
    unit.mismatches.add(record);
  }
}

[[gnu::noinline]] void log_flawed_response(UnitLog& unit, const Record& record) {
  BusLog& bus = *unit.bus;
  const Access access = Access::of(record);
  log_framing_flaws(unit, record);
  if (record.has(kTruncated) && bus.latest.echoed) ++unit.truncated_by_echo;
  if (record.has(kException)) log_exception(unit, record, access);
  if (record.has(kLateResponse)) log_late(unit, record, access);
  if (record.has(kLinkNoise)) unit.strays.add(record);
  if (record.has(kWrongTransaction)) {
    unit.wrong_transactions.add(record);
    unit.stale_transactions += record.has(kDoubtfulPairing);
    const std::int64_t before = std::exchange(unit.wrong_transaction, record.integer(kTransaction));
    unit.transaction_is_constant &= before < 0 || before == unit.wrong_transaction;
  }
  if (record.has(kUnsolicited)) {
    bus.unsolicited.add(record);
    if (record.has_finding_of(Severity::Warning) && bus.last_responder == &unit && !bus.latest.open)
      unit.second_responses.add(record);
  }
  if (record.has(kBadLength) && has_emac200_quirk(record, access)) {
    unit.quirks.add(record);
  } else if (record.has(kBadLength)) {
    (is_short_mbap(record) ? unit.truncated : unit.malformed).responses.add(record);
  } else if (record.has(kMismatch)) {
    log_mismatch(unit, record, access);
  }
}

/// Over TCP, requests may overlap. But the same request again on the same connection means that the client timed out.
bool was_retried(const BusLog& bus, const Record& response) {
  return bus.mbap_requests && response.request == bus.previous.no && bus.latest.unit == bus.previous.unit &&
         bus.latest.access == bus.previous.access && bus.latest.client == bus.previous.client &&
         bus.latest.ended - bus.previous.ended >= 100 * kMillisecond && !response.has(kLateResponse);
}

void log_response(UnitLog& unit, const Record& record) {
  BusLog& bus = *unit.bus;
  ++unit.responses;
  ++bus.responses;
  const bool flagged = !record.findings.empty();
  if (flagged) log_flawed_response(unit, record);
  // A program that always reads each response one request too late has lost sync after a timeout.
  bus.lag = record.request != 0 && record.request == bus.previous.no && bus.latest.open ? bus.lag + 1 : 0;
  const bool lags = bus.lag >= 2 && bus.mbap_requests && record.link().whole_reads && !record.has(kLateResponse);
  if (lags || was_retried(bus, record)) log_late(unit, record, bus.previous.access);
  if (!flagged || !record.has_finding_of(Severity::Warning)) unit.accepted.add(record);
  BusLog::Pending& sent = record.request == bus.latest.no ? bus.latest : bus.previous;
  if (record.request == 0 || record.request != sent.no) return;
  sent.open = false;
  bus.last_responder = &unit;
  if (PollLog* poll = own_poll(unit, sent.access)) ++poll->responses;
  if (&sent == &bus.latest && (!flagged || !record.has(kLateResponse))) {
    unit.longest_on_time = std::max(unit.longest_on_time, record.latency);
    const Nanos step = std::max(unit.usual_latency / 8, kMillisecond / 8);
    unit.usual_latency += unit.usual_latency == 0 ? record.latency : record.latency > unit.usual_latency ? step : -step;
  }
}

bool lacks_only_its_unit(Bytes bytes, const BusLog::Pending& request) {
  if (bytes.empty() || bytes.size() >= kMaxRtuAdu || (bytes[0] & ~kExceptionBit) != request.access.function)
    return false;
  ByteVector whole{static_cast<std::uint8_t>(request.unit->conversation->address)};
  append(whole, bytes);
  return has_valid_crc(whole);
}

[[gnu::noinline]] void log_garbage(UnitLog& unit, const Record& record) {
  BusLog& bus = *unit.bus;
  if (!record.has_finding_of(Severity::Warning)) return;
  ++bus.damage;
  bus.last_responder = nullptr;
  if (bus.latest.open && lacks_only_its_unit(record.bytes, bus.latest)) {
    bus.latest.unit->missing_unit.add(record);
  } else if (record.has(kBadCrc)) {
    unit.damaged.of(record.from).add(record);
    const std::uint64_t digest = Request::digest_of(record.bytes);
    unit.same_damage += std::exchange(unit.last_damage_digest, digest) == digest;
    if (record.request == bus.latest.no) bus.latest.open = false;
  } else if (bus.latest.open && record.from != kClient && !bus.latest.disturbed) {
    bus.latest.unit->unreadable_replies.add(record);
  }
  bus.latest.disturbed = true;
}

[[gnu::noinline]] void log_event(UnitLog& unit, const Record& record) {
  BusLog& bus = *unit.bus;
  // A tap sees stray bytes on healthy lines too, but here they are all that the program received for its request.
  if (record.link().whole_reads && record.from == kServer && bus.latest.open && record.has(kLinkNoise) &&
      !std::exchange(bus.latest.disturbed, true)) {
    bus.latest.unit->unreadable_replies.add(record);
  }
  if (record.has(kEcho)) {
    unit.echoes.add(record);
    bus.latest.echoed |= record.request == bus.latest.no;
  }
  if (!record.has(kNoResponse) || record.request != bus.latest.no) return;
  if (PollLog* poll = own_poll(unit, bus.latest.access)) ++poll->missed;
  if (bus.mbap_requests || bus.latest.disturbed || !record.link().timed) return;
  // Only the shortest waits can show a second client.
  const BusLog::Timeout timeout{&unit, record.time - bus.latest.ended, record.no};
  if (bus.timeouts.size() < BusLog::kMaxTimeouts) return bus.timeouts.push_back(timeout);
  BusLog::Timeout& longest = *std::ranges::max_element(bus.timeouts, {}, &BusLog::Timeout::wait);
  if (timeout.wait < longest.wait) longest = timeout;
}

}  // namespace

Access Access::of(const Record& record) {
  Access access;
  for (const Field& field : record.fields()) {
    if (field.def == &kFunction) access.function = static_cast<std::uint8_t>(field.integer);
    if (field.def == &kQuantity) access.quantity = static_cast<std::uint16_t>(field.integer);
    if (field.def != &kAddress) continue;
    access.address = static_cast<std::uint16_t>(field.integer);
    access.addressed = true;
  }
  return access;
}

std::string Access::in_words() const {
  const Function& known = function_of(function);
  if (!known.known()) return fmt::format("function {}", function);
  if (!addressed) return std::string(known.type->name);
  if (quantity <= 1) return fmt::format("{} {}", known.type->name, address);
  return fmt::format("{} {}..{}", known.type->name, address, address + quantity - 1);
}

Occurrences& BySide::of(Role sender) { return sender == kClient ? requests : responses; }

const PollLog* UnitLog::poll_of(const Access& access) const {
  if (polls.empty()) return nullptr;
  const PollLog& poll = polls[slot_of(access)];
  return poll.sent > 0 && poll.access == access ? &poll : nullptr;
}

[[gnu::noinline]] UnitLog& TrafficLog::add_unit(const Conversation& conversation) {
  BusLog*& bus = by_place_[{conversation.link, conversation.server}];
  if (bus == nullptr) bus = &buses_.emplace_back();
  UnitLog& unit = units_.emplace_back();
  unit.conversation = &conversation;
  unit.bus = bus;
  bus->units.push_back(&unit);
  if (conversation.device_id >= by_device_.size()) by_device_.resize(conversation.device_id + 1);
  return *(by_device_[conversation.device_id] = &unit);
}

void TrafficLog::observe(const Record& record) {
  const std::uint32_t id = record.conversation->device_id;
  UnitLog& unit =
      id < by_device_.size() && by_device_[id] != nullptr ? *by_device_[id] : add_unit(*record.conversation);
  if (record.type == &kEvent) return log_event(unit, record);
  if (record.type == &kGarbage) return log_garbage(unit, record);
  record.from == kClient ? log_request(unit, record) : log_response(unit, record);
}

}  // namespace fieldtap::modbus
