#include "analysis/store/spill.h"

#include <algorithm>
#include <deque>
#include <filesystem>

#include "base/platform/scratch_file.h"
#include "base/platform/to_path.h"

namespace fieldtap::store {

struct SpillFile::Residents {
  explicit Residents(std::size_t bytes) : limit(std::max<std::size_t>(bytes / kChunkSize, 1)) {}

  const std::size_t limit;
  std::mutex mutex;
  std::deque<std::pair<std::weak_ptr<SpillFile>, std::size_t>> chunks;  ///< the oldest first
};

SpillFile::SpillFile(std::unique_ptr<platform::ScratchFile> file, std::size_t capacity,
                     std::shared_ptr<Residents> residents)
    : file_(std::move(file)),
      contents_(file_->contents()),
      capacity_(capacity),
      resident_(capacity / kChunkSize + 1),
      residents_(std::move(residents)) {}

SpillFile::~SpillFile() = default;

std::optional<std::size_t> SpillFile::append(Bytes bytes) {
  constexpr std::size_t kAlignment = alignof(std::max_align_t);
  if (bytes.size() > room() || !file_->write(size_, bytes)) return std::nullopt;
  return std::exchange(size_, std::min(capacity_, (size_ + bytes.size() + kAlignment - 1) / kAlignment * kAlignment));
}

void SpillFile::admit(std::size_t chunk) {
  const std::lock_guard lock(residents_->mutex);
  if (resident_[chunk].exchange(true)) return;
  auto& chunks = residents_->chunks;
  chunks.emplace_back(weak_from_this(), chunk);
  if (chunks.size() <= residents_->limit) return;
  if (const auto file = chunks.front().first.lock()) file->release(chunks.front().second);
  chunks.pop_front();
}

/// On a page fault, the system also maps neighbours, up to a huge page. Those that nobody has asked for go too.
void SpillFile::release(std::size_t chunk) {
  constexpr std::size_t kMaxNeighbours = (std::size_t{2} << 20) / kChunkSize;
  resident_[chunk] = false;
  std::size_t first = chunk, end = chunk + 1;
  while (first > 0 && chunk - first < kMaxNeighbours && !resident_[first - 1]) --first;
  while (end < resident_.size() && end - chunk <= kMaxNeighbours && !resident_[end]) ++end;
  file_->release(first * kChunkSize, std::min(end * kChunkSize, capacity_) - first * kChunkSize);
}

Spill::Spill(std::string folder, const SpillLimits& limits)
    : folder_(std::move(folder)),
      limits_(limits),
      residents_(std::make_shared<SpillFile::Residents>(limits.resident)) {}

std::shared_ptr<SpillFile> Spill::create_file() const {
  std::error_code error;
  const std::filesystem::space_info space = std::filesystem::space(platform::to_path(folder_), error);
  if (error || space.available < limits_.file_size || space.available - limits_.file_size < limits_.free_space) {
    return nullptr;
  }
  auto file = platform::ScratchFile::create(folder_, limits_.file_size);
  return file ? std::make_shared<SpillFile>(std::move(file), limits_.file_size, residents_) : nullptr;
}

std::pair<std::shared_ptr<SpillFile>, std::size_t> Spill::write(Bytes bytes, Kind kind) {
  const std::lock_guard lock(mutex_);
  if (failed_ || bytes.empty() || bytes.size() > limits_.file_size) return {};
  std::shared_ptr<SpillFile>& file = latest_[static_cast<std::size_t>(kind)];
  if (!file || file->room() < bytes.size()) file = create_file();
  const std::optional<std::size_t> offset = file ? file->append(bytes) : std::nullopt;
  if (offset) return {file, *offset};
  failed_ = true;
  return {};
}

}  // namespace fieldtap::store
