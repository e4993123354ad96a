#pragma once

#include "dissectors/protocol.h"

namespace fieldtap::vippanel {

const Protocol& protocol();

}  // namespace fieldtap::vippanel
