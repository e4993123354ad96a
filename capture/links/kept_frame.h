#pragma once

#include "capture/frame.h"

namespace fieldtap {

/// A frame that owns its data.
class KeptFrame {
 public:
  explicit KeptFrame(const Frame& frame) : frame_(frame), data_(chars_of(frame.data)) {}

  Nanos time() const { return frame_.time; }
  /// The memory that it takes.
  std::size_t footprint() const { return sizeof *this + data_.size(); }
  /// Good for as long as this stays where it is.
  Frame view() const {
    Frame frame = frame_;
    frame.data = bytes_of(data_);
    return frame;
  }

 private:
  Frame frame_;
  std::string data_;  ///< a string holds a classic CAN frame without allocating
};

}  // namespace fieldtap
