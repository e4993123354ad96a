#pragma once

#include "ui/model/series.h"
#include "ui/model/time_axis.h"

namespace fieldtap::ui {

/// Some samples that follow each other, summed up.
struct SampleSummary {
  Sample first, last;
  double low = 0, high = 0;

  void take(const SampleSummary& more);
};

/// A series as one zoom shows it: no spike is lost, however many samples share a pixel.
struct Envelope {
  std::optional<Sample> before;        ///< the last sample left of the view
  std::vector<SampleSummary> columns;  ///< one for each pixel that has samples, from the left
  std::vector<Sample> refused;         ///< those that the receiver never accepted: no part of the curve
  std::vector<Nanos> misses;           ///< when a read of it got no value, ascending: the first after each sample
  double low = 0, high = 0;

  bool empty() const { return !before && columns.empty() && refused.empty(); }
};

/// The samples of one series, gathered in the background.
class Plot {
 public:
  Plot(Series series, std::function<void()> wake);

  const Series& series() const { return series_; }
  void update(const std::shared_ptr<const store::Trace>& trace);
  bool complete() const { return complete_; }

  Envelope envelope(const TimeAxis& axis) const;
  /// The latest sample at or before this time.
  std::optional<Sample> sample_at(Nanos time) const;

 private:
  /// What drawing needs of kPagesPerGroup pages in a row, kept together so that it need not visit each.
  struct Group;
  static constexpr std::size_t kPagesPerGroup = 64;

  void regroup();

  Series series_;
  store::PageScan scan_;
  std::shared_ptr<const store::ScanResults> found_ = std::make_shared<store::ScanResults>();
  std::vector<std::shared_ptr<const Group>> groups_;  ///< they cover `found_`
  bool complete_ = false;
};

}  // namespace fieldtap::ui
