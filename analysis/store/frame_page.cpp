#include "analysis/store/frame_page.h"

#include <algorithm>

#include "analysis/store/packing.h"

namespace fieldtap::store {
namespace {

constexpr std::size_t kFramesPerPage = 4096;
constexpr std::size_t kFrameBytesPerPage = std::size_t{1} << 20;

unsigned flags_of(const CanHeader& can) {
  return can.extended | can.remote << 1 | can.error << 2 | can.fd << 3 | can.bitrate_switch << 4 |
         can.error_passive << 5 | can.remote_length << 6;
}

CanHeader unpack_can_header(Unpacker& in) {
  const std::uint32_t id = in.small(), flags = in.small();
  const auto bit = [flags](int at) { return (flags >> at & 1) != 0; };
  return {id, bit(0), bit(1), bit(2), bit(3), bit(4), bit(5), static_cast<std::uint8_t>(flags >> 6)};
}

}  // namespace

void FramePage::append(const Frame& frame) {
  last_no_ = std::max(last_no_, frame.no);
  if (times_.empty()) base_no_ = last_no_;
  times_.push_back(frame.time);
  numbers_.push_back(static_cast<std::uint32_t>(last_no_ - base_no_));
  offsets_.push_back(static_cast<std::uint32_t>(packed_.size()));

  const auto link = static_cast<std::size_t>(std::find(links_.begin(), links_.end(), frame.link) - links_.begin());
  if (link == links_.size()) links_.push_back(frame.link);
  pack(packed_, link);
  pack(packed_, static_cast<unsigned>(frame.kind) | static_cast<unsigned>(frame.direction) << 2 |
                    (frame.no == 0 ? 1U : 0U) << 4 | static_cast<unsigned>(frame.notice) << 5);
  pack(packed_, frame.wire_length);
  if (frame.kind == FrameKind::Can) {
    pack(packed_, frame.can.id);
    pack(packed_, flags_of(frame.can));
  }
  fieldtap::append(packed_, frame.data);
}

void FramePage::start_next() {
  times_.clear();
  numbers_.clear();
  offsets_.clear();
  links_.clear();
  packed_.clear();
}

bool FramePage::has_room_for(const Frame& frame) const {
  return times_.empty() || (size() < kFramesPerPage && packed_.size() < kFrameBytesPerPage &&
                            frame.no <= base_no_ + std::numeric_limits<std::uint32_t>::max());
}

void FramePage::spill_to(Spill& spill) {
  on_disk_ = {spill.take(times_), spill.take(numbers_), spill.take(offsets_), spill.take(packed_)};
}

Frame FramePage::at(std::size_t index) const {
  const auto offsets = on_disk_.offsets.or_else(offsets_);
  const Bytes packed = on_disk_.packed.or_else(packed_);
  Unpacker in(packed.data() + offsets[index]);
  Frame frame;
  frame.time = on_disk_.times.or_else(times_)[index];
  frame.link = links_[in.number()];
  const std::uint32_t bits = in.small();
  frame.kind = static_cast<FrameKind>(bits & 3);
  frame.direction = static_cast<Direction>(bits >> 2 & 3);
  frame.no = (bits >> 4 & 1) != 0 ? 0 : base_no_ + on_disk_.numbers.or_else(numbers_)[index];
  frame.notice = static_cast<Notice>(bits >> 5);
  frame.wire_length = in.small();
  if (frame.kind == FrameKind::Can) frame.can = unpack_can_header(in);
  frame.data = {in.position(), packed.data() + (index + 1 < size() ? offsets[index + 1] : packed.size())};
  return frame;
}

std::optional<Frame> FramePage::find(std::uint64_t no) const {
  if (no == 0 || no < base_no_ || no > last_no_) return std::nullopt;
  std::size_t index = no - base_no_;
  const auto numbers = on_disk_.numbers.or_else(numbers_);
  const bool dense = index < size() && numbers[index] == index && (index == 0 || numbers[index - 1] != index);
  if (!dense) index = std::lower_bound(numbers.begin(), numbers.end(), no - base_no_) - numbers.begin();
  if (index == size()) return std::nullopt;
  const Frame frame = at(index);
  return frame.no == no ? std::optional(frame) : std::nullopt;
}

std::size_t FramePage::memory() const {
  return sizeof(*this) + memory_of(times_, numbers_, offsets_, packed_) + links_.capacity() * sizeof(void*);
}

}  // namespace fieldtap::store
