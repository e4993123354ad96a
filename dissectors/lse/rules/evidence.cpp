#include "dissectors/lse/rules/evidence.h"

#include <algorithm>
#include <utility>

namespace fieldtap::lse {

void TerminalEvidence::observe(const Record& record) {
  conversation = record.conversation;
  const Command* command = command_of(*record.type);
  if (command == nullptr) return observe_event(record);
  observe_presence(record);
  if (record.asks || record.request != 0) observe_query(record, *command);
  observe_download(record, command->code);
  observe_start(record, command->code);
}

TerminalEvidence::OpenQuery* TerminalEvidence::find_query(std::uint64_t no) {
  const auto found = std::ranges::find(open_queries_, no, &OpenQuery::no);
  return no != 0 && found != open_queries_.end() ? &*found : nullptr;
}

MissedQuery& TerminalEvidence::tally_of(Code code) {
  const auto found = std::ranges::find(queries, code, &MissedQuery::code);
  return found != queries.end() ? *found : queries.emplace_back(MissedQuery{code});
}

[[gnu::noinline]] void TerminalEvidence::observe_event(const Record& record) {
  if (record.has(kSilence)) {
    side_of(record.from).silences.add(record);
    side_of(record.from).silent = true;
    if (record.from == Role::Hmi) last_trouble_at_ = record.time;
  }
  OpenQuery* query = record.has(kNoAnswer) ? find_query(record.request) : nullptr;
  if (query == nullptr) return;
  query->timed_out = true;
  if (query->acknowledged) tally_of(query->command->code).missed.add(record);
  if (record.from != Role::Hmi || next_failure_ == DownloadEvidence::Failure::FileRefused) return;
  next_failure_ = DownloadEvidence::Failure::Unanswered;
  if (!download.notices) download.unanswered = query->command->type.name;
}

void TerminalEvidence::observe_presence(const Record& record) {
  SideEvidence &sender = side_of(record.from), &receiver = side_of(opposite(record.from));
  if (sender.silent) {
    sender.silent = false;
    sender.outages.add(record);
    if (sender.outages.count == 1) sender.outages.first_time = sender.commands.last_time;
    sender.longest_outage = std::max(sender.longest_outage, record.time - sender.commands.last_time);
  }
  sender.commands.add(record);
  sender.unacknowledged = {};
  if (!record.findings.empty() && record.has(kNoAck)) {
    receiver.unacknowledged.add(record);
    if (record.from == Role::Plc) last_trouble_at_ = record.time;
  } else if (record.integer(kAcked) != 0) {
    receiver.unacknowledged = {};
    receiver.last_acknowledge = record.end_time;
  }
}

void TerminalEvidence::observe_query(const Record& record, const Command& command) {
  if (const OpenQuery* query = find_query(record.request)) {
    ++tally_of(query->command->code).answered;
    if (query->timed_out) {
      late_responses.add(record);
      longest_latency = std::max(longest_latency, record.latency);
    }
  }
  if (!record.asks) return;
  asked_again |= record.repeat;
  open_queries_[next_query_++ % open_queries_.size()] = {record.no, &command, record.integer(kAcked) != 0};
}

void TerminalEvidence::observe_download(const Record& record, Code code) {
  using Failure = DownloadEvidence::Failure;
  if (!record.findings.empty() && record.has(kOtherProject)) other_project_ = true;
  switch (code) {
    case Code::Hardware:
      if (record.from != Role::Hmi) break;
      next_failure_ = Failure::TooLarge;
      if (!download.notices) download.flash_size = record.integer(kFlashSize);
      break;
    case Code::FlashErase:
      download.replaced_other_project |= std::exchange(other_project_, false);
      next_failure_ = Failure::Unknown;
      break;
    case Code::FlashError:
      next_failure_ = Failure::FileRefused;
      if (!download.notices) download.refused_file = record.integer(kFile);
      break;
    case Code::FlashReady:
      next_failure_ = Failure::Unknown;
      if (!download.notices && download.refused_file == record.integer(kFile)) download.refused_file.reset();
      break;
    case Code::ErrorNotice:
      if (!download.notices) download.failure = next_failure_;
      download.notices.add(record);
      break;
    case Code::Run:
      if (record.from == Role::Plc) download.last_run = record.no;
      [[fallthrough]];
    case Code::Reset: next_failure_ = Failure::Unknown; break;
    default: break;
  }
}

void TerminalEvidence::observe_start(const Record& record, Code code) {
  constexpr Nanos kTimeToFollow = 3 * kSecond;
  if (code == Code::Update || code == Code::UpdateString || code == Code::UpdateStringAscii) {
    running_ |= record.integer(kAcked) != 0;
  } else if (record.from == Role::Plc && code == Code::Run) {
    prompted_at_ = record.time;
  } else if (code == Code::Reset || code == Code::Reboot || code == Code::RestartSetup || code == Code::Firmware) {
    running_ = false;
    prompted_at_ = record.time;
  } else if (code == Code::Run && running_ && record.link().timed && record.time - prompted_at_ > kTimeToFollow) {
    restarts.add(record);
    restart_followed_outage |= record.time - last_trouble_at_ < kTimeToFollow ||
                               side(Role::Hmi).outages.last_time > record.time - kTimeToFollow;
    running_ = false;
  }
}

}  // namespace fieldtap::lse
