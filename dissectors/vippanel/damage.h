#pragma once

#include "dissectors/record.h"
#include "dissectors/vippanel/deframer.h"

namespace fieldtap::vippanel {

/// Flags what is wrong with a telegram in itself: escapes, check and length.
void flag_damage(const Telegram& telegram, const Deframer& source, Record& record);

}  // namespace fieldtap::vippanel
