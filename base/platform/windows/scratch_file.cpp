#include "base/platform/scratch_file.h"

#include <windows.h>

#include <atomic>

#include "base/platform/process.h"
#include "base/platform/windows/wide_text.h"

namespace fieldtap::platform {
namespace {

class MappedScratchFile final : public ScratchFile {
 public:
  MappedScratchFile(HANDLE file, void* view) : file_(file), view_(static_cast<std::uint8_t*>(view)) {}
  ~MappedScratchFile() override {
    UnmapViewOfFile(view_);
    CloseHandle(file_);
  }

  const std::uint8_t* contents() const override { return view_; }

  // A view need not show what WriteFile has written. The disk space was allocated with the mapping.
  bool write(std::size_t offset, Bytes bytes) override {
    std::memcpy(view_ + offset, bytes.data(), bytes.size());
    release(offset, bytes.size());
    return true;
  }

  // Unlocking pages that are not locked takes them out of the working set.
  void release(std::size_t offset, std::size_t size) override { VirtualUnlock(view_ + offset, size); }

 private:
  HANDLE file_;
  std::uint8_t* view_;
};

}  // namespace

std::unique_ptr<ScratchFile> ScratchFile::create(const std::string& folder, std::size_t capacity) {
  static std::atomic<unsigned> created = 0;
  const std::string path =
      folder + "\\fieldtap-" + std::to_string(process_id()) + "-" + std::to_string(++created) + ".tmp";
  const HANDLE file = CreateFileW(to_wide(path).c_str(), GENERIC_READ | GENERIC_WRITE, 0, nullptr, CREATE_NEW,
                                  FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, nullptr);
  if (file == INVALID_HANDLE_VALUE) return nullptr;
  const HANDLE mapping = CreateFileMappingW(file, nullptr, PAGE_READWRITE, static_cast<DWORD>(capacity >> 32),
                                            static_cast<DWORD>(capacity), nullptr);
  void* view = mapping != nullptr ? MapViewOfFile(mapping, FILE_MAP_WRITE, 0, 0, capacity) : nullptr;
  if (mapping != nullptr) CloseHandle(mapping);
  if (view != nullptr) return std::make_unique<MappedScratchFile>(file, view);
  CloseHandle(file);
  return nullptr;
}

}  // namespace fieldtap::platform
