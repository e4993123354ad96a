#pragma once

#include <optional>

#include "capture/links/descriptor.h"
#include "capture/links/watch.h"

namespace fieldtap::links {

/// Reads lines from standard input without changing its mode, which the shell shares.
class StandardInput {
 public:
  /// A longer line is cut to this.
  static constexpr std::size_t kMaxLine = std::size_t{1} << 20;

  StandardInput(EventLoop& loop, std::function<void(std::string_view line)> on_line);

 private:
  void resume();
  void read();
  void take(std::string_view text);
  void end_line();

  EventLoop& loop_;
  std::function<void(std::string_view line)> on_line_;
  Descriptor proxy_;  ///< an epoll set of standard input alone, watched in its place; none for a file
  std::optional<Watch> watch_;
  Alarm resume_;
  std::string line_;
};

}  // namespace fieldtap::links
