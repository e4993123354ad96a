#pragma once

#include "dissectors/record.h"

namespace fieldtap::lse {

void summarize(const Record& record, TextBuffer& out);

}  // namespace fieldtap::lse
