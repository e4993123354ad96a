#pragma once

#include "replay/endpoint.h"

namespace fieldtap::vippanel {

std::span<const DeviceKind> devices();

}  // namespace fieldtap::vippanel
