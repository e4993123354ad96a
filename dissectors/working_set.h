#pragma once

#include <array>

#include "fieldtap/basics.h"

namespace fieldtap {

/// Lists the memory that one connection's next message will touch. With thousands of connections, none of it is in the
/// cache, and each object is found only through the one before. With the list, all can be fetched at once.
///
/// It is only a hint. The memory may have been freed since, because fetching ahead never faults.
class WorkingSet {
 public:
  /// Beyond kMaxRanges, further ranges are ignored.
  void add(const void* start, std::size_t size) {
    if (start == nullptr || count_ == kMaxRanges) return;
    starts_[count_] = static_cast<const char*>(start);
    lines_[count_++] = static_cast<std::uint8_t>((line_offset(start) + size + kCacheLine - 1) / kCacheLine);
  }
  template <class Object>
  void add(const Object& object) {
    add(&object, sizeof object);
  }
  /// For an object whose later members are seldom used.
  template <class Member>
  void add_up_to(const void* object, const Member& last) {
    add(object, static_cast<std::size_t>(reinterpret_cast<const char*>(&last + 1) - static_cast<const char*>(object)));
  }

  FIELDTAP_INLINE void prefetch() const {
    for (std::size_t range = 0; range < count_; ++range) {
      for (std::size_t line = 0; line < lines_[range]; ++line) __builtin_prefetch(starts_[range] + line * kCacheLine);
    }
  }

 private:
  static constexpr std::size_t kMaxRanges = 7;

  static std::size_t line_offset(const void* at) { return reinterpret_cast<std::uintptr_t>(at) % kCacheLine; }

  std::array<const char*, kMaxRanges> starts_{};
  std::array<std::uint8_t, kMaxRanges> lines_{};
  std::uint8_t count_ = 0;
};

}  // namespace fieldtap
