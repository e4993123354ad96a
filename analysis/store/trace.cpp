#include "analysis/store/trace.h"

#include <algorithm>

namespace fieldtap::store {
namespace {

class StoredFrames final : public FrameSource {
 public:
  explicit StoredFrames(std::shared_ptr<const Trace> trace) : trace_(std::move(trace)) {}

  bool next(Frame& frame) override {
    if (page_ == trace_->frame_pages.size()) return false;
    const FramePage& page = *trace_->frame_pages[page_];
    frame = page.at(index_);
    if (++index_ == page.size()) {
      index_ = 0;
      ++page_;
    }
    return true;
  }

  std::optional<double> progress() const override {
    return static_cast<double>(page_) / static_cast<double>(std::max<std::size_t>(1, trace_->frame_pages.size()));
  }

 private:
  std::shared_ptr<const Trace> trace_;
  std::size_t page_ = 0, index_ = 0;
};

std::uint64_t finding_in_page(const RecordPage& page, std::uint64_t no, bool forward, Severity at_least) {
  std::uint64_t best = 0;
  for (const Run& run : page.runs_of(kAllLanes)) {
    if (run.worst < at_least) continue;
    for (const std::uint16_t index : page.indices_of(run)) {
      const std::uint64_t found = page.first_no + index;
      if (forward ? found > no && (best == 0 || found < best) : found < no && found > best) best = found;
    }
  }
  return best;
}

}  // namespace

std::size_t Trace::page_index(std::uint64_t no) const {
  const auto ends_before = [no](const auto& page) { return page->last_no() < no; };
  return std::partition_point(record_pages.begin(), record_pages.end(), ends_before) - record_pages.begin();
}

std::size_t Trace::checkpoint_before(std::size_t page) const {
  while (page > 0 && !record_pages[page]->is_checkpoint) --page;
  return page;
}

Outline Trace::outline(std::uint64_t no) const {
  const RecordPage& page = page_of(no);
  return page.outline(no - page.first_no);
}

std::optional<Frame> Trace::frame(std::uint64_t no) const { return find_frame(frame_pages, no); }

std::uint64_t Trace::partner_of(std::uint64_t no) const {
  if (!holds(no)) return 0;
  if (const std::uint64_t request = outline(no).request; request != 0) return holds(request) ? request : 0;
  for (std::size_t at = page_index(no); at < record_pages.size(); ++at) {
    const RecordPage& page = *record_pages[at];
    if (page.oldest_request > no) continue;
    for (std::size_t index = std::max(no, page.first_no) - page.first_no; index < page.size(); ++index) {
      if (page.outline(index).request == no) return page.first_no + index;
    }
  }
  return 0;
}

std::uint64_t Trace::next_finding(std::uint64_t no, bool forward, Severity at_least) const {
  if (empty()) return 0;
  // Going back, the index wraps past zero and ends the loop too.
  for (std::size_t at = page_index(std::min(no, last_no())); at < record_pages.size(); forward ? ++at : --at) {
    if (const std::uint64_t found = finding_in_page(*record_pages[at], no, forward, at_least); found != 0) return found;
  }
  return 0;
}

std::uint64_t Trace::last_complete_at(Nanos time) const {
  const auto at = std::partition_point(record_pages.begin(), record_pages.end(),
                                       [time](const auto& page) { return page->latest_so_far <= time; });
  if (at == record_pages.end()) return last_no();
  const RecordPage& page = **at;
  std::size_t complete = 0;
  while (complete < page.size() && page.outline(complete).end_time <= time) ++complete;
  return page.first_no + complete - 1;
}

std::optional<Frame> find_frame(std::span<const std::shared_ptr<const FramePage>> pages, std::uint64_t no) {
  const auto at = std::partition_point(pages.begin(), pages.end(), [no](const auto& p) { return p->last_no() < no; });
  return at == pages.end() ? std::nullopt : (*at)->find(no);
}

std::unique_ptr<FrameSource> read_frames(std::shared_ptr<const Trace> trace) {
  return std::make_unique<StoredFrames>(std::move(trace));
}

}  // namespace fieldtap::store
