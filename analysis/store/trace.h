#pragma once

#include "analysis/store/frame_page.h"
#include "analysis/store/page_group.h"
#include "analysis/store/record_page.h"
#include "fieldtap/source.h"

namespace fieldtap::store {

struct ConversationEntry {
  const Conversation* conversation = nullptr;  ///< null for an id that has had no record
  std::array<std::uint64_t, 3> records{};      ///< by Role
};

/// All that a Store held at one moment. It never changes, so any thread may read it without a lock.
struct Trace {
  std::vector<std::shared_ptr<const FramePage>> frame_pages;
  std::vector<std::shared_ptr<const RecordPage>> record_pages;
  std::vector<ConversationEntry> conversations;  ///< by id
  std::uint64_t frames = 0;                      ///< all that came, dropped ones too
  Nanos origin = 0;                              ///< the time of the first frame
  Nanos begin = 0, end = 0;                      ///< of what is held
  std::size_t memory = 0;
  std::shared_ptr<const void> owner;  ///< of the links and conversations
  /// By level, smallest first. They cover the record pages from the first on. Empty once a page has been dropped.
  std::array<std::vector<std::shared_ptr<const PageGroup>>, PageGroup::kLevels> groups = {};
  /// Null until the store has begun to keep pages on disk.
  std::shared_ptr<Spill> spill = nullptr;

  bool empty() const { return record_pages.empty(); }
  /// Above 1 once old records have been dropped.
  std::uint64_t first_no() const { return empty() ? 1 : record_pages.front()->first_no; }
  std::uint64_t last_no() const { return empty() ? 0 : record_pages.back()->last_no(); }
  std::uint64_t size() const { return last_no() + 1 - first_no(); }
  bool holds(std::uint64_t no) const { return no >= first_no() && no <= last_no(); }

  /// The first page that ends at or after this record; the number of pages if there is none.
  std::size_t page_index(std::uint64_t no) const;
  /// For a record that is held.
  const RecordPage& page_of(std::uint64_t no) const { return *record_pages[page_index(no)]; }
  /// The last page, up to this one, that has `devices_before`.
  std::size_t checkpoint_before(std::size_t page) const;
  Outline outline(std::uint64_t no) const;
  std::optional<Frame> frame(std::uint64_t no) const;

  /// The request that a record answers, or the first record that answers it; 0 if none is held.
  std::uint64_t partner_of(std::uint64_t no) const;
  /// The nearest record after or before `no` with a finding of at least this severity; 0 if there is none.
  std::uint64_t next_finding(std::uint64_t no, bool forward, Severity at_least) const;
  /// The last record such that it and all before it were complete at `time`; first_no() - 1 if there is none.
  std::uint64_t last_complete_at(Nanos time) const;
};

std::optional<Frame> find_frame(std::span<const std::shared_ptr<const FramePage>> pages, std::uint64_t no);

/// The frames once more, to decode them in another way.
std::unique_ptr<FrameSource> read_frames(std::shared_ptr<const Trace> trace);

}  // namespace fieldtap::store
