#pragma once

#include "analysis/store/record_packer.h"
#include "analysis/store/trace.h"

namespace fieldtap::store {

/// Keeps frames and records compactly, in memory and, if asked to, on disk.
///
/// Frames and records are packed into separate pages of up to 4096 items. One page of each kind is open. When it is
/// full it is sealed, and never changes again. A snapshot (Trace) shares the sealed pages and copies the open ones, so
/// one thread can fill the store while others read snapshots without a lock. Links and conversations are copied too, so
/// a snapshot outlives the source and the decoder.
///
/// To save memory, a record refers to the bytes in its frame instead of copying them. At the memory limit the oldest
/// pages are dropped, and a frame page takes all record pages that refer to it along. So every stored record can always
/// be read, and the stored record numbers have no gaps.
class Store final : public FrameSink, public RecordSink {
 public:
  static constexpr std::size_t kUnlimited = std::numeric_limits<std::size_t>::max();

  /// Beyond `memory_limit`, the oldest pages are dropped.
  explicit Store(NameMaps maps = {}, std::size_t memory_limit = kUnlimited);

  /// Once the pages take more than `memory`, further ones go to `spill`. What does not fit there stays in memory. Only
  /// for a store without a limit, since a spill never shrinks.
  void spill_beyond(std::size_t memory, std::shared_ptr<Spill> spill);

  /// A frame must come before its records.
  void on_frame(const Frame& frame) override;
  /// Records must be numbered one after the other.
  void on_record(const Record& record) override;

  /// Costs a copy of the two open pages and of the lists of pages.
  std::shared_ptr<const Trace> snapshot() const;
  std::size_t memory() const { return sealed_.memory; }

  /// The store's own copies.
  const LinkInfo* adopt(const LinkInfo* link);
  const Conversation* adopt(const Conversation* conversation);

 private:
  struct Copies;

  bool spills();
  void seal_frames();
  void seal_records();
  void group_pages();
  void keep_within_limit();
  void drop_frame_page();
  void drop_record_pages(std::size_t count);
  void cover(Nanos from, Nanos to);

  std::size_t memory_limit_;
  std::size_t spill_threshold_ = kUnlimited;
  std::shared_ptr<Spill> spill_;
  std::size_t pages_since_checkpoint_ = 0;
  std::shared_ptr<Copies> copies_;
  std::unordered_map<const LinkInfo*, const LinkInfo*> links_;
  std::pair<const LinkInfo*, const LinkInfo*> latest_link_;  ///< the entry of `links_` that was used last
  Trace sealed_;
  FramePage frames_;
  RecordPacker records_;
  DeviceSet devices_;
  Record adopted_;
  bool has_times_ = false;
};

}  // namespace fieldtap::store
