#include "cli/status_line.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>
#include <utility>

#include "cli/progress_bar.h"

namespace fieldtap::cli {

StatusLine::StatusLine() : next_draw_(isatty(STDERR_FILENO) == 1 ? 0 : kNever) {}

bool StatusLine::due() const {
  if (next_draw_ == kNever || steady_now() < next_draw_) return false;
  const pid_t foreground = tcgetpgrp(STDERR_FILENO);
  return foreground < 0 || foreground == getpgrp();  // a background job would draw over the prompt
}

void StatusLine::draw(const std::string& text) {
  next_draw_ = steady_now() + 250 * kMillisecond;
  winsize window{};
  ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
  // A line that wraps cannot be drawn over.
  std::fprintf(stderr, "\r%s\x1b[K", text.substr(0, window.ws_col > 0 ? window.ws_col - 1U : text.size()).c_str());
  drawn_ = true;
}

void StatusLine::erase() {
  if (std::exchange(drawn_, false)) std::fputs("\r\x1b[K", stderr);
}

}  // namespace fieldtap::cli
