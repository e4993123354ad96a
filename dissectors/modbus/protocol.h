#pragma once

#include "dissectors/protocol.h"

namespace fieldtap::modbus {

const Protocol& protocol();

}  // namespace fieldtap::modbus
