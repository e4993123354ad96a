#pragma once

#include <memory>
#include <type_traits>

#include "base/short_copy.h"

namespace fieldtap {

/// Holds copies of many small things, and frees them all at once. The copies never move.
class Arena {
 public:
  /// Memory of this size is kept for reuse. What does not fit gets a block of its own.
  explicit Arena(std::size_t capacity)
      : storage_(new std::uint8_t[capacity]), next_(storage_.get()), end_(next_ + capacity) {}

  template <class Item>
  FIELDTAP_INLINE Item* copy(const Item* items, std::size_t count) {
    static_assert(std::is_trivially_copyable_v<Item> && alignof(Item) <= kAlignment);
    const std::size_t size = count * sizeof(Item), rounded = (size + kAlignment - 1) & ~(kAlignment - 1);
    std::uint8_t* place = next_;
    if (rounded <= static_cast<std::size_t>(end_ - next_)) {
      next_ += rounded;
    } else {
      place = add_block(rounded);
    }
    copy_short(place, items, size);
    return reinterpret_cast<Item*>(place);
  }
  FIELDTAP_INLINE Bytes copy(Bytes bytes) { return {copy(bytes.data(), bytes.size()), bytes.size()}; }
  FIELDTAP_INLINE std::string_view copy(std::string_view text) { return {copy(text.data(), text.size()), text.size()}; }

  /// For an arena that another thread has read: takes the coming memory back from that core's cache, ahead of time.
  FIELDTAP_INLINE void prefetch() const {
    constexpr std::ptrdiff_t kAhead = 8 * kCacheLine;
    if (end_ - next_ <= 2 * kAhead) return;
    __builtin_prefetch(next_ + kAhead, 1);
    __builtin_prefetch(next_ + kAhead + kCacheLine, 1);
  }

  /// Whether the capacity has been exceeded.
  bool overflowed() const { return !blocks_.empty(); }
  void clear() {
    next_ = storage_.get();
    blocks_.clear();
  }

 private:
  static constexpr std::size_t kAlignment = 8;

  [[gnu::noinline]] std::uint8_t* add_block(std::size_t size) {
    return blocks_.emplace_back(new std::uint8_t[size]).get();
  }

  std::unique_ptr<std::uint8_t[]> storage_;
  std::uint8_t *next_, *end_;
  std::vector<std::unique_ptr<std::uint8_t[]>> blocks_;
};

}  // namespace fieldtap
