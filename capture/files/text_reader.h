#pragma once

#include "capture/files/input_buffer.h"
#include "capture/files/line_parser.h"

namespace fieldtap::files {

/// Reads a capture of any text format and encoding, line by line. `head` is its start, as plain UTF-8.
std::unique_ptr<FrameSource> open_text_capture(InputBuffer input, const std::string& name, const TextFormat& format,
                                               std::string_view head);

/// Without the colour codes of a terminal, and with a blank for each no-break space of a mail or web page.
std::string plain_text(std::string_view text);

/// Without the blanks around it, and the byte-order mark that joining two files leaves in front.
std::string_view trim_line(std::string_view line);

}  // namespace fieldtap::files
