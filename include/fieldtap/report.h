// What `check` finds in a capture: counts, latencies, findings, and the causes behind them (cause.h).
#pragma once

#include <optional>

#include "fieldtap/decoder.h"

namespace fieldtap {

namespace diagnosis {
struct Diagnosis;
}

/// All findings of one kind and severity at one device.
struct FindingGroup {
  const FindingDef* def = nullptr;
  Severity severity = Severity::Note;
  const Conversation* conversation = nullptr;  ///< the first conversation that had it
  std::uint64_t count = 0;
  Nanos first_time = 0, last_time = 0;
  std::uint64_t first_record = 0;
  std::string first_text;  ///< what was seen the first time
  std::string diagnosis;   ///< the likely cause and the next step, from all that is known of the device
};

struct Spread {
  std::uint64_t count = 0;
  Nanos p50 = 0, p99 = 0, max = 0;  ///< the percentiles are within 2 %
};

struct ConversationReport {
  const Conversation* conversation = nullptr;
  std::uint64_t from_plc = 0, from_hmi = 0, messages = 0;
  std::uint64_t requests = 0, unanswered = 0, retries = 0;
  std::uint64_t errors = 0, warnings = 0;  ///< records whose worst finding has that severity
  Spread latency;
  std::optional<Nanos> poll_period;  ///< the median time from a request to the same request again
  Nanos first_time = 0, last_time = 0;
};

struct LinkReport {
  LinkTotals totals;
  std::uint64_t messages = 0;  ///< of known protocols
  std::optional<double> load;  ///< 0..1, where the bit rate is known
  std::string hint;            ///< what the bytes suggest, where little or nothing decodes
};

struct Report {
  Nanos origin = 0, end = 0;  ///< the first and last frame
  std::uint64_t frames = 0, messages = 0;
  std::uint64_t errors = 0, warnings = 0, notes = 0;
  std::vector<FindingGroup> findings;  ///< worst first
  std::vector<ConversationReport> conversations;
  std::vector<LinkReport> links;

  /// The causes and the verdict. A Checker always sets it; without it, the counts of findings decide.
  std::shared_ptr<const diagnosis::Diagnosis> diagnosis;

  /// Whether the verdict is FAULTY or, from Severity::Warning, SUSPECT.
  bool fails(Severity from) const;
  /// One sentence.
  std::string verdict() const;
};

/// Gathers a Report from records, in memory that does not grow with their number.
class Checker final : public RecordSink {
 public:
  Checker();
  ~Checker() override;

  void on_record(const Record& record) override;
  void prefetch(const Conversation& conversation) const override;
  /// `bitrate` is for links that do not know their own.
  Report report(const std::vector<LinkTotals>& totals, std::uint32_t bitrate = 0) const;

 private:
  struct Tallies;
  std::unique_ptr<Tallies> tallies_;
};

}  // namespace fieldtap
