#include "capture/links/permissions.h"

#include <fmt/core.h>
#include <grp.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <array>
#include <climits>

#include "capture/links/descriptor.h"

namespace fieldtap::links {

bool may_capture_packets() { return static_cast<bool>(Descriptor(socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0))); }

std::string capture_permission_command() {
  std::array<char, PATH_MAX> program{};
  const bool known = readlink("/proc/self/exe", program.data(), program.size() - 1) > 0;
  return std::string("sudo setcap cap_net_raw+ep ") + (known ? program.data() : "$(command -v fieldtap)");
}

std::string port_access_command(const std::string& path) {
  struct stat status {};
  const group* owners = stat(path.c_str(), &status) == 0 && status.st_gid != 0 ? getgrgid(status.st_gid) : nullptr;
  if (owners == nullptr) return "sudo setfacl -m u:$USER:rw " + path;
  return fmt::format("sudo usermod -aG {} $USER, and log in again", owners->gr_name);
}

}  // namespace fieldtap::links
