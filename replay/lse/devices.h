#pragma once

#include "replay/endpoint.h"

namespace fieldtap::lse {

std::span<const DeviceKind> devices();

}  // namespace fieldtap::lse
