#include "ui/model/plot.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fieldtap::ui {

/// A page's samples by time, with two levels of sums, so that drawing need not visit each.
struct PageSamples {
  std::vector<Sample> samples, refused;
  std::vector<Nanos> misses;
  std::vector<SampleSummary> summaries;
  SampleSummary whole;
  store::Spilled<Sample> on_disk;

  bool empty() const { return summaries.empty(); }
  std::span<const Sample> all() const { return on_disk.or_else(samples); }
};

namespace {

constexpr std::size_t kSamplesPerSummary = 64, kMaxRefusedInView = 4000;

SampleSummary summary_of(const Sample& sample) { return {sample, sample, sample.value, sample.value}; }

std::shared_ptr<PageSamples> gather_samples(const Series& series, const store::Trace& trace,
                                            const store::RecordPage& page, store::RecordReader& reader) {
  auto found = std::make_shared<PageSamples>();
  auto& samples = found->samples;
  Sampler sampler(series);
  for (std::size_t index = 0; index < page.size(); ++index) {
    const Record& record = reader.read(trace, page, index);
    for (const Sample& sample : sampler.samples_in(trace, record)) {
      (sampler.refusal().empty() ? samples : found->refused).push_back(sample);
    }
    const bool missed_already =
        !found->misses.empty() && (samples.empty() || samples.back().time < found->misses.back());
    if (!missed_already && sampler.misses(trace, record)) found->misses.push_back(record.time);
  }
  std::stable_sort(samples.begin(), samples.end(), [](const Sample& a, const Sample& b) { return a.time < b.time; });
  samples.shrink_to_fit();
  for (std::size_t at = 0; at < samples.size(); ++at) {
    const SampleSummary one = summary_of(samples[at]);
    if (at == 0) found->whole = one;
    if (at % kSamplesPerSummary == 0) found->summaries.push_back(one);
    found->summaries.back().take(one);
    found->whole.take(one);
  }
  if (trace.spill && page.times.empty()) found->on_disk = trace.spill->take(samples, store::Spill::Kind::Samples);
  return found;
}

class Columns {
 public:
  explicit Columns(const TimeAxis& axis)
      : view_(axis.range()), scale_(1 / axis.nanos_per_pixel()), columns_(column_at(view_.end) + 1) {}

  /// False if its samples must be looked at one by one.
  bool add_if_narrow(const SampleSummary& summary) {
    if (summary.last.time < view_.begin || summary.first.time > view_.end) return true;
    if (summary.first.time < view_.begin || summary.last.time > view_.end) return false;
    if (static_cast<double>(summary.last.time - summary.first.time) * scale_ > 1) return false;
    std::optional<SampleSummary>& column = columns_[column_at(summary.first.time)];
    if (!column) column = summary;
    column->take(summary);
    return true;
  }

  void add_in_parts(const PageSamples& page) {
    for (std::size_t at = 0; at < page.summaries.size(); ++at) {
      if (add_if_narrow(page.summaries[at])) continue;
      const std::span<const Sample> samples = page.all();
      const std::size_t end = std::min(samples.size(), (at + 1) * kSamplesPerSummary);
      for (std::size_t i = at * kSamplesPerSummary; i < end; ++i) add_if_narrow(summary_of(samples[i]));
    }
  }

  std::vector<SampleSummary> occupied() const {
    std::vector<SampleSummary> all;
    for (const auto& column : columns_) {
      if (column) all.push_back(*column);
    }
    return all;
  }

 private:
  std::size_t column_at(Nanos time) const {
    return static_cast<std::size_t>(static_cast<double>(time - view_.begin) * scale_);
  }

  TimeRange view_;
  double scale_;
  std::vector<std::optional<SampleSummary>> columns_;
};

}  // namespace

void SampleSummary::take(const SampleSummary& more) {
  if (more.first.time < first.time) first = more.first;
  if (more.last.time >= last.time) last = more.last;
  low = std::min(low, more.low);
  high = std::max(high, more.high);
}

Plot::Plot(Series series, std::function<void()> wake)
    : series_(std::move(series)), scan_(std::bind_front(gather_samples, series_), std::move(wake)) {}

struct Plot::Group {
  struct Page {
    SampleSummary whole;
    const PageSamples* samples;
  };

  explicit Group(std::span<const store::ScanResults::Item> items) {
    for (const auto& item : items) {
      const auto& page = item.as<PageSamples>();
      results.push_back(item.result);
      misses.insert(misses.end(), page.misses.begin(), page.misses.end());
      refused.insert(refused.end(), page.refused.begin(), page.refused.end());
      if (page.empty()) continue;
      if (pages.empty()) whole = page.whole;
      whole.take(page.whole);
      pages.push_back({page.whole, &page});
    }
  }

  bool is_of(std::span<const store::ScanResults::Item> items) const {
    return items.size() == results.size() && items.front().result == results.front() &&
           items.back().result == results.back();
  }

  std::vector<std::shared_ptr<const void>> results;
  std::vector<Page> pages;  ///< those that have samples
  SampleSummary whole;
  std::vector<Sample> refused;
  std::vector<Nanos> misses;
};

void Plot::update(const std::shared_ptr<const store::Trace>& trace) {
  scan_.follow(trace);
  if (const auto found = scan_.results(); std::exchange(found_, found) != found) regroup();
  complete_ = covers(*found_, *trace);
}

void Plot::regroup() {
  const std::span<const store::ScanResults::Item> items = found_->items;
  groups_.resize((items.size() + kPagesPerGroup - 1) / kPagesPerGroup);
  for (std::size_t at = 0; at < groups_.size(); ++at) {
    const std::size_t first = at * kPagesPerGroup;
    const auto own = items.subspan(first, std::min(kPagesPerGroup, items.size() - first));
    if (!groups_[at] || !groups_[at]->is_of(own)) groups_[at] = std::make_shared<Group>(own);
  }
}

Envelope Plot::envelope(const TimeAxis& axis) const {
  Columns columns(axis);
  for (const auto& group : groups_) {
    if (group->pages.empty() || columns.add_if_narrow(group->whole)) continue;
    for (const Group::Page& page : group->pages) {
      if (!columns.add_if_narrow(page.whole)) columns.add_in_parts(*page.samples);
    }
  }
  Envelope envelope{sample_at(axis.range().begin - 1), columns.occupied()};
  const TimeRange misses_wanted{envelope.before ? envelope.before->time : 0, axis.range().end};
  for (const auto& group : groups_) {
    for (const Nanos miss : group->misses) {
      if (miss >= misses_wanted.begin && miss <= misses_wanted.end) envelope.misses.push_back(miss);
    }
    for (const Sample& sample : group->refused) {
      const bool hidden = !envelope.refused.empty() && envelope.refused.back().value == sample.value &&
                          std::abs(axis.x_of(sample.time) - axis.x_of(envelope.refused.back().time)) < 1;
      if (axis.range().contains(sample.time) && !hidden && envelope.refused.size() < kMaxRefusedInView)
        envelope.refused.push_back(sample);
    }
  }
  if (!std::ranges::is_sorted(envelope.misses)) std::ranges::sort(envelope.misses);
  if (envelope.empty()) return envelope;
  SampleSummary all = envelope.before            ? summary_of(*envelope.before)
                      : envelope.columns.empty() ? summary_of(envelope.refused.front())
                                                 : envelope.columns.front();
  for (const Sample& sample : envelope.refused) all.take(summary_of(sample));
  for (const SampleSummary& column : envelope.columns) all.take(column);
  envelope.low = all.low;
  envelope.high = all.high;
  return envelope;
}

std::optional<Sample> Plot::sample_at(Nanos time) const {
  std::optional<Sample> best;
  const auto offer = [&best](const Sample& sample) {
    if (!best || sample.time >= best->time) best = sample;
  };
  // False if some of its samples are later than `time`, and some are not.
  const auto offer_whole = [&](const SampleSummary& whole) {
    if (whole.last.time <= time) offer(whole.last);
    return whole.last.time <= time || whole.first.time > time;
  };
  for (const auto& group : groups_) {
    if (group->pages.empty() || offer_whole(group->whole)) continue;
    for (const Group::Page& page : group->pages) {
      if (offer_whole(page.whole)) continue;
      offer(std::ranges::partition_point(page.samples->all(), [time](const Sample& s) { return s.time <= time; })[-1]);
    }
  }
  return best;
}

}  // namespace fieldtap::ui
