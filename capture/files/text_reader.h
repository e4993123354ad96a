#pragma once

#include "capture/files/input_buffer.h"
#include "capture/files/line_parser.h"

namespace fieldtap::files {

/// Reads a capture of any text format and encoding, line by line. `head` is its start, as decode_text gives it.
std::unique_ptr<FrameSource> open_text_capture(InputBuffer input, const std::string& name, const TextFormat& format,
                                               std::string_view head);

/// Without the blanks around it, and the byte-order mark that joining two files leaves in front.
std::string_view trim_line(std::string_view line);

}  // namespace fieldtap::files
