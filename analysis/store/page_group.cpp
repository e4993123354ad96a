#include "analysis/store/page_group.h"

#include <tuple>

#include "analysis/store/packing.h"

namespace fieldtap::store {

std::shared_ptr<PageGroup> PageGroup::of(std::span<const std::shared_ptr<const RecordPage>> pages) {
  auto group = std::make_shared<PageGroup>();
  for (const auto& page : pages) {
    group->earliest = std::min(group->earliest, page->earliest);
    group->latest = std::max(group->latest, page->latest);
    for (const Run& run : page->all_runs()) {
      group->runs_.push_back({run.lane, run.worst, run.count, page->first_no + run.first_index,
                              page->first_no + run.last_index, run.first, run.last});
    }
  }
  group->join_runs();
  return group;
}

std::shared_ptr<PageGroup> PageGroup::of(std::span<const std::shared_ptr<const PageGroup>> groups) {
  auto whole = std::make_shared<PageGroup>();
  for (const auto& part : groups) {
    whole->earliest = std::min(whole->earliest, part->earliest);
    whole->latest = std::max(whole->latest, part->latest);
    for (const LongRun& run : part->on_disk_.or_else(part->runs_)) whole->runs_.push_back(run);
  }
  whole->join_runs();
  return whole;
}

void PageGroup::join_runs() {
  const auto kind = [](const LongRun& run) { return std::pair(run.lane, run.worst); };
  std::stable_sort(runs_.begin(), runs_.end(), [&](const LongRun& a, const LongRun& b) { return kind(a) < kind(b); });
  std::vector<LongRun> joined;
  for (const LongRun& run : runs_) {
    if (joined.empty() || kind(joined.back()) != kind(run)) {
      joined.push_back(run);
      continue;
    }
    LongRun& sum = joined.back();
    sum.count += run.count;
    if (run.first < sum.first) std::tie(sum.first, sum.first_no) = std::tie(run.first, run.first_no);
    if (run.last >= sum.last) std::tie(sum.last, sum.last_no) = std::tie(run.last, run.last_no);
  }
  joined.shrink_to_fit();
  runs_ = std::move(joined);
}

void PageGroup::spill_to(Spill& spill) {
  if (runs_.size() > kMaxRunsInMemory) on_disk_ = spill.take(runs_, Spill::Kind::Index);
}

std::size_t PageGroup::memory() const { return sizeof(*this) + memory_of(runs_); }

}  // namespace fieldtap::store
