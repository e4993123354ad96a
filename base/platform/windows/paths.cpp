#include "base/platform/paths.h"

#include <windows.h>

#include <cctype>

#include "base/platform/process.h"
#include "base/platform/windows/wide_text.h"

namespace fieldtap::platform {
namespace {

bool starts_with_drive(std::string_view path) {
  return path.size() >= 2 && path[1] == ':' && std::isalpha(static_cast<unsigned char>(path[0])) != 0;
}

}  // namespace

std::size_t file_name_offset(std::string_view path) {
  const std::size_t separator = path.find_last_of("\\/");
  if (separator != std::string_view::npos) return separator + 1;
  return starts_with_drive(path) ? 2 : 0;
}

bool is_absolute_path(std::string_view path) {
  return path.starts_with('\\') || path.starts_with('/') || starts_with_drive(path);
}

// MinGW's std::filesystem would turn \\server\share into a folder of the current drive.
std::string absolute_path(const std::string& path) {
  const std::wstring given = to_wide(path.empty() ? "." : path);
  std::string whole = to_utf8(
      query_wide_text([&](wchar_t* text, DWORD size) { return GetFullPathNameW(given.c_str(), size, text, nullptr); }));
  if (whole.ends_with('\\') && !whole.ends_with(":\\")) whole.pop_back();
  return whole.empty() ? path : whole;
}

std::string home_folder() { return environment_variable("USERPROFILE"); }

std::string settings_folder() { return environment_variable("APPDATA"); }

std::string scratch_folder() {
  return to_utf8(query_wide_text([](wchar_t* text, DWORD size) { return GetTempPathW(size, text); }));
}

std::string data_folder() { return absolute_path(path_beside(program_path(), ".")); }

std::vector<std::string> drive_roots() {
  std::vector<std::string> roots;
  const DWORD present = GetLogicalDrives();
  for (char letter = 'A'; letter <= 'Z'; ++letter) {
    if ((present >> (letter - 'A') & 1) != 0) roots.push_back({letter, ':', '\\'});
  }
  return roots;
}

bool is_hidden_file(const std::string& path) {
  const DWORD attributes = GetFileAttributesW(to_wide(path).c_str());
  return attributes == INVALID_FILE_ATTRIBUTES || (attributes & FILE_ATTRIBUTE_HIDDEN) != 0;
}

}  // namespace fieldtap::platform
