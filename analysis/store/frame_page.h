#pragma once

#include <optional>

#include "analysis/store/spill.h"
#include "fieldtap/frame.h"

namespace fieldtap::store {

/// A run of frames, packed. A copy takes no more memory than it needs.
class FramePage {
 public:
  /// A notice without a number counts as part of the frame before it.
  void append(const Frame& frame);
  /// Empties it for the frames that follow, keeping the memory.
  void start_next();
  bool has_room_for(const Frame& frame) const;
  /// Moves its contents to disk, as far as there is room. Nothing can be appended after that.
  void spill_to(Spill& spill);

  std::size_t size() const { return times_.size() + on_disk_.times.size(); }
  Frame at(std::size_t index) const;
  std::optional<Frame> find(std::uint64_t no) const;
  std::uint64_t last_no() const { return last_no_; }
  std::size_t memory() const;

 private:
  std::uint64_t base_no_ = 0, last_no_ = 0;
  std::vector<Nanos> times_;
  std::vector<std::uint32_t> numbers_;  ///< beyond base_no_
  std::vector<std::uint32_t> offsets_;
  std::vector<const LinkInfo*> links_;
  ByteVector packed_;
  struct {
    Spilled<Nanos> times;
    Spilled<std::uint32_t> numbers, offsets;
    Spilled<std::uint8_t> packed;
  } on_disk_;
};

}  // namespace fieldtap::store
