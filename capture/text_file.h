// Small text files as people save them: maps, profiles and scenarios.
#pragma once

#include "capture/basics.h"

namespace fieldtap {

inline constexpr std::size_t kMaxTextFileSize = std::size_t{64} << 20;

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or else Windows-1252.
std::string decode_text(Bytes contents);

/// Reads a whole file through decode_text. Throws Error, naming the file.
std::string read_text_file(const std::string& path);

}  // namespace fieldtap
