// How paths are spelt, and where the system keeps things.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fieldtap::platform {

/// Where the last part of `path` begins, after its folders and its drive.
std::size_t file_name_offset(std::string_view path);
/// Whether it starts at a root or a drive, so that no folder can be put before it.
bool is_absolute_path(std::string_view path);
/// From the working folder, without "." and "..", and with no separator at the end unless it is a root.
std::string absolute_path(const std::string& path);

/// Where `path` leads when the file `referrer` names it.
inline std::string path_beside(const std::string& referrer, const std::string& path) {
  return is_absolute_path(path) ? path : referrer.substr(0, file_name_offset(referrer)) + path;
}

/// Each is empty if the user has none.
std::string home_folder();
std::string settings_folder();
/// For large temporary files. On Linux it is not /tmp, which may be in memory.
std::string scratch_folder();
/// Holds the samples and the Wireshark plug-ins that came with this program.
std::string data_folder();
/// The roots of the drives, such as "C:\"; none where all folders have one root.
std::vector<std::string> drive_roots();
/// Whether file managers leave it out of a folder's list.
bool is_hidden_file(const std::string& path);

}  // namespace fieldtap::platform
