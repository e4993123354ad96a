#pragma once

#include "dissectors/canopen/dictionary.h"
#include "dissectors/canopen/sdo_follower.h"

namespace fieldtap::canopen {

/// Adds what the request alone tells: the object, its name, and any data so far. The record points at `named`.
void add_sdo_fields(Record& record, const SdoTransfer& transfer, const Entry* entry, NamedValue& named);
/// Adds the result, and takes the findings.
void add_sdo_outcome(Record& record, SdoTransfer& transfer, bool trilys);

}  // namespace fieldtap::canopen
