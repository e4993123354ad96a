#include "dissectors/lse/transport/pack_reassembler.h"

#include <fmt/core.h>

#include <functional>

#include "dissectors/lse/codec/commands.h"
#include "fieldtap/common_findings.h"
#include "fieldtap/text.h"

namespace fieldtap::lse {
namespace {

/// The limit for a record's list of frames. The longest valid transfer has 2.7 million.
constexpr std::size_t kMaxFramesOfRecord = 3'000'000;
/// The longest pause between two acknowledged blocks of a transfer.
constexpr Nanos kMaxBlockPause = 2 * kSecond;

bool same_bytes(Bytes a, Bytes b) { return std::equal(a.begin(), a.end(), b.begin(), b.end()); }

std::string times(int count) { return count == 1 ? "once" : count == 2 ? "twice" : fmt::format("{} times", count); }

std::string describe_bad_header(const Pack& header) {
  if (header.length == 0) return "the header gives a length of 0";
  if (header.length > kMaxTransfer)
    return fmt::format("the header gives a length of {} bytes, but the limit is 16 MiB", header.length);
  return fmt::format("the header gives a pack count of {} for a length of {}, but the count should be {}", header.packs,
                     header.length, packs_for(header.length));
}

}  // namespace

void PackReassembler::on_pack(const Pack& pack, const Frame& frame) {
  if (pack.kind == Pack::Kind::Single) {
    on_single(pack, frame);
  } else if (pack.kind == Pack::Kind::Header) {
    on_header(pack, frame);
  } else {
    on_data(pack, frame);
  }
  add_frame(frame);
  if (!answered_) open_.sent = frame.time;
}

void PackReassembler::on_single(const Pack& pack, const Frame& frame) {
  const bool again = state_ == State::AwaitingAck && pack.sound && pack.number == open_.counter &&
                     same_bytes(pack.payload, open_.bytes) && (pack.number != 0 || open_.retries + 1 < kPackTries);
  if (again) {
    ++open_.retries;
    return;
  }
  close(Cause::NextCommand, frame.time);
  history_ = History::Command;
  if (!pack.sound) {
    const std::string text = pack.length == 0 ? "the pack's length bits are 0"
                                              : fmt::format("the pack should contain {}, but has {}",
                                                            counted(pack.length, "byte"), pack.payload.size());
    return begin_stray(frame, kBadLength, text, State::AwaitingAck);
  }
  const bool dropped = pack.number != 0 && pack.number == last_counter_;
  if (dropped && same_bytes(pack.payload, last_single_)) {
    begin_stray(
        frame, kRetry,
        fmt::format(
            "{} was sent again after it was acknowledged; the receiver discards it, because its counter is still {}",
            command_for(pack.payload[0]).type.name, pack.number),
        State::AwaitingAck);
  } else {
    begin(Delivery::Kind::Single, frame);
    open_.dropped = dropped;
  }
  open_.bytes.assign(pack.payload.begin(), pack.payload.end());
  open_.length = pack.length;
  open_.counter = pack.number;
}

[[gnu::noinline]] void PackReassembler::on_header(const Pack& pack, const Frame& frame) {
  if (state_ == State::InTransfer && pack.sound && pack.length == open_.length && !transfer_.has_data() &&
      !transfer_.tries_used_up()) {
    return transfer_.repeat_header();
  }
  close(Cause::NextCommand, frame.time);
  history_ = History::BrokenTransfer;
  if (frame.data.size() <= kPackSize) {
    begin_stray(frame, kBadLength,
                fmt::format("a transfer header must have 8 bytes, but this one has {}", frame.data.size()),
                State::SkippingPacks);
  } else if (!pack.sound) {
    begin_stray(frame, kBadHeader, describe_bad_header(pack), State::SkippingPacks);
  } else {
    begin(Delivery::Kind::Transfer, frame);
    open_.length = pack.length;
    transfer_.begin(pack.length, open_.bytes);
  }
}

void PackReassembler::on_data(const Pack& pack, const Frame& frame) {
  if (state_ == State::InTransfer) {
    transfer_.add(pack.number, pack.payload, frame.time);
  } else if (!is(Delivery::Kind::Stray) || open_.counter != 0) {
    close(Cause::NextCommand, frame.time);
    on_stray_data(pack, frame);
  }
}

[[gnu::noinline]] void PackReassembler::on_stray_data(const Pack& pack, const Frame& frame) {
  const Bytes before = Bytes(last_block_).subspan(std::min(pack.number * kPackSize, last_block_.size()));
  const std::size_t compared = std::min(before.size(), pack.payload.size());
  if (history_ == History::Transfer && compared > 0 &&
      same_bytes(before.first(compared), pack.payload.first(compared))) {
    begin_stray(frame, kRetry,
                "the last block of a transfer was sent again after it was acknowledged; the receiver may execute the "
                "command twice",
                State::AwaitingAck);
  } else if (history_ == History::Nothing) {
    begin_stray(frame, kCapturePartial, "data packs of a transfer whose start is not in the capture",
                State::SkippingPacks);
    open_.headless = true;
  } else if (history_ == History::BrokenTransfer) {
    begin_stray(frame, kSequence, "data packs after a failed transfer", State::SkippingPacks);
  } else {
    begin_stray(frame, kCaptureGap, "data packs without a header", State::SkippingPacks);
  }
}

void PackReassembler::on_ack(const Frame& frame) {
  if (state_ == State::Idle) return on_stray_ack(frame);
  add_frame(frame);
  manual_ack_ = manual_ack_ || frame.data[0] == kManualAckByte;
  if (state_ == State::InTransfer) transfer_.acknowledge();
  if (state_ == State::InTransfer ? transfer_.finished() : state_ == State::AwaitingAck)
    close(Cause::Acked, frame.time);
}

[[gnu::noinline]] void PackReassembler::on_stray_ack(const Frame& frame) {
  if (extra_acks_expected_ > 0) {
    --extra_acks_expected_;
    return;
  }
  last_counter_ = 0;
  begin_stray(frame, history_ == History::Nothing ? kCapturePartial : kCaptureGap,
              "an acknowledgement for a pack that is not in the capture", State::AwaitingAck);
  on_ack(frame);
}

void PackReassembler::cut(Nanos now) {
  close(Cause::CaptureEnded, now);
  history_ = History::Nothing;
  last_counter_ = 0;
}

Nanos PackReassembler::deadline() const {
  if (state_ == State::Idle) return kNever;
  const bool ack_due = state_ == State::AwaitingAck || (state_ == State::InTransfer && transfer_.awaits_ack());
  return open_.last + (ack_due ? kTransferTimeout : kMaxBlockPause);
}

void PackReassembler::begin(Delivery::Kind kind, const Frame& frame) {
  constexpr std::size_t kKeptFrames = 4096;
  if (open_.frames.capacity() > kKeptFrames) open_ = {};
  open_.kind = kind;
  open_.bytes.clear();
  open_.frames.clear();
  open_.findings.clear();
  open_.first = frame.time;
  open_.length = open_.retries = open_.counter = 0;
  open_.acked = open_.dropped = open_.headless = answered_ = manual_ack_ = false;
  state_ = kind == Delivery::Kind::Transfer ? State::InTransfer : State::AwaitingAck;
}

[[gnu::noinline]] void PackReassembler::begin_stray(const Frame& frame, const FindingDef& finding, std::string text,
                                                    State state) {
  begin(Delivery::Kind::Stray, frame);
  open_.flag(finding, std::move(text));
  state_ = state;
}

void PackReassembler::add_frame(const Frame& frame) {
  if (open_.frames.size() < kMaxFramesOfRecord) open_.frames.push_back(frame.no);
  open_.last = frame.time;
}

void PackReassembler::close(Cause cause, Nanos now) {
  if (state_ != State::Idle) close_open(cause, now);
}

[[gnu::noinline]] void PackReassembler::close_open(Cause cause, Nanos now) {
  state_ = State::Idle;
  open_.acked = cause == Cause::Acked;
  if (open_.kind == Delivery::Kind::Single) check_single(cause, now);
  if (open_.kind == Delivery::Kind::Transfer) check_transfer(cause, now);
  if (manual_ack_) open_.flag(kAckVariant, "acknowledged with 0x75");
  if (open_.retries > 0 || !open_.acked) extra_acks_expected_ = open_.retries + (open_.acked ? 0 : 1);
  last_was_acked_ = open_.acked;
  listener_.on_carried(sender_, open_);
}

void PackReassembler::check_single(Cause cause, Nanos now) {
  const int tries = open_.retries + 1;
  if (!open_.acked) report_missing_ack(cause, now, tries, tries >= kPackTries);
  if (tries > 1) {
    open_.flag(kRetry, "sent " + times(tries) + (timed_ ? " in " + format_duration(open_.last - open_.first) : ""));
  }
  if (open_.dropped) {
    open_.flag(kRetry, fmt::format("a new command has the same counter ({}) as the previous one, so the receiver "
                                   "discards it; the sender may have restarted",
                                   open_.counter));
  }
  last_counter_ = open_.acked || answered_ ? open_.counter : 0;
  last_single_ = open_.bytes;
}

[[gnu::noinline]] void PackReassembler::check_transfer(Cause cause, Nanos now) {
  transfer_.end();
  open_.retries = transfer_.incidents().repeats;
  open_.acked = transfer_.delivered();
  const bool complete = open_.bytes.size() == open_.length;
  if (!complete) open_.kind = Delivery::Kind::Incomplete;
  if (!complete && !open_.acked) {
    const std::string progress = fmt::format("after {} of {}", open_.bytes.size(), counted(open_.length, "byte"));
    if (is_cut_short(cause, now) && !transfer_.tries_used_up()) {
      open_.kind = Delivery::Kind::Stray;
      open_.flag(kCapturePartial, "the capture ends during a transfer, " + progress);
    } else {
      open_.flag(kAbandoned, "the transfer stopped " + progress);
    }
  }
  if (open_.kind != Delivery::Kind::Stray && transfer_.awaits_ack()) {
    report_missing_ack(complete ? cause : Cause::Timeout, now, transfer_.tries(), transfer_.tries_used_up());
  }
  flag_incidents();
  // An event is summarized by its first finding.
  std::ranges::stable_sort(open_.findings, std::greater(), &Finding::severity);
  if (complete && !transfer_.incidents().doubled_at) {
    history_ = History::Transfer;
    last_block_.assign(open_.bytes.begin() + transfer_.offset(), open_.bytes.end());
  }
}

[[gnu::noinline]] void PackReassembler::report_missing_ack(Cause cause, Nanos now, int tries, bool tries_used_up) {
  const bool continued_at_once =
      cause == Cause::NextCommand && last_was_acked_ && (!timed_ || now - open_.sent < kRepeatDelay);
  if (!tries_used_up && is_cut_short(cause, now)) {
    open_.flag(kCapturePartial, "the capture ends before the acknowledgement");
  } else if (!tries_used_up && (answered_ || continued_at_once)) {
    open_.flag(kCaptureGap,
               fmt::format("the acknowledgement is not in the capture, but {}",
                           answered_ ? "the command got a response" : "the sender continued without a retry"));
  } else {
    open_.flag(
        kNoAck,
        fmt::format("sent {}, but the {} did not acknowledge it{}", times(tries),
                    sender_ == Role::Plc ? "terminal" : "PLC",
                    tries == 1 ? "; there was no retry, so the capture may have missed the acknowledgement" : ""));
  }
}

void PackReassembler::flag_incidents() {
  const Transfer::Incidents& seen = transfer_.incidents();
  if (seen.doubled_at) {
    open_.flag(
        kAmbiguousRepeat,
        fmt::format(
            "an acknowledged block was sent again after the sender's timeout; the data is wrong from byte {} onwards",
            *seen.doubled_at));
  }
  if (seen.repeats > 0) open_.flag(kRetry, "the header or a block was sent again " + times(seen.repeats));
  if (seen.holes > 0) open_.flag(kSequence, "a pack was missing from a block " + times(seen.holes));
  if (seen.short_packs > 0) open_.flag(kBadLength, "a data pack was too short " + times(seen.short_packs));
  if (seen.lost_at) {
    open_.flag(kCaptureGap,
               fmt::format("the pack at byte {} was acknowledged but is not in the capture", *seen.lost_at));
  } else if (seen.missed_acks > 0) {
    open_.flag(kCaptureGap, fmt::format("an acknowledgement was missing from the capture {}, but the sender continued",
                                        times(seen.missed_acks)));
  }
}

}  // namespace fieldtap::lse
