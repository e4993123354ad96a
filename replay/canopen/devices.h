#pragma once

#include "replay/endpoint.h"

namespace fieldtap::canopen {

std::span<const DeviceKind> devices();

}  // namespace fieldtap::canopen
