#pragma once

#include "dissectors/protocol.h"

namespace fieldtap::lse {

const Protocol& protocol();

}  // namespace fieldtap::lse
