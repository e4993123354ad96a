#include "dissectors/modbus/serial_line.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "dissectors/common_findings.h"
#include "dissectors/modbus/dissectors.h"
#include "dissectors/modbus/rtu_search.h"
#include "dissectors/modbus/survey.h"

namespace fieldtap::modbus {
namespace {

/// No client gives up sooner.
constexpr Nanos kShortestPatience = 200 * kMillisecond;
/// About what a byte takes at 4800 baud.
constexpr Nanos kSlowByte = 2 * kMillisecond;
constexpr std::uint8_t kHighestUnit = 247;

/// Role::Unknown if the PDU suits both roles equally.
Role sender_by_content(Bytes pdu) {
  if (pdu[0] >= kExceptionBit) return kServer;
  const bool request = pdu_size(pdu, kClient) == pdu.size(), response = pdu_size(pdu, kServer) == pdu.size();
  if (request != response) return request ? kClient : kServer;
  if (function_of(pdu[0]).echoed || could_begin_pdu(pdu, kClient) == could_begin_pdu(pdu, kServer))
    return Role::Unknown;
  return !request ? Role::Unknown : could_begin_pdu(pdu, kClient) ? kClient : kServer;
}

}  // namespace

SerialLine::SerialLine(const DissectorSetup& setup, Framing framing)
    : exchange_(setup, framing), server_port_(server_port_of(setup)) {}

void SerialLine::survey(std::span<const Frame> ahead) {
  const Survey seen(reporter().framing(), reporter().channel(), ahead);
  surveyed_ = true;
  echoes_ = seen.echoes;
  if (reporter().channel().medium != Medium::Serial) {
    client_ = seen.client_on_network(server_port_);
    reporter().set_client(client_);
  } else if (seen.forward_votes != 0) {
    client_ = seen.forward_votes > 0 ? Direction::Forward : Direction::Backward;
  }
}

Role SerialLine::sender_of(Direction direction) const {
  if (one_wire_ || direction == Direction::Shared || client_ == Direction::Shared) return Role::Unknown;
  return direction == client_ ? kClient : kServer;
}

Role SerialLine::likely_sender(std::uint8_t unit, Bytes pdu, Direction direction) const {
  const Role by_direction = sender_of(direction);
  if (by_direction == kClient) return kClient;
  for (const Request& request : exchange_.open()) {
    if (request.unit != unit || request.function != (pdu[0] & ~kExceptionBit)) continue;
    if (pdu[0] != request.function || !function_of(pdu[0]).reads()) return kServer;
    // The request itself may come again, and its address may look like the byte count.
    if (pdu.size() >= 5 && request.digest == Request::digest_of(pdu.first(5))) return kClient;
    if (pdu.size() < 2 || pdu[1] + 2U == request.response_size()) return kServer;
  }
  return by_direction == kServer ? kServer : kClient;
}

bool SerialLine::may_address(std::uint8_t unit, std::uint8_t function, Role from) const {
  if (unit == kBroadcastUnit) return from == kClient && (function_of(function).type->traits & kWrites) != 0;
  return unit <= kHighestUnit || seen_[unit];
}

bool SerialLine::may_be_early(const Adu& adu, Nanos ended, Direction direction) const {
  const ChannelInfo& channel = exchange_.reporter().channel();
  if (sender_of(direction) != kServer || channel.medium != Medium::Serial || !channel.link->timed) return false;
  if (now_ - ended > kAdapterSkew) return false;
  const Pdu pdu(adu.pdu, kServer);
  const auto open = exchange_.open();
  return std::none_of(open.begin(), open.end(), [&](const Request& request) {
    return request.same_as(adu) || request.misfit(adu.unit, pdu) == Request::Misfit::None;
  });
}

bool SerialLine::take_as_echo(const Arrival& arrival, Direction direction, bool only_request) {
  if (!latest_ || !latest_->same_as(arrival.adu)) return false;
  const bool timed = reporter().channel().link->timed;
  const bool came_back = direction != latest_direction_;
  // A tap may stamp a frame with the time of its last byte.
  const Nanos on_the_wire = echoes_ ? static_cast<Nanos>(arrival.adu.bytes.size()) * kSlowByte : 0;
  const bool at_once = timed && arrival.origin.first - latest_->time < kEchoWindow + on_the_wire;
  if (came_back) {
    if (!only_request && !echoes_ && arrival.adu.unit != kBroadcastUnit) return false;
  } else if (!echoes_ || (timed && !at_once)) {
    const bool shared = direction == Direction::Shared || one_wire_;
    if (!(only_request && at_once && shared && arrival.adu.unit != kBroadcastUnit)) return false;
    // One quick retry does not make an echoing line of one that has just shown otherwise.
    if (std::exchange(answered_without_echo_, false)) return false;
  }
  echoes_ |= only_request;
  Record& record = reporter().event(arrival.adu.unit, kClient, arrival.origin);
  record.request = latest_->no;
  record.bytes = arrival.adu.bytes;
  if (arrival.remark != nullptr) record.findings.push_back(*arrival.remark);
  record.findings.insert(record.findings.begin(), {&kEcho, kEcho.severity, request_in_words(*latest_) + " came back"});
  reporter().host().emit(record);
  latest_.reset();
  return true;
}

Role SerialLine::judge_ambiguous(const Arrival& arrival, Direction direction) const {
  if (const Role by_direction = sender_of(direction); by_direction != Role::Unknown) return by_direction;
  if (damaged_from_ == kClient && arrival.origin.first - damaged_at_ < kShortestPatience) return kServer;
  if (exchange_.open().empty() || damaged_from_ != Role::Unknown) return kClient;
  const Adu& adu = arrival.adu;
  const Exchange::Pending& request = exchange_.open().back();
  if (request.unit != adu.unit || request.function != adu.pdu[0]) return kClient;
  const Pdu pdu(adu.pdu, kServer);
  const Nanos waited = arrival.origin.first - request.time;
  const bool gave_up = waited > std::max(kShortestPatience, 4 * slowest_answer_);
  if (!request.same_as(adu)) {
    if (pdu.flaw == Flaw::Size || request.misfit(adu.unit, pdu) == Request::Misfit::None) return kServer;
    // A unit that limits a written value answers with another, at once and for the same address.
    const bool limited = pdu.function->echoed && pdu.address == request.address && answering_[adu.unit] && !gave_up;
    return limited && exchange_.reporter().channel().link->timed ? kServer : kClient;
  }
  if (pdu.function->reads()) return kClient;
  // A copy is the response, unless it comes so slowly, and for so silent a unit, that it must be the client's retry.
  return gave_up && slowest_answer_ > 0 && !answering_[adu.unit] ? kClient : kServer;
}

void SerialLine::learn(Role sender, Direction direction, bool certain) {
  if (direction == Direction::Shared || (!certain && client_ != Direction::Shared)) return;
  const bool forward = (direction == Direction::Forward) == (sender == kClient);
  const Direction client = forward ? Direction::Forward : Direction::Backward;
  if (!client_certain_) {
    client_ = client;
    client_certain_ = certain;
  } else if (sender == kServer) {
    one_wire_ = direction == latest_direction_;
  }
}

void SerialLine::accept(const Arrival& arrival, Direction direction) {
  const Adu& adu = arrival.adu;
  const Role by_content = sender_by_content(adu.pdu);
  if (take_as_echo(arrival, direction, by_content == kClient)) return;
  const Role sender = by_content != Role::Unknown ? by_content : judge_ambiguous(arrival, direction);
  const bool first = seen_.none();
  learn(sender, direction, by_content != Role::Unknown && !(first && echoes_));
  seen_[adu.unit] = true;
  const bool after_damage = std::exchange(damaged_from_, Role::Unknown) != Role::Unknown;
  const auto open = exchange_.open();
  if (sender == kServer) {
    if (!open.empty()) slowest_answer_ = std::max({slowest_answer_, arrival.origin.first - open.back().time, Nanos{1}});
    answering_[adu.unit] = true;
    const bool early = arrival.origin.frames.front() < request_frame_;
    answered_without_echo_ = latest_ && by_content == kServer && !after_damage && !maybe_echo_ && !early;
    if (answered_without_echo_ && !function_of(adu.pdu[0]).echoed && direction == latest_direction_) echoes_ = false;
    if (!early) latest_.reset();
    exchange_.response(arrival, early);
    return;
  }
  if (!open.empty()) answering_[open.back().unit] = false;
  const std::uint64_t no = exchange_.request(arrival, sender_of(direction) == kClient);
  maybe_echo_ = first || (latest_ && latest_->same_as(adu) && arrival.origin.first - latest_->time < kEchoWindow);
  latest_ = {{adu, Pdu(adu.pdu, kClient)}, no, arrival.origin.last};
  latest_direction_ = direction;
  request_frame_ = arrival.origin.frames.back();
  // The capture may have begun with the response to a write, which looks the same.
  if (first && by_content == Role::Unknown && direction == Direction::Shared) exchange_.excuse_latest();
}

void SerialLine::damaged(Bytes bytes, std::uint8_t unit, Role from, const Origin& origin, std::string text) {
  int owner = seen_[unit] ? unit : Reporter::kNoUnit;
  std::uint64_t request = 0;
  damaged_from_ = from;
  damaged_at_ = origin.last;
  if (from == kServer && !exchange_.open().empty()) {
    owner = exchange_.open().back().unit;
    request = exchange_.excuse_latest();
  } else {
    exchange_.lose(kClient, origin.last);
  }
  Record& record = reporter().garbage(owner, from, bytes, origin);
  record.request = request;
  reporter().emit(record, kBadCrc, std::move(text));
}

Finding SerialLine::noise(Bytes bytes) {
  TextBuffer text;
  text << "stray " << SpacedHex{bytes};
  return {&kLinkNoise, kLinkNoise.severity, text.str()};
}

void SerialLine::unframed(Bytes bytes, Direction direction, const Origin& origin, std::string_view cut) {
  const bool few = bytes.size() <= kMostNoiseBytes;
  if (few && (cut.empty() || std::all_of(bytes.begin(), bytes.end(), is_stray))) {
    Record& record = reporter().event(Reporter::kNoUnit, sender_of(direction), origin);
    record.bytes = bytes;
    reporter().emit(record, kLinkNoise, noise(bytes).text);
    return;
  }
  Record& record = reporter().garbage(Reporter::kNoUnit, sender_of(direction), bytes, origin);
  if (cut.empty()) {
    reporter().emit(record, kLinkGarbage, fmt::format("{} bytes are no Modbus frame", bytes.size()));
  } else {
    reporter().emit(record, kCapturePartial, std::string(cut));
  }
}

}  // namespace fieldtap::modbus
