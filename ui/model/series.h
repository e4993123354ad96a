// What can be plotted: each measured field by what its message is about, and each device's latency.
#pragma once

#include "analysis/store/page_scan.h"

namespace fieldtap::ui {

struct SeriesKey {
  std::uint32_t device_id = 0;
  const FieldDef* field = nullptr;  ///< null for the latency
  std::uint64_t subject = 0;        ///< a hash of the record's key fields, or of an entry's name
  std::uint32_t item = 0;           ///< in a list

  bool operator==(const SeriesKey&) const = default;
};

struct Series {
  SeriesKey key;
  std::string device, name, unit;  ///< printable
  bool varies = false;             ///< among its first samples; only a catalog tells
};

/// One for a number, one for each item of a list, none for a field that is not measured.
std::vector<Series> series_in(const Record& record, const Field& field);
Series latency_series(const Record& record);
/// The record's value for this series, if it has a finite one. Latencies are in milliseconds.
std::optional<double> sample_of(const Record& record, const SeriesKey& key);

/// Every series of a trace, gathered in the background.
class SeriesCatalog {
 public:
  static constexpr std::size_t kMaxSeries = 10'000;

  explicit SeriesCatalog(std::function<void()> wake);

  void update(const std::shared_ptr<const store::Trace>& trace);
  bool complete() const { return complete_; }
  /// In the order of their first sample.
  std::span<const Series> all() const;

 private:
  store::PageScan scan_;
  std::shared_ptr<const store::ScanResults> found_;
  bool complete_ = false;
};

}  // namespace fieldtap::ui
