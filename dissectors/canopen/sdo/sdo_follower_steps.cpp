// The transitions between an SDO request and the end of its transfer.
#include <fmt/core.h>

#include <utility>

#include "dissectors/canopen/descriptors.h"
#include "dissectors/canopen/sdo/sdo_follower.h"
#include "dissectors/checksums.h"
#include "fieldtap/common_findings.h"
#include "fieldtap/text.h"

namespace fieldtap::canopen {

bool SdoFollower::step(Role from, const Frame& frame) {
  const std::uint8_t command = sdo::command_of(frame.data);
  switch (state_) {
    case State::AwaitingResponse: return from == Role::Hmi && step_response(frame);
    case State::Segments: return from == Role::Plc ? step_client_segment(frame.data) : step_server_segment(frame.data);
    case State::AwaitingBlockStart:
      if (from != Role::Plc || command != sdo::kBlockStart) return false;
      begin_block();
      return true;
    case State::SubBlock:
      if (from == sender()) return step_block_end(frame.data);
      if (command != sdo::kBlockAcknowledge) return false;
      take_acknowledge(sdo::parse_block_acknowledge(frame.data));
      return true;
    case State::AwaitingBlockEnd: return from == sender() && step_block_end(frame.data);
    default:
      if (from == sender() || command != sdo::kBlockEndResponse) return false;
      succeed();
      return true;
  }
}

void SdoFollower::take_initiate(Bytes frame) {
  const sdo::Initiate header = sdo::parse_initiate(frame);
  transfer_.mode = header.mode;
  transfer_.announced = header.size;
  append(transfer_.bytes, header.data);
}

bool SdoFollower::step_response(const Frame& frame) {
  const Bytes response = frame.data;
  if (!sdo::has_header(response) || !sdo::accepts(response, transfer_.bytes[0])) return false;
  if (sdo::object_of(response) != transfer_.key) return false;
  transfer_.answered = true;
  history_.add_answered(transfer_.key, transfer_.first, response);
  transfer_.latency = frame.time - transfer_.first;
  progress_.turn = Role::Plc;
  progress_.crc = progress_.crc && sdo::offers_crc(response);
  if (!transfer_.write) take_initiate(response);
  if (transfer_.mode == sdo::Mode::Expedited) {
    succeed();
  } else if (transfer_.mode == sdo::Mode::Segmented) {
    state_ = State::Segments;
  } else if (transfer_.write) {
    progress_.block_size = sdo::block_size_of(response);
    begin_block();
  } else {
    state_ = State::AwaitingBlockStart;
  }
  return true;
}

bool SdoFollower::step_client_segment(Bytes frame) {
  if (sdo::command_of(frame) != (transfer_.write ? sdo::kSegment : sdo::kUploadSegmentRequest)) return false;
  const bool toggled = sdo::toggle_of(frame) != progress_.toggle, in_turn = progress_.turn == Role::Plc;
  if (!toggled) {
    flag_once(kSdoToggle, fmt::format("after {}, the master sent toggle bit {:d} instead of {:d}",
                                      counted(transfer_.data().size(), "byte"), progress_.toggle, !progress_.toggle));
  } else if (!in_turn && !transfer_.write) {
    flag_gap();
  }
  progress_.toggle = sdo::toggle_of(frame);
  progress_.turn = Role::Hmi;
  const bool duplicate = !toggled && !in_turn;
  if (transfer_.write && !duplicate) take_segment(frame);
  return true;
}

bool SdoFollower::step_server_segment(Bytes frame) {
  if (sdo::command_of(frame) != (transfer_.write ? sdo::kDownloadSegmentResponse : sdo::kSegment)) return false;
  const bool echoed = sdo::toggle_of(frame) == progress_.toggle;
  if (progress_.turn != Role::Hmi) {
    // With the old toggle bit it is a duplicate. With the next one, the capture missed the master's frame.
    if (echoed) return false;
    progress_.toggle = !progress_.toggle;
    if (transfer_.write) flag_gap();
  } else if (!echoed) {
    flag_once(kSdoToggle, fmt::format("after {}, the node responded to toggle bit {:d} with {:d}",
                                      counted(transfer_.data().size(), "byte"), progress_.toggle, !progress_.toggle));
  }
  progress_.turn = Role::Plc;
  if (!transfer_.write) take_segment(frame);
  if (progress_.complete) succeed();
  return true;
}

void SdoFollower::take_segment(Bytes frame) {
  const sdo::Segment segment = sdo::parse_segment(frame);
  if (!progress_.has_gap) append(transfer_.bytes, segment.data);
  progress_.complete = segment.last;
}

[[gnu::noinline]] void SdoFollower::flag_gap() {
  flag_once(kCaptureGap, fmt::format("the capture missed an SDO segment after {}, but the receiver got it",
                                     counted(transfer_.data().size(), "byte")));
  progress_.has_gap = true;
}

void SdoFollower::begin_block() {
  state_ = State::SubBlock;
  progress_.turn = sender();
  progress_.in_order = progress_.highest = 0;
  progress_.complete = false;
  progress_.block_start = transfer_.bytes.size();
}

bool SdoFollower::is_block_segment(Role from, Bytes frame) const {
  if (state_ != State::SubBlock || from != sender()) return false;
  const int sequence = sdo::parse_block_segment(frame).sequence;
  if (sequence == 0) return false;
  if (is_leftover(sequence)) return true;
  if (progress_.turn != from) return sequence == 1 || sequence == progress_.highest;
  const bool ends_unseen = progress_.has_gap && progress_.highest == 0 && sdo::command_of(frame) == sdo::kBlockEnd;
  return !ends_unseen && (sequence <= progress_.block_size || sequence == progress_.highest + 1);
}

void SdoFollower::take_block_segment(Bytes frame) {
  const sdo::Segment segment = sdo::parse_block_segment(frame);
  // A receiver may acknowledge at the first gap, while the rest of the block is still in the sender's queue.
  const bool leftover = is_leftover(segment.sequence);
  progress_.acknowledged_early = leftover && !segment.last ? segment.sequence : 0;
  if (leftover) return;
  if (progress_.turn != sender() && segment.sequence != progress_.highest) {
    flag_once(kCaptureGap, "the capture missed the acknowledge of an SDO block");
    take_acknowledge({progress_.in_order, progress_.block_size});
    begin_block();
  }
  if (const int confirmed = std::exchange(progress_.resume_after, 0);
      confirmed > 0 && segment.sequence == confirmed + 1) {
    if (progress_.continued_at == 0) progress_.continued_at = transfer_.bytes.size();
    progress_.in_order = confirmed;
    progress_.block_start -= sdo::kSegmentSize * static_cast<std::size_t>(confirmed);
  }
  if (segment.sequence == progress_.in_order + 1) {
    ++progress_.in_order;
    if (!progress_.has_gap) {
      append(transfer_.bytes, segment.data);
      const std::size_t missing = sdo::kSegmentSize - segment.data.size();
      if (missing != 0) transfer_.bytes.resize(transfer_.bytes.size() + missing);
    }
  }
  progress_.highest = std::max(progress_.highest, segment.sequence);
  progress_.complete = segment.last;
  if (segment.last || segment.sequence == progress_.block_size) progress_.turn = opposite(sender());
}

[[gnu::noinline]] void SdoFollower::take_acknowledge(const sdo::BlockAcknowledge& acknowledge) {
  const bool duplicate = progress_.highest == 0 && acknowledge.received > 1;
  if (duplicate) return;
  if (acknowledge.received > progress_.in_order) {
    flag_gap();
  } else {
    // Where the block's end is missing, at least one more segment was due.
    const int sent = progress_.highest + (progress_.turn == sender() && !progress_.has_gap ? 1 : 0);
    progress_.resent += static_cast<std::size_t>(sent - acknowledge.received);
    const std::size_t kept = progress_.block_start + sdo::kSegmentSize * static_cast<std::size_t>(acknowledge.received);
    transfer_.bytes.resize(std::min(kept, transfer_.bytes.size()));
  }
  const bool finished = progress_.complete && acknowledge.received >= progress_.highest;
  progress_.acknowledged_early =
      progress_.turn == sender() && acknowledge.received <= progress_.in_order ? progress_.highest : 0;
  progress_.resume_after = acknowledge.received < progress_.highest && !progress_.has_gap ? acknowledge.received : 0;
  progress_.block_size = acknowledge.next_block_size;
  begin_block();
  if (finished) state_ = State::AwaitingBlockEnd;
}

/// Sequence numbers that do not restart look like a block whose first segments the capture missed. Size and CRC tell
/// which it was.
void SdoFollower::check_numbering(bool data_fits) {
  if (data_fits) {
    return flag_once(kSdoNumbering,
                     "after a partial acknowledge, the sequence numbers continued instead of restarting at 1");
  }
  transfer_.bytes.resize(std::min(transfer_.bytes.size(), progress_.continued_at));
  flag_gap();
}

[[gnu::noinline]] bool SdoFollower::step_block_end(Bytes frame) {
  const bool due = state_ == State::AwaitingBlockEnd || progress_.complete || progress_.has_gap;
  if (!due || sdo::command_of(frame) != sdo::kBlockEnd) return false;
  state_ = State::AwaitingEndResponse;
  progress_.turn = opposite(sender());
  if (progress_.has_gap) return true;
  const sdo::BlockEnd end = sdo::parse_block_end(frame);
  transfer_.bytes.resize(transfer_.bytes.size() - std::min(end.unused, transfer_.data().size()));
  const std::uint16_t crc = progress_.crc ? crc16_xmodem(transfer_.data()) : end.crc;
  if (progress_.continued_at != 0) {
    check_numbering(crc == end.crc && transfer_.announced.value_or(transfer_.data().size()) == transfer_.data().size());
  } else if (crc != end.crc) {
    flag_once(kSdoCrc, fmt::format("the CRC is 0x{:04X}, but should be 0x{:04X} for {} of data", end.crc, crc,
                                   counted(transfer_.data().size(), "byte")));
  }
  return true;
}

}  // namespace fieldtap::canopen
