#include "base/platform/scratch_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

namespace fieldtap::platform {
namespace {

class MappedScratchFile final : public ScratchFile {
 public:
  MappedScratchFile(int descriptor, void* mapping, std::size_t capacity)
      : descriptor_(descriptor), mapping_(static_cast<std::uint8_t*>(mapping)), capacity_(capacity) {}
  ~MappedScratchFile() override {
    munmap(mapping_, capacity_);
    close(descriptor_);
  }

  const std::uint8_t* contents() const override { return mapping_; }

  // Writing through the mapping would turn a full disk into SIGBUS.
  bool write(std::size_t offset, Bytes bytes) override {
    while (!bytes.empty()) {
      const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
      if (written < 0 && errno == EINTR) continue;
      if (written <= 0) return false;
      offset += static_cast<std::size_t>(written);
      bytes = bytes.subspan(static_cast<std::size_t>(written));
    }
    return true;
  }

  void release(std::size_t offset, std::size_t size) override { madvise(mapping_ + offset, size, MADV_DONTNEED); }

 private:
  int descriptor_;
  std::uint8_t* mapping_;
  std::size_t capacity_;
};

}  // namespace

std::unique_ptr<ScratchFile> ScratchFile::create(const std::string& folder, std::size_t capacity) {
  std::string path = folder + "/fieldtap-XXXXXX";
  const int descriptor = mkostemp(path.data(), O_CLOEXEC);
  if (descriptor < 0) return nullptr;
  unlink(path.c_str());
  void* mapping = mmap(nullptr, capacity, PROT_READ, MAP_SHARED, descriptor, 0);
  if (mapping != MAP_FAILED) return std::make_unique<MappedScratchFile>(descriptor, mapping, capacity);
  close(descriptor);
  return nullptr;
}

}  // namespace fieldtap::platform
