#pragma once

#include "analysis/store/record_packer.h"
#include "analysis/store/trace.h"

namespace fieldtap::store {

/// Keeps frames and records compactly. One thread fills it, and hands snapshots to the others. It copies the links and
/// conversations, so a snapshot outlives source and decoder.
class Store final : public FrameSink, public RecordSink {
 public:
  static constexpr std::size_t kUnlimited = std::numeric_limits<std::size_t>::max();

  /// Beyond `memory_limit`, the oldest pages are dropped.
  explicit Store(NameMaps maps = {}, std::size_t memory_limit = kUnlimited);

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

  void seal_frames();
  void seal_records();
  void keep_within_limit();
  void drop_frame_page();
  void drop_record_pages(std::size_t count);
  void cover(Nanos from, Nanos to);

  std::size_t memory_limit_;
  std::shared_ptr<Copies> copies_;
  std::unordered_map<const LinkInfo*, const LinkInfo*> links_;
  Trace sealed_;
  FramePage frames_;
  RecordPacker records_;
  DeviceSet devices_;
  Record adopted_;
  bool has_times_ = false;
};

}  // namespace fieldtap::store
