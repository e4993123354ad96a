// What a lane shows at a zoom. The cost follows the pixels, not the records.
#pragma once

#include "analysis/store/trace.h"
#include "fieldtap/text.h"
#include "ui/model/time_axis.h"

namespace fieldtap::ui {

/// The records that begin in one narrow column.
struct Cell {
  std::uint64_t count = 0;
  std::uint64_t first_no = 0, last_no = 0;  ///< of the earliest and the latest
  Nanos first = 0, last = 0;
};

/// Records too close to be told apart.
struct Block {
  TimeRange time;
  std::uint64_t count = 0;
  std::size_t first_cell = 0, cells = 0;
};

/// The findings of one column, or of a few neighbours.
struct Mark {
  Nanos time = 0;
  Severity worst = Severity::Note;
  std::uint64_t no = 0;     ///< the first record with that severity
  std::uint64_t count = 0;  ///< of records with any
};

struct FoldedLane {
  Nanos start = 0, cell_length = 1;  ///< of the cells, which keep their place in time while the view pans
  std::vector<Cell> cells;
  std::uint64_t fullest_cell = 0;
  std::vector<store::Outline> spans;  ///< the records that stand alone, by time
  std::vector<Block> blocks;          ///< by time
  std::vector<Mark> marks;            ///< by time
};

struct FoldWidths {
  float cell = 4, mark = 14;  ///< in pixels
};

FoldedLane fold_lane(const store::Trace& trace, store::Lane lane, const TimeAxis& axis, const FoldWidths& widths = {});

/// The longest of the labels that fits: the summary with its type, the type, or its first letters. May be empty.
template <class Measure>
std::string fitting_label(std::string_view type, std::string_view summary, float room, const Measure& width_of) {
  constexpr std::size_t kMinLetters = 3;
  std::string label(type);
  const std::size_t min_size = width_of(label) <= room ? label.size() + 2 + kMinLetters : kMinLetters;
  if (!summary.empty()) label.append("  ").append(summary);
  if (width_of(label) <= room) return label;

  const auto cut = [&label](std::size_t size) { return std::string(cut_text(label, size)) + "…"; };
  std::size_t fits = 0;
  for (std::size_t too_long = label.size(); too_long - fits > 1;) {
    const std::size_t middle = (fits + too_long) / 2;
    (width_of(cut(middle)) <= room ? fits : too_long) = middle;
  }
  if (fits >= min_size) return cut(fits);
  return std::string(min_size > kMinLetters ? type : "");
}

}  // namespace fieldtap::ui
