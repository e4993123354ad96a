#include "analysis/output/output.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

namespace fieldtap {

Output::~Output() {
  try {
    flush();
  } catch (const std::exception&) {
    // Nobody is left to tell.
  }
}

void Output::flush() {
  std::string_view rest = buffer_.view();
  buffer_.clear();
  while (!rest.empty()) {
    const ssize_t written = ::write(descriptor_, rest.data(), rest.size());
    if (written >= 0) {
      rest.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EPIPE) {
      throw OutputClosed();
    } else if (errno == EAGAIN) {
      pollfd writable{descriptor_, POLLOUT, 0};
      ::poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      throw Error(std::string("cannot write the output: ") + std::strerror(errno));
    }
  }
}

void Output::flush_last() {
  try {
    flush();
  } catch (const OutputClosed&) {
    // The reader has seen all that it wanted.
  }
}

bool Output::is_terminal() const { return ::isatty(descriptor_) == 1; }

bool Output::wants_colour() const {
  const char* no_colour = std::getenv("NO_COLOR");
  const char* terminal = std::getenv("TERM");
  return is_terminal() && (no_colour == nullptr || *no_colour == '\0') &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

}  // namespace fieldtap
