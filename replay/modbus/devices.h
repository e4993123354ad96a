#pragma once

#include "replay/endpoint.h"

namespace fieldtap::modbus {

std::span<const DeviceKind> devices();

}  // namespace fieldtap::modbus
