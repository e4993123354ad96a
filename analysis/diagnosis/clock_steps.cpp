#include "analysis/diagnosis/clock_steps.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "dissectors/diagnosis/causes.h"
#include "fieldtap/text.h"

namespace fieldtap::diagnosis {

[[gnu::noinline]] void ClockSteps::add_pause(const Record& record, Nanos previous) {
  const bool backward = record.end_time < previous - kMinStep;
  if ((timeouts_.empty() && !backward) || pauses_.size() == kMaxSteps) return;
  // An unanswered request is real, unless its response is the very next thing on the link.
  const auto real = [&](const Timeout& each) { return each.request != 0 && each.request != record.request; };
  if (std::ranges::any_of(timeouts_, real)) return;
  pauses_.push_back({record.conversation, previous, record.time, record.no, timeouts_});
}

void ClockSteps::add_keep_alive(const Record& record, KeepAliveTiming& keep_alives) {
  const Nanos last = std::exchange(keep_alives.last, record.time), interval = record.time - last;
  if (last == kNever) return;
  if (pauses_.empty() || last > pauses_.back().from || record.time < pauses_.back().to) {
    keep_alives.period = interval;
  } else if (keep_alives.period > 0) {
    // A crystal oscillator drifts by far less than 0.1 %.
    const Nanos shift = interval % keep_alives.period, tolerance = keep_alives.period / 10 + interval / 1000;
    pauses_.back().shifted_keep_alives += std::min(shift, keep_alives.period - shift) > tolerance;
  }
}

void ClockSteps::add_finding(const Record& record, const FindingDef& def, Symptom symptom) {
  constexpr Nanos kEffectWindow = 3 * kSecond;
  if (!record.is_message() && (symptom == Symptom::Silence || symptom == Symptom::Miss)) {
    const std::uint64_t request = symptom == Symptom::Miss ? std::max<std::uint64_t>(record.request, 1) : 0;
    if (timeouts_.size() < kMaxTimeouts) timeouts_.push_back({record.conversation, &def, request});
  } else if (!pauses_.empty() && record.time - pauses_.back().to < kEffectWindow) {
    Pause& pause = pauses_.back();
    const bool late_by_the_step = record.no == pause.record && record.request != 0;
    if (!late_by_the_step && symptom != Symptom::Silence) {
      pause.disturbed = true;
    } else if (pause.timeouts.size() < kMaxTimeouts) {
      pause.timeouts.push_back({record.conversation, &def, record.request});
    }
  }
}

bool ClockSteps::is_step(const Pause& pause, const Inquiry& inquiry) {
  if (pause.to < pause.from) return true;
  const auto resumed = [&](const Timeout& each) {
    return inquiry.facts(*each.device).heard.last_record >= pause.record;
  };
  if (pause.disturbed || !std::ranges::all_of(pause.timeouts, resumed)) return false;
  if (pause.shifted_keep_alives >= 2) return true;
  // With only one sender, the device may simply have been unplugged.
  int senders = 0;
  for (const DeviceFacts* device : inquiry.on_link(*pause.resumed_by->link)) {
    for (const Occurrences* side : {&device->heard, &device->peer_heard}) {
      senders += *side && side->first_record < pause.record && side->last_record >= pause.record;
    }
  }
  return senders >= 2 && pause.to - pause.from >= kMaxToleratedOutage;
}

void ClockSteps::conclude(Inquiry& inquiry) const {
  for (const Pause& pause : pauses_) {
    if (!is_step(pause, inquiry)) continue;
    const std::string headline =
        fmt::format("the recorder's clock jumped {} by about {}{}", pause.to > pause.from ? "forward" : "back",
                    format_duration(std::abs(pause.to - pause.from)), inquiry.at(*pause.resumed_by->link, pause.from));
    Cause& cause =
        inquiry.blame_link(kClockStep, *pause.resumed_by,
                           {Confidence::Likely, headline,
                            headline + ", or the recorder paused. All devices continued normally afterwards"});
    cause.cite(pause.record);
    for (const Timeout& timeout : pause.timeouts) inquiry.claim(cause, *timeout.device, *timeout.def, 1);
  }
}

}  // namespace fieldtap::diagnosis
