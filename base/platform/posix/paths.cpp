#include "base/platform/paths.h"

#include <filesystem>

#include "base/platform/process.h"

namespace fieldtap::platform {

std::size_t file_name_offset(std::string_view path) { return path.rfind('/') + 1; }

bool is_absolute_path(std::string_view path) { return path.starts_with('/'); }

std::string absolute_path(const std::string& path) {
  std::error_code no_working_folder;
  const std::filesystem::path whole = (std::filesystem::current_path(no_working_folder) / path).lexically_normal();
  return whole.has_filename() ? whole : whole.parent_path();
}

std::string home_folder() { return environment_variable("HOME"); }

std::string settings_folder() {
  if (std::string named = environment_variable("XDG_CONFIG_HOME"); !named.empty()) return named;
  const std::string home = home_folder();
  return home.empty() ? "" : home + "/.config";
}

std::string scratch_folder() {
  std::string named = environment_variable("TMPDIR");
  return named.empty() ? "/var/tmp" : named;
}

std::string data_folder() { return absolute_path(path_beside(program_path(), "../share/fieldtap")); }

std::vector<std::string> drive_roots() { return {}; }

bool is_hidden_file(const std::string& path) { return path[file_name_offset(path)] == '.'; }

}  // namespace fieldtap::platform
