#include "analysis/output/elastic_columns.h"

#include <utility>

namespace fieldtap {

void ElasticColumns::stop_settling_unless(bool buffer_unchanged) {
  constexpr std::size_t kMaxLines = 1024;
  if (lines_.empty() || (buffer_unchanged && lines_.size() < kMaxLines)) return;
  settling_ = false;
  lines_.clear();
}

[[gnu::noinline]] void ElasticColumns::remember(const TextBuffer& out, std::size_t start, const Places& ends) {
  stop_settling_unless(start == left_at_);
  if (settling_) lines_.push_back(ends);
  left_at_ = out.size();
}

void ElasticColumns::widen(TextBuffer& out, std::size_t column, std::size_t width) {
  const std::size_t extra = width - std::exchange(widths_[column], width);
  ++layout_;
  stop_settling_unless(out.size() == left_at_);
  if (lines_.empty()) return;

  const std::string before = out.str();
  out.clear();
  std::size_t copied = 0;
  for (Places& ends : lines_) {
    const std::size_t place = ends[column], shift = out.size() - copied;
    out << std::string_view(before).substr(copied, place - copied);
    copied = place;
    const bool ends_line = before[place] == '\n';
    if (!ends_line) out.append_spaces(extra);
    for (std::size_t i = 0; i < kColumns; ++i) ends[i] += shift + (i >= column && !ends_line ? extra : 0);
  }
  left_at_ = (out << std::string_view(before).substr(copied)).size();
}

}  // namespace fieldtap
