#pragma once

#include <cstdint>
#include <vector>

namespace fieldtap::net {

/// A hash table of handles, with linear probing. Unlike std::unordered_map, a search reads one cache line, whose
/// address follows from the hash alone, so it can be fetched ahead. The handles' owner keeps and compares the keys.
template <class Handle>
class FlowIndex {
 public:
  std::size_t size() const { return size_; }

  /// The first handle with this hash that passes the test, or null. Valid until the next change.
  template <class Test>
  const Handle* find(std::uint32_t hash, const Test& test) const {
    for (std::size_t at = hash & mask_; slots_[at].used; at = (at + 1) & mask_) {
      if (slots_[at].hash == hash && test(slots_[at].handle)) return &slots_[at].handle;
    }
    return nullptr;
  }
  void prefetch(std::uint32_t hash) const { __builtin_prefetch(&slots_[hash & mask_]); }

  void insert(std::uint32_t hash, Handle handle) {
    if (2 * ++size_ > slots_.size()) grow();
    place({handle, hash, true});
  }

  /// The handle must be in the table.
  void erase(std::uint32_t hash, Handle handle) {
    std::size_t hole = hash & mask_;
    while (slots_[hole].handle != handle) hole = (hole + 1) & mask_;
    // A search stops at a hole, so later entries move up, unless that would put them before their home slot.
    for (std::size_t at = (hole + 1) & mask_; slots_[at].used; at = (at + 1) & mask_) {
      if (((at - slots_[at].hash) & mask_) < ((at - hole) & mask_)) continue;
      slots_[hole] = slots_[at];
      hole = at;
    }
    slots_[hole] = {};
    --size_;
  }

 private:
  struct Slot {
    Handle handle{};
    std::uint32_t hash = 0;
    bool used = false;
  };

  void place(const Slot& slot) {
    std::size_t at = slot.hash & mask_;
    while (slots_[at].used) at = (at + 1) & mask_;
    slots_[at] = slot;
  }

  void grow() {
    std::vector<Slot> old(2 * slots_.size());
    old.swap(slots_);
    mask_ = slots_.size() - 1;
    for (const Slot& slot : old) {
      if (slot.used) place(slot);
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(16);  ///< a power of two, and at most half full
  std::size_t mask_ = slots_.size() - 1, size_ = 0;
};

}  // namespace fieldtap::net
