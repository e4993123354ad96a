#pragma once

#include "capture/files/input_buffer.h"

namespace fieldtap::files {

/// Refuses compressed data that grows far beyond what any capture does. Throws Error.
void check_expansion(const std::string& name, std::uint64_t packed, std::uint64_t unpacked);

/// Unpacks gzip, also several members in a row.
std::unique_ptr<ByteStream> open_gzip_stream(InputBuffer packed, const std::string& name);

}  // namespace fieldtap::files
