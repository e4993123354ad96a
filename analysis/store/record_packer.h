#pragma once

#include <unordered_map>

#include "analysis/store/record_page.h"

namespace fieldtap::store {

/// Fills a RecordPage. RecordReader is its inverse.
class RecordPacker {
 public:
  /// `last_frame` is the record's own, if it is stored: bytes that lie in it are not stored twice.
  void append(const Record& record, const std::optional<Frame>& last_frame);
  /// A copy of the page so far, indexed.
  std::shared_ptr<const RecordPage> page() const;
  /// The same, for a caller that will change it.
  std::shared_ptr<RecordPage> copy_page() const;
  /// Starts the next page. `devices` is their state before its first record.
  void start_next(const DeviceSet& devices);
  void start_next_without_checkpoint();

  bool empty() const { return page_.times.empty(); }
  bool full() const;
  std::uint64_t oldest_frame() const { return page_.oldest_frame; }

 private:
  std::uint32_t shape_of(const Record& record);
  bool has_shape(const Record& record, const RecordPage::Shape& shape) const;
  void pack_string(std::string_view text);
  void pack_bytes(const Record& record, const std::optional<Frame>& last_frame);
  void pack_field(const Field& field, Bytes message);
  void pack_items(const Field& field, Bytes message);
  void pack_named(const NamedValue& named);
  void pack_findings(const Record& record);

  RecordPage page_;
  std::vector<std::optional<Severity>> worst_;
  // Both are keyed by a hash. Each hit is verified, so a collision only costs a second copy.
  std::unordered_map<std::size_t, std::uint32_t> shapes_, strings_;
};

}  // namespace fieldtap::store
