#pragma once

#include <string>
#include <string_view>

namespace fieldtap::wireshark {

/// The Lua module that holds what the C++ descriptors say of `lse`, `vippanel` or `trilys`. Times are microseconds.
std::string tables_of(std::string_view plugin);

}  // namespace fieldtap::wireshark
