#pragma once

#include "analysis/store/record_page.h"

namespace fieldtap::store {

/// The sum of the runs of one lane and severity in several pages.
struct LongRun {
  Lane lane = 0;
  std::optional<Severity> worst;
  std::uint64_t count = 0;
  std::uint64_t first_no = 0, last_no = 0;  ///< of the earliest and the latest record
  Nanos first = 0, last = 0;
};

/// The index of kParts record pages in a row, or of kParts smaller groups. The timeline reads it in place of theirs
/// when they are too close together to be told apart.
class PageGroup {
 public:
  static constexpr std::size_t kParts = 8, kLevels = 3;
  static constexpr std::size_t pages_at(std::size_t level) {
    return level == 0 ? kParts : kParts * pages_at(level - 1);
  }

  static std::shared_ptr<PageGroup> of(std::span<const std::shared_ptr<const RecordPage>> pages);
  static std::shared_ptr<PageGroup> of(std::span<const std::shared_ptr<const PageGroup>> groups);

  std::span<const LongRun> runs_of(Lane lane) const { return part_of_lane(on_disk_.or_else(runs_), lane); }
  void spill_to(Spill& spill);
  std::size_t memory() const;

  Nanos earliest = kNever, latest = 0;

 private:
  void join_runs();

  std::vector<LongRun> runs_;  ///< by lane, then severity
  Spilled<LongRun> on_disk_;
};

}  // namespace fieldtap::store
