#include "dissectors/modbus/transactions/exchange.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "fieldtap/common_findings.h"
#include "fieldtap/text.h"

namespace fieldtap::modbus {
namespace {

/// More requests than clients usually leave open at once.
constexpr std::uint16_t kMaxInFlight = 16;

bool expects_response(const Adu& adu, const Pdu& pdu, Framing framing) {
  if (adu.unit == kBroadcastUnit && !has_mbap(framing)) return false;
  return pdu.function->type != &kDiagnostics || pdu.bytes.size() < 3 || be16(pdu.bytes, 1) != kForceListenOnly;
}

bool has_framing_finding(const FramedMessage& message, const FindingDef& def) {
  return message.remark != nullptr && message.remark->def == &def;
}

/// A read or write of registers or bits that gets no finding of its own.
bool is_faultless_access(const Pdu& pdu) {
  return pdu.flaw == Flaw::None && pdu.bytes[0] < kExceptionBit && pdu.function->table != Table::None &&
         pdu.address + pdu.quantity <= kAddressesPerTable;
}

void add_findings(Record& record, const FramedMessage& message, const Pdu& pdu, const Request* request) {
  if (message.remark != nullptr) record.findings.push_back(*message.remark);
  const bool reported =
      pdu.flaw == Flaw::Size && (has_framing_finding(message, kBadLength) || has_framing_finding(message, kTruncated));
  if (!reported && (pdu.flaw != Flaw::None || pdu.is_exception() || pdu.address + pdu.quantity > kAddressesPerTable)) {
    flag_content(record, pdu, request);
  }
}

}  // namespace

Exchange::Exchange(const DissectorSetup& setup, Framing framing)
    : reporter_(setup, framing), start_unseen_(!setup.channel.from_start) {}

const Exchange::Pending* Exchange::request_for(const Adu& response) const {
  for (const auto* list : {&open_, &overdue_}) {
    for (const Pending& pending : *list) {
      if (has_same_id_or_unit(pending, response)) return &pending;
    }
  }
  return nullptr;
}

std::uint64_t Exchange::request(const FramedMessage& message, bool may_overtake) {
  const Adu& adu = message.adu;
  const Pdu pdu = read_pdu(adu, kClient);
  if (!open_.empty() || !overdue_.empty()) prepare_for_request(message, may_overtake);
  if (start_unseen_) {
    start_unseen_ = false;
    start_unseen_until_ = message.origin.last + reporter_.timeout();
    first_transaction_ = adu.transaction;
  }
  latest_transaction_ = adu.transaction;

  Record& record = reporter_.message(adu, pdu, message.origin, nullptr);
  const bool asks = record.asks = expects_response(adu, pdu, reporter_.framing());
  record.repeat = !overdue_.empty() && overdue_.back().no == latest_request_ && overdue_.back().same_as(adu);
  add_findings(record, message, pdu, nullptr);
  const bool writes = (record.traits & kWrites) != 0;
  if (!asks && !writes)
    record.flag(kBadValue, "a read was sent to unit 0, the broadcast address, so no unit will respond");
  request_before_ = std::exchange(latest_request_, reporter_.host().emit(record));
  if (asks) await_response(adu, pdu, message.origin.last, writes);
  return latest_request_;
}

void Exchange::await_response(const Adu& adu, const Pdu& pdu, Nanos sent, bool writes) {
  // With MBAP, a device responds as unit 0, but a gateway treats unit 0 as a broadcast.
  const bool excused = adu.unit == kBroadcastUnit && writes && !unit_zero_responds_;
  open_.push_back({{adu, pdu}, latest_request_, sent, excused});
  reporter_.host().wake_at(sent + reporter_.timeout());
}

bool Exchange::usual_request(const Adu& adu, const Frame& frame) {
  if (!open_.empty() || !overdue_.empty() || start_unseen_) return false;
  const Pdu pdu(adu.pdu, kClient);
  if (!is_faultless_access(pdu)) return false;
  latest_transaction_ = adu.transaction;
  Record& record = reporter_.access(adu, pdu, frame, nullptr);
  record.asks = true;
  const bool writes = (record.traits & kWrites) != 0;
  request_before_ = std::exchange(latest_request_, reporter_.host().emit(record));
  await_response(adu, pdu, frame.time, writes);
  return true;
}

bool Exchange::usual_response(const Adu& adu, const Frame& frame) {
  if (open_.size() != 1 || !overdue_.empty() || !timed()) return false;
  const Pending request = open_[0];
  const Nanos latency = std::max<Nanos>(0, frame.time - request.time);
  if (request.transaction != adu.transaction || latency > reporter_.timeout()) return false;
  const Pdu pdu(adu.pdu, kServer);
  if (!is_faultless_access(pdu) || request.mismatch(adu.unit, pdu) != Request::Mismatch::None) return false;
  open_.clear();
  matched_transaction_ = adu.transaction;
  unit_zero_responds_ |= adu.unit == kBroadcastUnit;
  Record& record = reporter_.access(adu, pdu, frame, &request);
  record.request = request.no;
  record.latency = latency;
  reporter_.host().emit(record);
  return true;
}

void Exchange::prepare_for_request(const FramedMessage& message, bool may_overtake) {
  const Nanos now = message.origin.first;
  if (open_.size() == kMaxOpen) {
    Record& record = reporter_.event(open_[0].unit, kClient, {now, now, {}});
    record.request = open_[0].no;
    reporter_.emit(
        record, kCaptureLimit,
        fmt::format("more than {} requests are waiting for a response; the oldest is no longer tracked", kMaxOpen));
    open_.erase(open_.begin());
  }
  if (mbap()) {
    drop_overdue_with_same_id(message.adu);
  } else {
    time_out_open_requests(now, may_overtake);
  }
}

void Exchange::note_unreadable_request(Nanos now) { time_out_open_requests(now, true); }

void Exchange::time_out_open_requests(Nanos now, bool may_overtake) {
  while (!open_.empty() && !(may_overtake && timed() && now - open_[0].time <= kAdapterSkew)) {
    const std::string wait = timed() ? ", " + format_duration(std::max<Nanos>(0, now - open_[0].time)) + " later" : "";
    time_out_oldest(now, "before the next request" + wait);
  }
}

/// Drops overdue requests with this transaction id, so that one lost response does not shift all later pairs.
void Exchange::drop_overdue_with_same_id(const Adu& adu) {
  if (overdue_.empty() && !open_[0].maybe_answered) return;
  const auto same_id = [&](const Pending& pending) { return pending.transaction == adu.transaction; };
  if (adu.transaction != latest_transaction_) {
    std::erase_if(overdue_, same_id);
  } else if (!open_.empty() && open_[0].maybe_answered) {
    time_out_oldest(open_[0].time, {});
    for (Pending& pending : overdue_) pending.last_resort |= same_id(pending);
  }
}

Exchange::Match Exchange::match(const Adu& adu, const Pdu& pdu, bool must_fit) {
  const auto fits = [&](const Pending& pending) {
    return has_same_id_or_unit(pending, adu) && pending.mismatch(adu.unit, pdu) == Request::Mismatch::None;
  };
  const auto alike = [&](const Pending& pending) { return has_same_id_or_unit(pending, adu); };
  const auto first = [](std::vector<Pending>& list, const auto& test) {
    for (std::size_t i = 0; i < list.size(); ++i) {
      if (test(list[i])) return Match{&list, i};
    }
    return Match{};
  };
  const Match open = first(open_, fits);
  const Match late = first(overdue_, [&](const Pending& pending) { return !pending.last_resort && fits(pending); });
  if (late.list != nullptr && open.list != nullptr) open_[open.index].maybe_answered = true;
  if (late.list != nullptr) return late;
  if (open.list != nullptr) return open;
  // If several requests have timed out, a serial unit responds to the last one.
  for (std::size_t i = overdue_.size(); i-- > 0;) {
    if (fits(overdue_[i])) return {&overdue_, i};
  }
  if (must_fit) return {};
  if (const Match any = first(open_, alike); any.list != nullptr) return any;
  if (mbap()) return first(overdue_, alike);
  return open_.empty() ? Match{} : Match{&open_, open_.size() - 1};
}

Exchange::Match Exchange::find_by_number(std::uint64_t no) {
  for (std::vector<Pending>* list : {&open_, &overdue_}) {
    const auto found = std::ranges::find(*list, no, &Pending::no);
    if (found != list->end()) return {list, static_cast<std::size_t>(found - list->begin())};
  }
  return {};
}

/// For a response whose transaction id no request has.
Exchange::Match Exchange::match_ignoring_transaction(const FramedMessage& message, const Pdu& pdu) {
  const Adu& adu = message.adu;
  const auto behind = static_cast<std::uint16_t>(first_transaction_ - adu.transaction);
  const bool sent_earlier = behind >= 1 && behind <= kMaxInFlight && message.origin.first <= start_unseen_until_ &&
                            !reporter_.channel().link->whole_reads;
  const bool duplicate = std::exchange(matched_transaction_, -1) == adu.transaction;
  if (!has_framing_finding(message, kWrongFraming) && (start_unseen_ || sent_earlier || duplicate)) return {};
  // A client that discards such responses times out before it sends again, so this belongs to the latest request.
  for (std::size_t i = open_.size(); i-- > 0;) {
    if (open_[i].mismatch(adu.unit, pdu) == Request::Mismatch::None) return {&open_, i};
  }
  return {};
}

const Exchange::Pending* Exchange::latest_overdue() const {
  if (overdue_.empty() || overdue_.back().excused) return nullptr;
  return overdue_.back().no == request_before_ || overdue_.back().no == latest_request_ ? &overdue_.back() : nullptr;
}

void Exchange::response(const FramedMessage& message, bool early) { respond(message, early, 0); }

void Exchange::respond(const FramedMessage& message, bool early, std::uint64_t request_no) {
  const Adu& adu = message.adu;
  const Pdu pdu = read_pdu(adu, kServer);
  const bool lacks_header = mbap() && has_framing_finding(message, kWrongFraming);
  Match found = request_no != 0 ? find_by_number(request_no) : lacks_header ? Match{} : match(adu, pdu, early);
  if (found.list != nullptr) {
    matched_transaction_ = adu.transaction;
  } else if (mbap()) {
    found = match_ignoring_transaction(message, pdu);
  }
  const auto [list, index] = found;
  if (list == nullptr) {
    unsolicited(message, pdu, early);
    return;
  }
  const Pending request = (*list)[index];
  list->erase(list->begin() + static_cast<std::ptrdiff_t>(index));
  if (mbap() && list == &open_ && !timed() && reporter_.channel().link->whole_reads) {
    // In a log without timestamps, the only sign of a timeout is that the program continues with a later transaction.
    for (std::size_t i = 0; i < index; ++i)
      time_out_oldest(message.origin.first, "before the response to a later request");
  } else if (!mbap() && list == &open_) {
    for (std::size_t i = 0; i < index; ++i) time_out_oldest(message.origin.first, "before the next request");
    std::erase_if(overdue_, [&](const Pending& earlier) {
      return (request.time - earlier.time) / kMaxTimeoutsLate > reporter_.timeout();
    });
  }
  unit_zero_responds_ |= adu.unit == kBroadcastUnit;

  Record& record = reporter_.message(adu, pdu, message.origin, &request);
  record.request = request.no;
  add_findings(record, message, pdu, &request);
  if (!has_framing_finding(message, kTruncated)) flag_mismatch(record, adu, pdu, request);
  if (mbap() && !lacks_header && adu.transaction != request.transaction) {
    record.flag(kWrongTransaction, fmt::format("the response has transaction id {}, but the request had {}",
                                               adu.transaction, request.transaction));
    const auto behind = static_cast<std::uint16_t>(request.transaction - adu.transaction);
    if (behind <= kMaxInFlight && adu.transaction != 0)
      record.flag(kDoubtfulPairing, "it may be the response to the earlier request with that id");
  }
  if (timed()) record.latency = std::max<Nanos>(0, message.origin.first - request.time);
  if (record.latency > reporter_.timeout()) {
    record.flag(kLateResponse, fmt::format("it came after {}; the timeout is {}", format_duration(record.latency),
                                           format_duration(reporter_.timeout())));
  } else if (list == &overdue_ && !request.excused && !request.maybe_answered) {
    record.flag(kLateResponse, mbap() ? "its last bytes arrived after the timeout" : "the client had stopped waiting");
  }
  reporter_.host().emit(record);
}

void Exchange::unsolicited(const FramedMessage& message, const Pdu& pdu, bool early) {
  const Adu& adu = message.adu;
  Record& record = reporter_.message(adu, pdu, message.origin, nullptr);
  add_findings(record, message, pdu, nullptr);
  const auto behind = static_cast<std::uint16_t>(first_transaction_ - adu.transaction);
  const bool sent_earlier = mbap() ? behind >= 1 && behind <= kMaxOpen : early;
  if (start_unseen_ || (sent_earlier && message.origin.first <= start_unseen_until_)) {
    record.flag(kUnsolicited, Severity::Note, "its request is not in the capture");
  } else if (mbap()) {
    record.flag(kUnsolicited, fmt::format("no pending request has transaction id {}", adu.transaction));
  } else {
    record.flag(kUnsolicited, fmt::format("no request to unit {} is pending", adu.unit));
  }
  reporter_.host().emit(record);
}

void Exchange::preview(const Adu& start, Role from, const Origin& origin) {
  const Pending* request = from == kServer ? request_for(start) : nullptr;
  Record& record = reporter_.message(start, Pdu(start.pdu, from), origin, request);
  record.request = request != nullptr ? request->no : 0;
  record.asks = from == kClient;
  reporter_.host().preview(record);
}

std::uint64_t Exchange::excuse_latest() {
  if (open_.empty()) return 0;
  open_.back().excused = true;
  return open_.back().no;
}

void Exchange::time_out_oldest(Nanos when, std::string_view reason) {
  Pending request = open_[0];
  open_.erase(open_.begin());
  request.last_resort = !mbap() || request.excused || request.maybe_answered;
  if (overdue_.size() == kMaxOverdue) overdue_.erase(overdue_.begin());
  overdue_.push_back(request);
  if (request.excused || request.maybe_answered) return;
  Record& record = reporter_.event(request.unit, kServer, {when, when, {}});
  record.request = request.no;
  record.add(kFunction, request.function);
  reporter_.emit(record, kNoResponse,
                 fmt::format("unit {} did not respond to {} {}", request.unit, request_in_words(request), reason));
}

void Exchange::lose(Role from, Nanos now) {
  if (from != kClient) {
    for (Pending& pending : open_) pending.excused = true;
  }
  if (from != kServer) {
    start_unseen_ = true;
    start_unseen_until_ = now + reporter_.timeout();
  }
}

void Exchange::expire(Nanos now) {
  const Nanos timeout = reporter_.timeout();
  while (!open_.empty() && open_[0].time + timeout < now) {
    time_out_oldest(open_[0].time + timeout, "within " + format_duration(timeout));
  }
  if (!open_.empty()) reporter_.host().wake_at(open_[0].time + timeout);
}

void Exchange::finish(Dissector::Ending ending, Nanos now) {
  if (ending == Dissector::Ending::ConnectionClosed) {
    while (!open_.empty()) time_out_oldest(now, "before the connection closed");
  }
  // In a program's log, a request has timed out if it was sent again, or if others followed and none got a response.
  const auto repeats_oldest = [&](const Pending& later) {
    return later.unit == open_[0].unit && later.digest == open_[0].digest;
  };
  while (reporter_.channel().link->whole_reads && open_.size() > 1 &&
         (matched_transaction_ < 0 || std::any_of(open_.begin() + 1, open_.end(), repeats_oldest))) {
    time_out_oldest(now, "before the next request");
  }
  for (const Pending& request : open_) {
    if (request.excused || request.maybe_answered) continue;
    Record& record = reporter_.event(request.unit, kServer, {now, now, {}});
    record.request = request.no;
    reporter_.emit(record, kCapturePartial, "the capture ends before the response to " + request_in_words(request));
  }
  open_.clear();
}

}  // namespace fieldtap::modbus
