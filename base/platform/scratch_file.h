#pragma once

#include <memory>

#include "fieldtap/basics.h"

namespace fieldtap::platform {

/// A temporary file of fixed capacity that is read as memory. No other user can open it, and the system deletes it
/// when it is destroyed or the process ends.
class ScratchFile {
 public:
  /// Null if it cannot be created.
  static std::unique_ptr<ScratchFile> create(const std::string& folder, std::size_t capacity);
  virtual ~ScratchFile() = default;

  /// Only what has been written may be read.
  virtual const std::uint8_t* contents() const = 0;
  /// False if the disk is full.
  virtual bool write(std::size_t offset, Bytes bytes) = 0;
  /// Takes a range out of the process's memory. It can still be read, which brings it back. `offset` must be a
  /// multiple of the page size.
  virtual void release(std::size_t offset, std::size_t size) = 0;
};

}  // namespace fieldtap::platform
