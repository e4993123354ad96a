#include "analysis/check/histogram.h"

#include <numeric>

namespace fieldtap {

Nanos DurationHistogram::middle_of(std::size_t step) {
  const std::size_t shift = std::max<std::size_t>(step >> kStepBits, 1) - 1;
  const std::uint64_t lowest = (step - (shift << kStepBits)) << shift;
  const std::uint64_t middle = lowest + (std::uint64_t{1} << shift) / 2;
  return static_cast<Nanos>(std::min<std::uint64_t>(middle, kLatestTime / kMicrosecond)) * kMicrosecond;
}

[[gnu::noinline]] void DurationHistogram::widen_to(std::size_t step) {
  if (counts_.empty()) first_step_ = step;
  if (step < first_step_) {
    counts_.insert(counts_.begin(), first_step_ - step, 0);
    first_step_ = step;
  } else {
    counts_.resize(step - first_step_ + 1);
  }
}

[[gnu::noinline]] void DurationHistogram::halve() {
  for (std::uint32_t& count : counts_) count -= count / 2;
}

Nanos DurationHistogram::percentile(unsigned percent) const {
  const std::uint64_t rank = (std::accumulate(counts_.begin(), counts_.end(), std::uint64_t{0}) * percent + 99) / 100;
  std::uint64_t reached = 0;
  for (std::size_t i = 0; i < counts_.size(); ++i) {
    reached += counts_[i];
    if (reached >= rank) return std::clamp(middle_of(first_step_ + i), min_, max_);
  }
  return 0;
}

}  // namespace fieldtap
