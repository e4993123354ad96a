// How transfers begin and end. The steps in between are in sdo_follower_steps.cpp.
#include "dissectors/canopen/sdo/sdo_follower.h"

#include <fmt/core.h>

#include "dissectors/canopen/descriptors.h"
#include "dissectors/canopen/standard/abort_codes.h"
#include "dissectors/canopen/standard/code_names.h"
#include "fieldtap/common_findings.h"
#include "fieldtap/text.h"

namespace fieldtap::canopen {
namespace {

std::string spaced(Bytes frame) {
  TextBuffer out;
  out << SpacedHex{frame};
  return out.str();
}

/// Frees the memory of a large transfer, such as a firmware download.
template <class Item>
void release_if_large(std::vector<Item>& items) {
  constexpr std::size_t kMaxKeptCapacity = 4096;
  if (items.capacity() > kMaxKeptCapacity) items = std::vector<Item>();
}

}  // namespace

Finding second_response_finding(ObjectKey key, bool equal) {
  // CAN repeats a frame that was received correctly if an error hits its last bit, so equal responses prove little.
  return {&kDuplicateId, equal ? Severity::Note : Severity::Warning,
          fmt::format("one request for {} got two {} responses", key_text(key), equal ? "identical" : "different")};
}

void SdoFollower::feed(Role from, const Frame& frame) {
  if (from == Role::Hmi && take_extra_response(frame)) return;
  const bool request = from == Role::Plc && sdo::is_request(frame.data);
  if (from == Role::Plc && !request) {
    history_.note_continuation();
    if (take_missed_response(frame)) return;
  }
  if (state_ != State::Idle && state_ != State::Stray) {
    feed_open_transfer(from, frame);
  } else if (request && (state_ == State::Idle || !continues_block(from, frame.data))) {
    if (state_ == State::Stray) close_strays();
    open(frame);
  } else if (state_ == State::Idle) {
    start(State::Stray, frame);
    first_stray_ = Payload().add(frame.data);
  } else {
    add_frame(frame);
    if (transfer_.frames.size() >= kMaxStrayFrames) close_strays();
  }
  if (from == Role::Plc) last_from_client_ = frame.data[0];
}

bool SdoFollower::take_extra_response(const Frame& frame) {
  // Once data is flowing, a segment can look like a response.
  const bool before_data = state_ == State::Segments && progress_.turn == Role::Plc && transfer_.data().empty();
  const bool may_be_extra =
      before_data || state_ == State::Idle || state_ == State::AwaitingResponse || state_ == State::Stray;
  if (!may_be_extra || !sdo::has_header(frame.data)) return false;
  const bool open = state_ == State::AwaitingResponse;
  if (open && sdo::object_of(frame.data) == transfer_.key) return false;
  const std::uint8_t command = sdo::command_of(frame.data);
  const bool accepts = command == sdo::kUploadResponse || command == sdo::kDownloadResponse ||
                       command == sdo::kBlockSenderInitiate || command == sdo::kBlockReceiverInitiate;
  if (!accepts && (command != sdo::kAbort || before_data)) return false;
  const auto extra = history_.take(frame);
  if (!extra) return false;
  // Some servers refuse a request under the index that they served last. Others abort a transfer that they consider
  // still open.
  if (command == sdo::kAbort && extra->kind == ExtraSdoResponse::Kind::SecondDifferent && open) return false;
  // This is either a second node, or one node that responds with its previous object. Only the correct response, if it
  // follows, tells which.
  if (open && accepts && extra->kind != ExtraSdoResponse::Kind::Late) {
    if (progress_.unexpected.bytes().empty()) progress_.second_response = extra;
    return false;
  }
  listener_.on_extra_response(*extra, frame);
  return true;
}

/// Handles the master's timeout abort for a transfer that the node had completed.
bool SdoFollower::take_missed_response(const Frame& frame) {
  const auto key = history_.answered();
  if (busy() || !key || transfer_.result != SdoTransfer::Result::Ok) return false;
  if (frame.data[0] != sdo::kAbort || sdo::abort_code_of(frame.data) != sdo::kAbortTimeout) return false;
  if (sdo::object_of(frame.data) != *key && sdo::object_of(frame.data) != 0) return false;
  start(State::Idle, frame);
  transfer_.result = SdoTransfer::Result::Abort;
  flag_once(kSdoResponseMissed,
            fmt::format("the master aborted {} with a timeout, although the node had responded", key_text(*key)));
  listener_.on_strays(transfer_);
  return true;
}

[[gnu::noinline]] void SdoFollower::take_unexpected(Role from, const Frame& frame) {
  if (from == Role::Hmi && state_ == State::AwaitingResponse && progress_.unexpected.bytes().empty()) {
    progress_.unexpected.add(frame.data);
    transfer_.latency = frame.time - transfer_.first;
    return;
  }
  // An unexpected frame of the right kind is only a duplicate.
  const bool wrong_kind =
      state_ == State::Segments &&
      sdo::command_of(frame.data) != (transfer_.write ? sdo::kDownloadSegmentResponse : sdo::kSegment);
  if (from == Role::Hmi && wrong_kind && progress_.later_unexpected.bytes().empty())
    progress_.later_unexpected.add(frame.data);
  flag_once(kSdoStray, fmt::format("the {} sent {}, which does not fit this transfer",
                                   from == Role::Plc ? "master" : "node", spaced(frame.data)));
}

/// For a transfer that has failed. False if the node sent nothing wrong in it.
[[gnu::noinline]] bool SdoFollower::flag_wrong_response() {
  const Bytes response = (transfer_.answered ? progress_.later_unexpected : progress_.unexpected).bytes();
  if (response.empty()) return false;
  const bool other_object =
      !transfer_.answered && sdo::has_header(response) && sdo::object_of(response) != transfer_.key;
  flag_once(
      kSdoWrongResponse,
      fmt::format("the {} of {} got {} ({})", transfer_.write ? "write" : "read", key_text(transfer_.key),
                  other_object ? "a response for " + key_text(sdo::object_of(response)) : "the wrong type of response",
                  spaced(response)));
  return true;
}

void SdoFollower::feed_open_transfer(Role from, const Frame& frame) {
  const bool may_be_segment = may_be_in_block_ && state_ == State::AwaitingResponse;
  if (may_be_segment && (continues_block(from, frame.data) || frame.data[0] == sdo::kBlockAcknowledge)) {
    state_ = State::Stray;
    first_stray_ = Payload().add(transfer_.bytes);
    add_frame(frame);
  } else if (is_block_segment(from, frame.data)) {
    add_frame(frame);
    take_block_segment(frame.data);
  } else if (from == Role::Plc && sdo::is_request(frame.data)) {
    time_out("before the next request");
    open(frame);
  } else if (sdo::command_of(frame.data) == sdo::kAbort) {
    take_abort(from, frame);
  } else {
    add_frame(frame);
    if (!step(from, frame)) take_unexpected(from, frame);
  }
  if (!busy() || state_ == State::Stray) return;
  const bool too_long = transfer_.bytes.size() > sdo::kHeaderSize + sdo::kMaxSize + sdo::kSegmentSize;
  if (too_long || transfer_.frames.size() >= kMaxFrames) {
    flag_once(kCaptureLimit, "the SDO transfer is longer than 16 MiB; the rest is not reassembled");
    close();
  }
}

bool SdoFollower::continues_block(Role from, Bytes frame) const {
  const int sequence = sdo::parse_block_segment(frame).sequence;
  return from == Role::Plc && frame.size() == kFrameSize && sequence == last_from_client_ + 1;
}

[[gnu::noinline]] void SdoFollower::take_abort(Role from, const Frame& frame) {
  add_frame(frame);
  if (from == Role::Hmi && !transfer_.answered) {
    transfer_.answered = true;
    transfer_.latency = frame.time - transfer_.first;
    history_.add_answered(transfer_.key, transfer_.first, frame.data);
    // Some devices name no object.
    const ObjectKey named = sdo::has_header(frame.data) ? sdo::object_of(frame.data) : 0;
    if (named != 0 && named != transfer_.key) transfer_.abort_names = named;
  }
  transfer_.result = SdoTransfer::Result::Abort;
  transfer_.aborted_by = from;
  transfer_.abort_code = sdo::abort_code_of(frame.data);
  // Most masters have a shorter timeout than ours. The cause is still a missing response.
  if (from == Role::Plc && transfer_.abort_code == sdo::kAbortTimeout && progress_.turn == Role::Hmi) {
    return time_out("before the master's timeout");
  }
  if (from == Role::Plc) flag_wrong_response();
  close();
}

void SdoFollower::start(State state, const Frame& frame) {
  state_ = state;
  transfer_.first = frame.time;
  transfer_.shortest_frame = kFrameSize;
  transfer_.frames.clear();
  transfer_.findings.clear();
  add_frame(frame);
}

void SdoFollower::add_frame(const Frame& frame) {
  transfer_.last = frame.time;
  transfer_.frames.push_back(frame.no);
  transfer_.shortest_frame = std::min(transfer_.shortest_frame, frame.data.size());
}

void SdoFollower::open(const Frame& frame) {
  const Bytes request = frame.data;
  start(State::AwaitingResponse, frame);
  progress_ = {};
  transfer_.key = sdo::object_of(request);
  transfer_.write = sdo::is_write(request);
  transfer_.repeat = std::ranges::equal(request, unanswered_request_.bytes());
  transfer_.answered = false;
  transfer_.result = SdoTransfer::Result::Incomplete;
  transfer_.mode.reset();
  transfer_.abort_names.reset();
  transfer_.announced = transfer_.abort_code = std::nullopt;
  transfer_.bytes.assign(request.begin(), request.begin() + sdo::kHeaderSize);
  unanswered_request_ = Payload().add(request);
  progress_.crc = sdo::offers_crc(request);
  if (transfer_.write) {
    take_initiate(request);
  } else if (sdo::command_of(request) == sdo::kBlockReceiverInitiate) {
    transfer_.mode = sdo::Mode::Block;
    progress_.block_size = sdo::block_size_of(request);
  }
  listener_.on_request(transfer_);
}

[[gnu::noinline]] void SdoFollower::flag_once(const FindingDef& def, std::string text) {
  const auto same = [&](const Finding& finding) { return finding.def == &def; };
  if (std::ranges::none_of(transfer_.findings, same))
    transfer_.findings.push_back({&def, def.severity, std::move(text)});
}

[[gnu::noinline]] void SdoFollower::time_out(std::string_view how) {
  if (flag_wrong_response()) return close();
  if (state_ == State::AwaitingResponse) {
    flag_once(kSdoTimeout, fmt::format("no response for {} {}", key_text(transfer_.key), how));
  } else {
    flag_once(kSdoTimeout, fmt::format("the transfer of {} stopped after {}: no frame from the {} {}",
                                       key_text(transfer_.key), counted(transfer_.data().size(), "byte"),
                                       progress_.turn == Role::Plc ? "master" : "node", how));
  }
  close();
}

[[gnu::noinline]] void SdoFollower::succeed() {
  const std::size_t transferred = transfer_.data().size();
  if (!progress_.has_gap) {
    transfer_.result = SdoTransfer::Result::Ok;
    if (transfer_.announced.value_or(transferred) != transferred) {
      flag_once(kSdoSize, fmt::format("{} announced, but {} transferred",
                                      counted(transfer_.announced.value_or(0), "byte"), transferred));
    }
  }
  close();
}

[[gnu::noinline]] void SdoFollower::close() {
  if (progress_.resent > 0) {
    flag_once(kSdoRetransmit, fmt::format("{} segment{} not acknowledged", progress_.resent,
                                          progress_.resent == 1 ? " was" : "s were"));
  }
  const Bytes unexpected = progress_.unexpected.bytes();
  if (transfer_.answered && progress_.second_response) {
    const bool equal = progress_.second_response->kind == ExtraSdoResponse::Kind::SecondEqual;
    transfer_.findings.push_back(second_response_finding(progress_.second_response->key, equal));
  } else if (transfer_.answered && !unexpected.empty()) {
    flag_once(kSdoStray, fmt::format("the node sent {}, which does not fit this transfer", spaced(unexpected)));
  } else if (!transfer_.answered && unexpected.empty()) {
    history_.add_unanswered(transfer_.key, transfer_.first);
  }
  if (transfer_.answered) unanswered_request_ = {};
  may_be_in_block_ = (may_be_in_block_ && !transfer_.answered) || state_ == State::SubBlock;
  seen_request_ = true;
  state_ = State::Idle;
  listener_.on_transfer(transfer_);
  release_if_large(transfer_.bytes);
  release_if_large(transfer_.frames);
}

[[gnu::noinline]] void SdoFollower::close_strays() {
  const std::size_t more = transfer_.frames.size() - 1;
  const std::string seen = spaced(first_stray_.bytes()) + (more > 0 ? fmt::format(" and {} more", more) : "");
  if (seen_request_) {
    flag_once(kSdoStray, fmt::format("SDO frame {} arrived while no transfer was open", seen));
  } else {
    flag_once(kCapturePartial, fmt::format("SDO frame {} belongs to a transfer whose request was not captured", seen));
  }
  may_be_in_block_ = true;
  state_ = State::Idle;
  listener_.on_strays(transfer_);
}

void SdoFollower::expire() {
  if (state_ == State::Stray) {
    close_strays();
  } else if (busy()) {
    time_out("within " + format_duration(timeout_));
  }
}

void SdoFollower::node_restarted() {
  if (state_ == State::Stray) {
    close_strays();
  } else if (busy() && state_ != State::AwaitingResponse) {
    time_out("before the node's boot-up");
  }
}

void SdoFollower::interrupt(std::string_view why) {
  if (state_ == State::Stray) {
    close_strays();
  } else if (busy()) {
    if (!flag_wrong_response()) flag_once(kCapturePartial, fmt::format("{} during this transfer", why));
    close();
  }
  may_be_in_block_ = true;
  seen_request_ = false;
  history_ = {};
}

}  // namespace fieldtap::canopen
