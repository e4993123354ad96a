#include <algorithm>
#include <deque>
#include <tuple>

#include "analysis/check/conversation_statistics.h"
#include "analysis/check/link_hints.h"
#include "analysis/diagnosis/diagnose.h"
#include "dissectors/bare_link.h"
#include "dissectors/working_set.h"

namespace fieldtap {

namespace {

[[gnu::noinline]] void count_flagged_record(const Record& record, ConversationStatistics& statistics) {
  bool retried = false, unanswered = false;
  Severity worst = Severity::Note;
  for (const Finding& finding : record.findings) {
    retried |= finding.def->tally == Tally::Retry;
    unanswered |= finding.def->tally == Tally::Unanswered && finding.severity != Severity::Note;
    worst = std::max(worst, finding.severity);
  }
  statistics.counts.retries += retried;
  statistics.counts.errors += worst == Severity::Error;
  statistics.counts.warnings += worst == Severity::Warning;
  if (unanswered) statistics.add_unanswered(record);
}

}  // namespace

/// Findings, and who was heard on each link, are counted only by `facts`. The statistics add what is per conversation.
struct alignas(kCacheLine) Checker::Tallies {
  ConversationStatistics& of(const Record& record) {
    const std::uint32_t id = record.conversation->id;
    return id < by_id.size() && by_id[id] != nullptr ? *by_id[id] : add(record);
  }

  [[gnu::noinline]] ConversationStatistics& add(const Record& first) {
    const std::uint32_t id = first.conversation->id;
    if (id >= by_id.size()) by_id.resize(id + 1);
    by_id[id] = &conversations.emplace_back();
    by_id[id]->counts.conversation = first.conversation;
    by_id[id]->counts.first_time = first.time;
    return *by_id[id];
  }

  LinkReport report_link(const LinkTotals& totals, std::uint32_t bitrate) const {
    constexpr std::uint64_t kBitsPerCharacter = 10;
    static const diagnosis::LinkFacts no_records;
    const auto found = facts.links().find(totals.link);
    const diagnosis::LinkFacts& known = found != facts.links().end() ? found->second : no_records;
    LinkReport link{totals, known.messages};
    if (totals.link->bitrate != 0) bitrate = totals.link->bitrate;
    if (bitrate != 0 && totals.link->timed && totals.last > totals.first && totals.kind != FrameKind::Packet) {
      const std::uint64_t bits =
          totals.kind == FrameKind::Can
              ? totals.can_bits
              : kBitsPerCharacter * (std::max(totals.bytes[0], totals.bytes[1]) + totals.bytes[2]);
      link.load = static_cast<double>(bits) / bitrate * kSecond / static_cast<double>(totals.last - totals.first);
    }
    Undecoded rest = known.undecoded;
    rest.can_frames = totals.frames - std::min(totals.frames, rest.can_errors);
    link.hint = hint_for(link, rest, known.is_one_sided());
    return link;
  }

  std::deque<ConversationStatistics> conversations;
  std::vector<ConversationStatistics*> by_id;
  diagnosis::FactCollector facts;
};

Checker::Checker() : tallies_(std::make_unique<Tallies>()) {}
Checker::~Checker() = default;

void Checker::prefetch(const Conversation& conversation) const {
  if (conversation.id >= tallies_->by_id.size()) return;
  WorkingSet memory;
  memory.add(tallies_->by_id[conversation.id], sizeof(ConversationStatistics));
  memory.prefetch();
}

[[gnu::flatten]] void Checker::on_record(const Record& record) {
  ConversationStatistics& tally = tallies_->of(record);
  tally.counts.last_time = record.end_time;
  if (record.is_message()) tally.add_message(record);
  if (!record.findings.empty()) count_flagged_record(record, tally);
  tallies_->facts.observe(record);
}

Report Checker::report(const std::vector<LinkTotals>& totals, std::uint32_t bitrate) const {
  Report report;
  for (const LinkTotals& link : totals) {
    report.links.push_back(tallies_->report_link(link, bitrate));
    if (link.frames == 0) continue;
    report.origin = report.frames == 0 ? link.first : std::min(report.origin, link.first);
    report.end = std::max(report.end, link.last);
    report.frames += link.frames;
    report.messages += report.links.back().messages;
  }

  report.diagnosis = std::make_shared<const diagnosis::Diagnosis>(diagnosis::diagnose_capture(tallies_->facts, totals));

  for (const ConversationStatistics& tally : tallies_->conversations) {
    if (tally.counts.messages == 0 || report.diagnosis->was_only_scanned(tally.counts.conversation->device_id))
      continue;
    ConversationReport& conversation = report.conversations.emplace_back(tally.counts);
    conversation.latency = tally.latency.spread();
    conversation.poll_period = tally.polls.period();
  }

  report.findings = tallies_->facts.finding_groups();
  for (const FindingGroup& group : report.findings) {
    (group.severity == Severity::Error     ? report.errors
     : group.severity == Severity::Warning ? report.warnings
                                           : report.notes) += group.count;
  }
  std::stable_sort(report.findings.begin(), report.findings.end(), [](const FindingGroup& a, const FindingGroup& b) {
    return std::tie(b.severity, b.count, a.first_record, a.def->code) <
           std::tie(a.severity, a.count, b.first_record, b.def->code);
  });
  diagnosis::advise_findings(report.findings, *report.diagnosis);
  return report;
}

}  // namespace fieldtap
