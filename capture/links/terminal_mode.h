#pragma once

#include "capture/links/link_spec.h"

namespace fieldtap::links {

/// Makes a terminal pass all bytes unchanged, without echo or flow control. With `mark_errors`, damaged bytes are
/// marked as LineMarks reads them. Returns the baud rate that the driver chose, or 0 with errno set.
std::uint32_t make_raw(int terminal, const LineSettings& line, bool mark_errors);
void discard_input(int terminal);
bool is_pseudo_terminal(int terminal);

}  // namespace fieldtap::links
