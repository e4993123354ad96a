#include "ui/model/folding.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace fieldtap::ui {
namespace {

using store::RecordPage;
using store::Run;

class CellGrid {
 public:
  CellGrid(const TimeAxis& axis, float pixels)
      : length(std::max<Nanos>(1, std::llround(axis.nanos_per_pixel() * pixels))),
        start((axis.range().begin / length - 1) * length),
        count_(static_cast<std::size_t>((axis.range().end - start) / length) + 1),
        end_(start + static_cast<Nanos>(count_) * length) {}

  void add(const RecordPage& page, const Run& run) {
    if (run.last < start || run.first >= end_) return;
    cells.resize(count_);
    // A run that is narrower than a cell goes whole into the one where it begins, and so needs no search.
    if (run.first >= start && run.last < end_ && run.last - run.first < length) {
      return merge({run.count, page.first_no + run.first_index, page.first_no + run.last_index, run.first, run.last});
    }
    const auto indices = page.indices_of(run);
    const auto times = page.all_times();
    const auto first_from = [&](auto from, Nanos time) {
      return std::partition_point(from, indices.end(), [&](std::uint16_t index) { return times[index] < time; });
    };
    for (auto at = first_from(indices.begin(), start); at != indices.end() && times[*at] < end_;) {
      const auto next = first_from(at, start + static_cast<Nanos>(cell_at(times[*at]) + 1) * length);
      merge({static_cast<std::uint64_t>(next - at), page.first_no + *at, page.first_no + next[-1], times[*at],
             times[next[-1]]});
      at = next;
    }
  }

  /// The run must be in view, and narrower than a cell.
  void add(const store::LongRun& run) {
    cells.resize(count_);
    merge({run.count, run.first_no, run.last_no, run.first, run.last});
  }

  Nanos length, start;
  std::vector<Cell> cells;  ///< empty until something falls in

 private:
  std::size_t cell_at(Nanos time) const { return static_cast<std::size_t>((time - start) / length); }

  void merge(const Cell& more) {
    Cell& cell = cells[cell_at(more.first)];
    if (cell.count == 0 || more.first < cell.first)
      std::tie(cell.first, cell.first_no) = std::tie(more.first, more.first_no);
    if (cell.count == 0 || more.last >= cell.last)
      std::tie(cell.last, cell.last_no) = std::tie(more.last, more.last_no);
    cell.count += more.count;
  }

  std::size_t count_;
  Nanos end_;
};

/// Records that begin left of the view and reach into it: the longest of the run, and the last to begin.
void add_reaching_in(const RecordPage& page, const Run& run, Nanos start, std::vector<store::Outline>& spans) {
  if (run.first >= start || run.end < start) return;
  const auto times = page.all_times();
  const auto indices = page.indices_of(run);
  const std::uint16_t last =
      std::partition_point(indices.begin(), indices.end(), [&](auto index) { return times[index] < start; })[-1];
  const auto add = [&](std::uint16_t index) {
    const store::Outline outline = page.outline(index);
    if (outline.time < start && outline.end_time >= start) spans.push_back(outline);
  };
  add(last);
  if (run.longest != last) add(run.longest);
}

/// Turns a row of occupied cells into spans if each holds one record, and else into a block.
void fold_cells(const store::Trace& trace, std::size_t first, std::size_t end, FoldedLane& lane) {
  Block block{{lane.cells[first].first, lane.cells[end - 1].last}, 0, first, end - first};
  for (std::size_t at = first; at < end; ++at) block.count += lane.cells[at].count;
  if (block.count == block.cells) {
    for (std::size_t at = first; at < end; ++at) lane.spans.push_back(trace.outline(lane.cells[at].first_no));
    return;
  }
  // A long transfer stays visible even if it starts inside a block.
  const store::Outline last = trace.outline(lane.cells[end - 1].last_no);
  if (last.end_time - last.time > 2 * lane.cell_length) {
    lane.spans.push_back(last);
    --block.count;
  }
  lane.blocks.push_back(block);
}

/// Sorts one lane's records and findings into cells. It takes the largest groups of pages that are narrower than a
/// cell, so its cost does not grow with the length of the capture.
class LaneGatherer {
 public:
  LaneGatherer(const store::Trace& trace, store::Lane lane, const TimeAxis& axis, const FoldWidths& widths)
      : records(axis, widths.cell),
        findings{CellGrid(axis, widths.mark), CellGrid(axis, widths.mark), CellGrid(axis, widths.mark)},
        trace_(trace),
        lane_(lane),
        view_(axis.range()) {
    for (std::size_t page = 0; page < trace.record_pages.size();) page += add_from(page);
  }

  CellGrid records;
  std::array<CellGrid, 3> findings;
  std::vector<store::Outline> reaching_in;

 private:
  /// Returns the number of pages that it has dealt with.
  std::size_t add_from(std::size_t page) {
    for (std::size_t level = store::PageGroup::kLevels; level-- > 0;) {
      const std::size_t size = store::PageGroup::pages_at(level);
      const auto& groups = trace_.groups[level];
      if (page % size == 0 && page / size < groups.size() && add_group(*groups[page / size])) return size;
    }
    add_page(*trace_.record_pages[page]);
    return 1;
  }

  bool is_out_of_view(Nanos earliest, Nanos latest) const { return latest < findings[0].start || earliest > view_.end; }
  CellGrid& grid_for(std::optional<Severity> worst) {
    return worst ? findings[static_cast<std::size_t>(*worst)] : records;
  }

  /// False if its parts must be looked at one by one.
  bool add_group(const store::PageGroup& group) {
    if (is_out_of_view(group.earliest, group.latest)) return true;
    const bool inside = group.earliest >= std::max(records.start, findings[0].start) && group.latest <= view_.end;
    if (!inside || group.latest - group.earliest >= records.length) return false;
    for (const store::LongRun& run : group.runs_of(lane_)) grid_for(run.worst).add(run);
    return true;
  }

  void add_page(const RecordPage& page) {
    if (is_out_of_view(page.earliest, page.latest)) return;
    for (const Run& run : runs_in(page)) {
      grid_for(run.worst).add(page, run);
      if (!run.worst) add_reaching_in(page, run, records.start, reaching_in);
    }
  }

  /// A lane's runs mostly lie where they did in the page before. Trying there first saves a search's cache misses.
  std::span<const Run> runs_in(const RecordPage& page) {
    const std::span<const Run> runs = page.all_runs();
    if (place_ >= runs.size() || runs[place_].lane != lane_ || runs[place_].worst) {
      place_ = static_cast<std::size_t>(page.runs_of(lane_).data() - runs.data());
    }
    std::size_t end = place_;
    while (end < runs.size() && runs[end].lane == lane_) ++end;
    return runs.subspan(place_, end - place_);
  }

  const store::Trace& trace_;
  store::Lane lane_;
  TimeRange view_;
  std::size_t place_ = 0;
};

std::vector<Mark> marks_of(const std::array<CellGrid, 3>& by_severity) {
  std::size_t columns = 0;
  for (const CellGrid& grid : by_severity) columns = std::max(columns, grid.cells.size());
  std::vector<Mark> marks;
  for (std::size_t at = 0; at < columns; ++at) {
    Mark mark;
    for (const Severity severity : {Severity::Note, Severity::Warning, Severity::Error}) {
      const std::vector<Cell>& cells = by_severity[static_cast<std::size_t>(severity)].cells;
      if (cells.empty() || cells[at].count == 0) continue;
      mark = {cells[at].first, severity, cells[at].first_no, mark.count + cells[at].count};
    }
    if (mark.count > 0) marks.push_back(mark);
  }
  return marks;
}

}  // namespace

FoldedLane fold_lane(const store::Trace& trace, store::Lane lane, const TimeAxis& axis, const FoldWidths& widths) {
  LaneGatherer gathered(trace, lane, axis, widths);
  FoldedLane folded{gathered.records.start, gathered.records.length, std::move(gathered.records.cells)};
  folded.spans = std::move(gathered.reaching_in);
  for (std::size_t first = 0, at = 0; at <= folded.cells.size(); ++at) {
    if (at < folded.cells.size() && folded.cells[at].count > 0) {
      folded.fullest_cell = std::max(folded.fullest_cell, folded.cells[at].count);
      continue;
    }
    if (at > first) fold_cells(trace, first, at, folded);
    first = at + 1;
  }
  std::sort(folded.spans.begin(), folded.spans.end(), [](const auto& a, const auto& b) { return a.time < b.time; });
  folded.marks = marks_of(gathered.findings);
  return folded;
}

}  // namespace fieldtap::ui
