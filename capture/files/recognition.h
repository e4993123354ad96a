// Tells a text capture's format from its first lines, and says what a file is that is no capture.
#pragma once

#include "capture/files/line_parser.h"

namespace fieldtap::files {

struct Verdict {
  const TextFormat* format = nullptr;
  const char* mistake = nullptr;  ///< what the file is instead, with the remedy
  std::string_view foreign_line;  ///< the first that is no comment and of no known format
  bool binary = false;
};

Verdict judge_lines(std::string_view head);

/// For a picture, an archive and the like: what it is, with the remedy. Null for all else.
const char* binary_mistake(std::string_view first_bytes);

/// Whether it holds control characters that no text capture does.
bool is_binary(std::string_view line);

}  // namespace fieldtap::files
