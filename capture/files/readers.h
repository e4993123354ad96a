// The readers of the binary formats. Each takes its input unread, and throws Error if the header is unusable.
#pragma once

#include "capture/files/input_buffer.h"

namespace fieldtap::files {

std::unique_ptr<FrameSource> open_pcap(InputBuffer input, const std::string& name);
std::unique_ptr<FrameSource> open_pcapng(InputBuffer input, const std::string& name);
std::unique_ptr<FrameSource> open_blf(InputBuffer input, const std::string& name);
/// Any bytes, as those of a serial line without times.
std::unique_ptr<FrameSource> open_raw_serial(InputBuffer input, const std::string& name);

}  // namespace fieldtap::files
