// The rules for an LSE terminal. Each claims the findings that it explains; kTerminalRules has their order.
#include "dissectors/lse/rules/diagnoser.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "dissectors/diagnosis/per_device_diagnoser.h"
#include "dissectors/lse/rules/evidence.h"
#include "fieldtap/text.h"

namespace fieldtap::lse {
namespace {

using diagnosis::Cause;
using diagnosis::Confidence;
using diagnosis::Impact;
using diagnosis::Statement;
using diagnosis::Symptom;

struct TerminalCase : diagnosis::CaseWith<TerminalEvidence> {
  /// Claims all findings that result when one side is absent.
  void claim_absence(Cause& cause) const {
    claim(cause, {&kSilence, &kNoAck, &kNoAnswer, &kRetry, &kAbandoned, &kSequence});
  }
};

Statement describe_failed_download(const TerminalCase& terminal) {
  using Failure = DownloadEvidence::Failure;
  const DownloadEvidence& download = terminal.evidence.download;
  Statement statement{
      Confidence::Certain, "the PLC could not download its project to " + terminal.name,
      fmt::format("the PLC sent error_notice instead of run ({})", terminal.how_often(download.notices)),
      "The PLC's log gives the reason. To see which step fails, capture from the moment the terminal powers up."};
  if (download.failure == Failure::TooLarge) {
    statement.text += fmt::format(", right after the terminal reported {} bytes of flash, so the project is too large",
                                  grouped(static_cast<std::uint64_t>(download.flash_size)));
    statement.advice = fmt::format(
        "Reduce the project to at most {} bytes by using fewer images and fonts, or use a terminal with more flash.",
        grouped(static_cast<std::uint64_t>(std::max<std::int64_t>(download.flash_size - kReservedFlash, 0))));
  } else if (download.failure == Failure::FileRefused) {
    statement.text += fmt::format(", after the terminal rejected file {}", download.refused_file.value_or(0));
    statement.advice =
        terminal.open(kRetry) != nullptr
            ? "There were also retries on the bus. Check the termination and the shield, then restart the terminal."
            : "Rebuild the project and copy it to the PLC. If the same file is rejected again, the terminal's flash "
              "may be worn out.";
  } else if (download.failure == Failure::Unanswered) {
    statement.text += fmt::format(", after the terminal did not respond to {}", download.unanswered);
    statement.advice =
        "Check the terminal's power supply and CAN connector, and that its firmware is compatible with the PLC's "
        "driver.";
  }
  if (download.last_run > download.notices.last_record) statement.text += ". A later attempt succeeded";
  return statement;
}

void find_failed_download(const TerminalCase& terminal) {
  if (!terminal.evidence.download.notices) return;
  Cause& cause =
      terminal.inquiry.blame(diagnosis::kDownloadFailed, terminal.device, describe_failed_download(terminal));
  terminal.claim(cause, {&kDownloadFailed, &kFlashRefused, &kNoAnswer, &kAmbiguousRepeat});
  if (terminal.evidence.download.failure != DownloadEvidence::Failure::TooLarge) terminal.claim_absence(cause);
  // Between its attempts, the PLC waits for the terminal.
  if (!terminal.evidence.side(Role::Hmi).silences) terminal.claim(cause, {&kSilence});
}

void find_refused_file(const TerminalCase& terminal) {
  const diagnosis::FindingFacts* refusals = terminal.open(kFlashRefused);
  if (refusals == nullptr) return;
  const std::string text = fmt::format("{} ({})", refusals->first_text, terminal.how_often(refusals->seen));
  Cause& cause =
      terminal.evidence.download.refused_file
          ? terminal.inquiry.blame(
                diagnosis::kDownloadFailed, terminal.device,
                {Confidence::Likely, terminal.name + " rejects a file of the project",
                 text + ", and the capture shows no successful retry", std::string(kFlashRefused.advice)})
          : terminal.inquiry.blame(diagnosis::kNoise, terminal.device,
                                   {Confidence::Likely, fmt::format("a file arrived damaged at {}", terminal.name),
                                    text + ", but accepted the file when it was sent again",
                                    "Check the termination (60 ohms between CAN-H and CAN-L) and the shield."});
  terminal.claim(cause, {&kFlashRefused, &kAmbiguousRepeat, &kRetry, &kSequence});
}

void find_wrong_map(const TerminalCase& terminal) {
  const diagnosis::FindingFacts* mismatch = terminal.open(kCrcMismatch);
  if (mismatch == nullptr) return;
  Cause& cause = terminal.inquiry.blame(
      diagnosis::kWrongMap, terminal.device,
      {Confidence::Certain, fmt::format("the map does not match the project in {}", terminal.name),
       fmt::format("{}, and variables were exchanged with this project loaded{}", mismatch->first_text,
                   terminal.at(mismatch->seen.first_time)),
       std::string(kCrcMismatch.advice)});
  terminal.claim(cause, {&kCrcMismatch, &kOtherProject});
}

void explain_download(const TerminalCase& terminal) {
  if (!terminal.evidence.download.replaced_other_project ||
      terminal.inquiry.facts(terminal.device).find(kCrcMismatch) != nullptr)
    return;
  const std::string text =
      fmt::format("the project in {} differed from the map until the PLC erased it for a download", terminal.name);
  terminal.claim(terminal.inquiry.blame(diagnosis::kDownload, terminal.device, {Confidence::Certain, text, text}),
                 {&kOtherProject});
}

void find_terminal_restarts(const TerminalCase& terminal) {
  const TerminalEvidence& evidence = terminal.evidence;
  if (!evidence.restarts) return;
  Statement statement{Confidence::Likely,
                      fmt::format("{} restarted by itself{}", terminal.name, terminal.at(evidence.restarts.first_time)),
                      fmt::format("{} sent run during normal operation ({}), which a terminal does after it starts",
                                  terminal.name, terminal.how_often(evidence.restarts)),
                      "Check its power supply for voltage dips, especially when loads are switched."};
  if (!evidence.restart_followed_outage) {
    statement.confidence = Confidence::Possible;
    statement.text +=
        ". However, it never stopped responding, so someone may only have left its setup page; ask the operator";
  }
  Cause& cause = terminal.inquiry.blame(diagnosis::kRestarts, terminal.device, std::move(statement));
  cause.time = evidence.restarts.first_time;
  cause.cite(evidence.restarts.first_record);
  if (!evidence.restart_followed_outage || evidence.side(Role::Hmi).silent || evidence.side(Role::Hmi).unacknowledged)
    return;
  if (terminal.open(kNoAck) != nullptr) cause.impact = Impact::Faulty;
  terminal.claim_absence(cause);
}

/// Whether this side has stopped permanently while the other side was still present.
bool has_stopped(const TerminalEvidence& evidence, Role role) {
  const SideEvidence &side = evidence.side(role), &other = evidence.side(opposite(role));
  if (!side.commands && side.last_acknowledge == 0) return false;
  if (side.unacknowledged.count >= diagnosis::DeviceFacts::kMissesOfAnOutage) return true;
  // A PLC that has lost its terminal also stops sending.
  return side.silent && (!other.silent || side.unacknowledged || (!other.unacknowledged && role == Role::Hmi));
}

void find_stopped_side(const TerminalCase& terminal) {
  if (terminal.open(kSilence) == nullptr && terminal.open(kNoAck) == nullptr) return;
  for (const Role role : {Role::Hmi, Role::Plc}) {
    if (!has_stopped(terminal.evidence, role)) continue;
    const SideEvidence& side = terminal.evidence.side(role);
    const std::string who = role == Role::Plc ? "the PLC" : terminal.name;
    const bool acknowledges = !side.unacknowledged && side.last_acknowledge > side.silences.last_time;
    const Nanos last =
        acknowledges ? side.commands.last_time : std::max(side.commands.last_time, side.last_acknowledge);
    Statement statement{
        Confidence::Certain, fmt::format("{} went silent{}", who, terminal.at(last)),
        fmt::format("{} sent {}, then nothing more", who, counted(side.commands.count, "command")),
        role == Role::Plc ? "Check that the PLC is on and its program is running. Then check the CAN cable at the PLC."
                          : "Check the terminal's power supply and CAN connector."};
    if (side.unacknowledged)
      statement.text += fmt::format(", and did not acknowledge {}", counted(side.unacknowledged.count, "command"));
    if (acknowledges) {
      statement.text += ", although it still acknowledges commands";
      statement.advice =
          role == Role::Plc
              ? "The cable is fine. Check that the PLC's program is running, and look at its log."
              : "The cable is fine. Check whether the terminal was left on its setup page, and restart it.";
    }
    // One PLC serves all terminals of the bus.
    Cause* cause = nullptr;
    for (Cause& other : terminal.inquiry.causes()) {
      const bool same_plc = other.def == &diagnosis::kStopped && other.device.empty() && other.proto == "lse" &&
                            other.link == terminal.device.link->name;
      if (role == Role::Plc && same_plc) cause = &other;
    }
    if (cause == nullptr) {
      cause = role == Role::Plc
                  ? &terminal.inquiry.blame_link(diagnosis::kStopped, terminal.device, std::move(statement))
                  : &terminal.inquiry.blame(diagnosis::kStopped, terminal.device, std::move(statement));
      cause->time = last;
      cause->cite(side.commands.last_record);
    }
    return terminal.claim_absence(*cause);
  }
}

void find_absent_plc(const TerminalCase& terminal) {
  const SideEvidence& plc = terminal.evidence.side(Role::Plc);
  if (plc.commands || plc.last_acknowledge != 0 || plc.unacknowledged.count < 2) return;
  terminal.claim_absence(terminal.inquiry.blame_link(
      diagnosis::kAbsent, terminal.device,
      {Confidence::Certain, "no PLC responds to " + terminal.name,
       fmt::format("{} sent {}, but no PLC acknowledged any of them or sent a command to it", terminal.name,
                   counted(plc.unacknowledged.count, "command")),
       "Check that the PLC's program is running, and that it is configured for a terminal with this node number and "
       "these CAN ids."}));
}

void find_outage(const TerminalCase& terminal) {
  const TerminalEvidence& evidence = terminal.evidence;
  const Role role = evidence.side(Role::Hmi).outages ? Role::Hmi : Role::Plc;
  const SideEvidence& side = evidence.side(role);
  if (!side.outages || terminal.open(kSilence) == nullptr) return;
  const std::string who = role == Role::Plc ? "the PLC" : terminal.name;
  Cause& cause = terminal.inquiry.blame(
      diagnosis::kInterrupted, terminal.device,
      {Confidence::Likely, fmt::format("{} was silent for a while{}", who, terminal.at(side.outages.first_time)),
       fmt::format("{} sent nothing for up to {} and then came back ({}); after 4 s of silence the connection counts "
                   "as offline",
                   who, format_duration(side.longest_outage),
                   side.outages.count == 1 ? "once" : counted(side.outages.count, "time")),
       role == Role::Plc ? "Check the PLC's log for a stop or restart at that time. Then check the CAN cable."
                         : "Look for a loose CAN connector, or a voltage dip in the terminal's power supply."});
  cause.impact = Impact::Faulty;
  cause.time = side.outages.first_time;
  terminal.claim_absence(cause);
}

void find_late_responses(const TerminalCase& terminal) {
  const TerminalEvidence& evidence = terminal.evidence;
  if (!evidence.late_responses || terminal.open(kNoAnswer) == nullptr) return;
  Cause& cause = terminal.inquiry.blame(
      diagnosis::kSlow, terminal.device,
      {Confidence::Certain, terminal.name + " responds too late",
       fmt::format("a response arrived after the timeout {}, up to {} after its request",
                   terminal.how_often(evidence.late_responses), format_duration(evidence.longest_latency)),
       "Send fewer updates to the terminal, or simplify its screen. If the PLC does wait this long, set the same "
       "timeout with --proto lse:timeout=TIME."});
  if (evidence.asked_again) cause.impact = Impact::Faulty;
  cause.cite(evidence.late_responses.first_record);
  terminal.claim(cause, {&kNoAnswer});
}

void find_unsupported_queries(const TerminalCase& terminal) {
  for (const MissedQuery& query : terminal.evidence.queries) {
    if (query.answered > 0 || query.missed.count < 2 || terminal.open(kNoAnswer) == nullptr) continue;
    const std::string_view type = command_for(query.code).type.name;
    Cause& cause = terminal.inquiry.blame(
        diagnosis::kUnsupported, terminal.device,
        {Confidence::Likely, fmt::format("{} never responds to {}", terminal.name, type),
         fmt::format("{} was acknowledged but got no response ({})", type, terminal.how_often(query.missed)),
         "The cable is fine. Check that the terminal's firmware version is one that the PLC's driver supports."});
    cause.cite(query.missed.first_record);
    terminal.inquiry.claim(cause, terminal.device, kNoAnswer, query.missed.count);
  }
}

constexpr void (*kTerminalRules[])(const TerminalCase&) = {
    find_wrong_map,      explain_download,        find_terminal_restarts, find_failed_download,
    find_refused_file,   find_stopped_side,       find_absent_plc,        find_outage,
    find_late_responses, find_unsupported_queries};

class TerminalDiagnoser final : public diagnosis::PerDeviceDiagnoser<TerminalEvidence, TerminalCase> {
 public:
  TerminalDiagnoser() : PerDeviceDiagnoser(kTerminalRules) {}

  [[gnu::flatten]] void observe(const Record& record) override {
    if (record.conversation->address >= 0) PerDeviceDiagnoser::observe(record);
  }

  Symptom symptom_of(const FindingDef& finding) const override {
    if (&finding == &kSilence) return Symptom::Silence;
    const bool damage = &finding == &kSequence || &finding == &kAbandoned || &finding == &kAmbiguousRepeat;
    return damage ? Symptom::Damage : usual_symptom_of(finding);
  }

  bool was_acknowledged(const Record& record) const override { return !record.asks && record.integer(kAcked) != 0; }
};

}  // namespace

std::unique_ptr<diagnosis::Diagnoser> make_diagnoser() { return std::make_unique<TerminalDiagnoser>(); }

}  // namespace fieldtap::lse
