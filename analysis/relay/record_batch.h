#pragma once

#include "base/arena.h"
#include "fieldtap/record.h"

namespace fieldtap {

/// Copies of records, with all that they point to except descriptors, links and conversations.
class alignas(kCacheLine) RecordBatch {
 public:
  static constexpr std::size_t kMaxRecords = 1024;

  /// The batch must not be full.
  void add(const Record& record);
  bool full() const { return size_ == kMaxRecords || contents_.overflowed(); }
  void clear() {
    size_ = 0;
    contents_.clear();
  }
  std::span<const Record> records() const { return {records_.data(), size_}; }

  /// Fetches the part of a record that is usually in use: the start, and the first eight fields.
  template <int ForWriting>
  FIELDTAP_INLINE static void prefetch(const Record& record) {
    const char* start = reinterpret_cast<const char*>(&record);
#pragma GCC unroll 8
    for (std::size_t line = 0; line < 8; ++line) __builtin_prefetch(start + line * kCacheLine, ForWriting);
  }

 private:
  const void* copy_items(const Field& field, Bytes old_message, Bytes new_message);
  const void* copy_list(const Field& field);

  std::size_t size_ = 0;
  Arena contents_{std::size_t{192} << 10};
  std::vector<Record> records_;  ///< grows as needed, so that a short capture touches little memory
};

}  // namespace fieldtap
