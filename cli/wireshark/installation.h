// The plug-ins, the extcap and the profile, in the current user's Wireshark folders. A file that the user made or
// changed is never replaced or removed.
#pragma once

#include <string>

namespace fieldtap::cli {

/// Each returns a line for each file, saying what became of it. They throw Error.
std::string install_into_wireshark();
std::string uninstall_from_wireshark();

}  // namespace fieldtap::cli
