#include "capture/files/input_buffer.h"

#include <algorithm>

#include "base/platform/files.h"

namespace fieldtap::files {

[[gnu::noinline]] bool InputBuffer::fill() {
  constexpr std::size_t kFirstSize = std::size_t{64} << 10;
  if (ended_) return false;
  if (end_ == storage_.size()) {
    if (begin_ != 0) std::copy(storage_.data() + begin_, storage_.data() + end_, storage_.data());
    end_ -= begin_;
    begin_ = 0;
    // With half of the buffer free, the move above takes amortised constant time per byte.
    if (2 * end_ >= storage_.size()) storage_.resize(std::max(kFirstSize, 2 * storage_.size()));
  }
  end_ += receive(std::span(storage_).subspan(end_));
  return !ended_;
}

bool InputBuffer::skip(std::uint64_t count) {
  while (count > end_ - begin_) {
    count -= end_ - begin_;
    begin_ = end_;
    if (!fill()) return false;
  }
  consume(count);
  return true;
}

std::size_t InputBuffer::read(std::span<std::uint8_t> into) {
  if (begin_ == end_) return ended_ ? 0 : receive(into);
  const std::size_t count = std::min(into.size(), end_ - begin_);
  std::copy_n(storage_.data() + begin_, count, into.data());
  consume(count);
  return count;
}

std::size_t InputBuffer::receive(std::span<std::uint8_t> into) {
  const std::size_t count = stream_->read(into);
  received_ += count;
  ended_ = count == 0;
  return count;
}

int InputBuffer::hand_over() {
  const int descriptor = stream_->hand_over();
  if (descriptor < 0 || !platform::seek_by(descriptor, -static_cast<std::int64_t>(end_ - begin_))) return -1;
  begin_ = end_;
  return descriptor;
}

}  // namespace fieldtap::files
