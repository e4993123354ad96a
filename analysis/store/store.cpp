#include "analysis/store/store.h"

#include <algorithm>
#include <deque>

namespace fieldtap::store {

/// Only the filling thread touches the containers; readers hold pointers to elements, which never move.
struct Store::Copies {
  std::deque<LinkInfo> links;
  std::deque<Conversation> conversations;
};

Store::Store(NameMaps maps, std::size_t memory_limit)
    : memory_limit_(memory_limit), copies_(std::make_shared<Copies>()), devices_(std::move(maps)) {
  sealed_.owner = copies_;
  records_.start_next(devices_);
}

void Store::spill_beyond(std::size_t memory, std::shared_ptr<Spill> spill) {
  assert(memory_limit_ == kUnlimited);
  spill_threshold_ = memory;
  spill_ = std::move(spill);
}

void Store::on_frame(const Frame& frame) {
  if (!frames_.has_room_for(frame)) {
    seal_frames();
    keep_within_limit();
  }
  Frame own = frame;
  own.link = adopt(frame.link);
  frames_.append(own);
  if (frame.no == 0) return;
  if (sealed_.frames++ == 0) sealed_.origin = frame.time;
  cover(frame.time, frame.time);
}

void Store::on_record(const Record& record) {
  if (records_.full()) {
    seal_records();
    keep_within_limit();
  }
  adopted_.assign(record, [](const Field& field) { return field.items; });
  adopted_.conversation = adopt(record.conversation);
  ++sealed_.conversations[record.conversation->id].records[static_cast<std::size_t>(record.from)];

  std::optional<Frame> last_frame;
  if (!record.frames.empty()) {
    last_frame = frames_.find(record.frames.back());
    if (!last_frame) last_frame = find_frame(sealed_.frame_pages, record.frames.back());
  }
  records_.append(adopted_, last_frame);
  devices_.apply(adopted_);
  // A notice about the file itself may have no time of its own.
  if (record.time != 0) cover(record.time, record.end_time);
}

std::shared_ptr<const Trace> Store::snapshot() const {
  auto trace = std::make_shared<Trace>(sealed_);
  if (frames_.size() > 0) {
    trace->memory += trace->frame_pages.emplace_back(std::make_shared<FramePage>(frames_))->memory();
  }
  if (!records_.empty()) trace->memory += trace->record_pages.emplace_back(records_.page())->memory();
  return trace;
}

const LinkInfo* Store::adopt(const LinkInfo* link) {
  if (link == latest_link_.first || link == latest_link_.second) return latest_link_.second;
  if (const auto known = links_.find(link); known != links_.end()) return (latest_link_ = *known).second;
  const LinkInfo* own = &copies_->links.emplace_back(*link);
  return links_[link] = links_[own] = own;
}

const Conversation* Store::adopt(const Conversation* conversation) {
  if (conversation->id >= sealed_.conversations.size()) sealed_.conversations.resize(conversation->id + 1);
  const Conversation*& own = sealed_.conversations[conversation->id].conversation;
  if (own == nullptr) {
    Conversation& copy = copies_->conversations.emplace_back(*conversation);
    copy.link = adopt(conversation->link);
    own = &copy;
  }
  return own;
}

bool Store::spills() {
  if (!sealed_.spill && sealed_.memory > spill_threshold_) sealed_.spill = spill_;
  return sealed_.spill != nullptr;
}

void Store::seal_frames() {
  auto page = std::make_shared<FramePage>(frames_);
  if (spills()) page->spill_to(*spill_);
  sealed_.memory += sealed_.frame_pages.emplace_back(std::move(page))->memory();
  frames_.start_next();
}

void Store::seal_records() {
  auto page = records_.copy_page();
  if (spills()) page->spill_to(*spill_);
  sealed_.memory += sealed_.record_pages.emplace_back(std::move(page))->memory();
  group_pages();

  // Mirrors cannot go to disk. Fewer checkpoints take less memory, but a device's state takes longer to rebuild.
  constexpr std::size_t kMinPagesPerCheckpoint = 4, kDevicesPerPage = 8;
  const std::size_t period = std::max(kMinPagesPerCheckpoint, devices_.devices().size() / kDevicesPerPage);
  if (spills() && ++pages_since_checkpoint_ < period) return records_.start_next_without_checkpoint();
  pages_since_checkpoint_ = 0;
  records_.start_next(devices_);
}

void Store::group_pages() {
  if (sealed_.first_no() != 1) return;
  for (std::size_t level = 0; level < PageGroup::kLevels; ++level) {
    if (sealed_.record_pages.size() % PageGroup::pages_at(level) != 0) return;
    auto group = level == 0 ? PageGroup::of(std::span(sealed_.record_pages).last(PageGroup::kParts))
                            : PageGroup::of(std::span(sealed_.groups[level - 1]).last(PageGroup::kParts));
    if (spills()) group->spill_to(*spill_);
    sealed_.memory += sealed_.groups[level].emplace_back(std::move(group))->memory();
  }
}

void Store::keep_within_limit() {
  const auto& frames = sealed_.frame_pages;
  const auto& records = sealed_.record_pages;
  if (sealed_.memory <= memory_limit_) return;
  while (sealed_.memory > memory_limit_) {
    const bool records_are_older =
        frames.empty() || (!records.empty() && records.front()->earliest < frames.front()->at(0).time);
    records_are_older ? drop_record_pages(1) : drop_frame_page();
  }
  if (!records.empty()) {
    sealed_.begin = records.front()->earliest;
  } else if (!frames.empty()) {
    sealed_.begin = frames.front()->at(0).time;
  }
}

/// The records that borrow bytes from the page go with it.
void Store::drop_frame_page() {
  const std::uint64_t last = sealed_.frame_pages.front()->last_no();
  if (records_.oldest_frame() <= last) seal_records();
  std::size_t count = sealed_.record_pages.size();
  while (count > 0 && sealed_.record_pages[count - 1]->oldest_frame > last) --count;
  drop_record_pages(count);
  sealed_.memory -= sealed_.frame_pages.front()->memory();
  sealed_.frame_pages.erase(sealed_.frame_pages.begin());
}

void Store::drop_record_pages(std::size_t count) {
  if (count == 0) return;
  for (auto& level : sealed_.groups) {
    for (const auto& group : level) sealed_.memory -= group->memory();
    level.clear();
  }
  auto& pages = sealed_.record_pages;
  for (std::size_t i = 0; i < count; ++i) sealed_.memory -= pages[i]->memory();
  pages.erase(pages.begin(), pages.begin() + static_cast<std::ptrdiff_t>(count));
}

void Store::cover(Nanos from, Nanos to) {
  sealed_.begin = has_times_ ? std::min(sealed_.begin, from) : from;
  sealed_.end = std::max({sealed_.end, from, to});
  has_times_ = true;
}

}  // namespace fieldtap::store
