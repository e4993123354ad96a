// Arrays in temporary files, for captures that are larger than memory.
//
// The files are mapped, so a view of an array stays valid for as long as the array lives, and any thread may read it.
// The system would keep all that has been read in the process's memory. So each access notes the chunks that it may
// touch, and beyond a limit, the chunks noted first are released.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <type_traits>
#include <utility>

#include "fieldtap/basics.h"

namespace fieldtap::platform {
class ScratchFile;
}

namespace fieldtap::store {

/// One of a Spill's files.
class SpillFile : public std::enable_shared_from_this<SpillFile> {
 public:
  static constexpr std::size_t kChunkSize = std::size_t{128} << 10;
  /// The chunks that are in memory, of all files of a Spill.
  struct Residents;

  SpillFile(std::unique_ptr<platform::ScratchFile> file, std::size_t capacity, std::shared_ptr<Residents> residents);
  ~SpillFile();

  /// Returns the offset, or nothing if the bytes do not fit in the file or on the disk.
  std::optional<std::size_t> append(Bytes bytes);
  std::size_t room() const { return capacity_ - size_; }

  const std::uint8_t* read(std::size_t offset, std::size_t size) {
    for (std::size_t chunk = offset / kChunkSize; chunk * kChunkSize < offset + size; ++chunk) {
      if (!resident_[chunk].load(std::memory_order_relaxed)) admit(chunk);
    }
    return contents_ + offset;
  }

 private:
  void admit(std::size_t chunk);
  void release(std::size_t chunk);

  std::unique_ptr<platform::ScratchFile> file_;
  const std::uint8_t* contents_;
  std::size_t capacity_, size_ = 0;
  std::vector<std::atomic<bool>> resident_;
  std::shared_ptr<Residents> residents_;
};

/// What has become of a vector that was offered to a Spill. Empty if the vector has kept its items.
template <class Item>
class Spilled {
 public:
  Spilled() = default;
  Spilled(std::shared_ptr<SpillFile> file, std::size_t offset, std::size_t size)
      : file_(std::move(file)), offset_(static_cast<std::uint32_t>(offset)), size_(static_cast<std::uint32_t>(size)) {}

  std::size_t size() const { return size_; }
  /// The items, wherever they are.
  std::span<const Item> or_else(const std::vector<Item>& in_memory) const {
    if (!file_) return in_memory;
    return {reinterpret_cast<const Item*>(file_->read(offset_, size_ * sizeof(Item))), size_};
  }

 private:
  std::shared_ptr<SpillFile> file_;
  std::uint32_t offset_ = 0, size_ = 0;
};

struct SpillLimits {
  std::size_t file_size = std::size_t{256} << 20;
  std::size_t resident = std::size_t{192} << 20;
  /// A file is only begun if this much of the disk will stay free.
  std::uint64_t free_space = std::uint64_t{1} << 30;
};

/// Takes arrays to disk. Any thread may use it. A file is deleted with the last of its arrays.
class Spill {
 public:
  /// Each kind has files of its own. The system reads a file in large pieces, and the timeline needs only the index.
  enum class Kind : std::uint8_t { Contents, Index, Samples };

  explicit Spill(std::string folder, const SpillLimits& limits = {});

  /// Frees the vector's memory, unless there is no room on the disk.
  template <class Item>
  Spilled<Item> take(std::vector<Item>& items, Kind kind = Kind::Contents) {
    static_assert(std::is_trivially_copyable_v<Item>);
    auto [file, offset] =
        write({reinterpret_cast<const std::uint8_t*>(items.data()), items.size() * sizeof(Item)}, kind);
    if (!file) return {};
    return {std::move(file), offset, std::exchange(items, std::vector<Item>()).size()};
  }

 private:
  std::pair<std::shared_ptr<SpillFile>, std::size_t> write(Bytes bytes, Kind kind);
  std::shared_ptr<SpillFile> create_file() const;

  std::string folder_;
  SpillLimits limits_;
  std::shared_ptr<SpillFile::Residents> residents_;
  std::mutex mutex_;
  std::array<std::shared_ptr<SpillFile>, 3> latest_;  ///< by Kind
  bool failed_ = false;
};

}  // namespace fieldtap::store
