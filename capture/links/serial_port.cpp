#include "capture/links/serial_port.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/serial.h>
#include <sys/file.h>
#include <sys/ioctl.h>

#include "capture/links/basic_link.h"
#include "capture/links/permissions.h"
#include "capture/links/terminal_mode.h"

namespace fieldtap::links {
namespace {

std::string port_refusal(const std::string& path, int error) {
  switch (error) {
    case ENOENT:
    case ENODEV:
    case ENXIO: return fmt::format("there is no port {}; plug the adapter in, and see `fieldtap links`", path);
    case EACCES: return fmt::format("no permission for {}; run: {}", path, port_access_command(path));
    case EWOULDBLOCK:
    case EBUSY: return fmt::format("another program uses {0}; find it with: sudo fuser -v {0}", path);
    case EISDIR:
    case ENOTTY: return fmt::format("{} is not a serial port; see `fieldtap links`", path);
    default: return fmt::format("cannot open {} ({}); see `fieldtap links`", path, system_message(error));
  }
}

/// The kernel raises RTS on opening, and with it many RS-485 adapters drive the bus.
void drop_rts(int port) {
  const int lines = TIOCM_RTS;
  ioctl(port, TIOCMBIC, &lines);
}

/// An FTDI adapter then passes bytes on after 1 ms instead of 16. Other drivers may refuse, which does no harm.
void ask_for_low_latency(int port) {
  serial_struct settings{};
  if (ioctl(port, TIOCGSERIAL, &settings) != 0) return;
  settings.flags |= ASYNC_LOW_LATENCY;
  ioctl(port, TIOCSSERIAL, &settings);
}

}  // namespace

SerialPort::SerialPort(EventLoop& loop, LinkSpec spec, std::string path, Use use, Events events)
    : loop_(loop),
      spec_(std::move(spec)),
      path_(std::move(path)),
      use_(use),
      events_(std::move(events)),
      reopen_(loop, [this] { try_reopening(); }) {
  open();
}

void SerialPort::discard_unread() {
  if (stream_) discard_input(stream_->descriptor());
}

std::uint32_t SerialPort::take_overruns() {
  serial_icounter_struct counts{};
  if (!stream_ || ioctl(stream_->descriptor(), TIOCGICOUNT, &counts) != 0) return 0;
  const auto total = static_cast<std::uint32_t>(counts.overrun) + static_cast<std::uint32_t>(counts.buf_overrun);
  return total - std::exchange(overruns_, total);
}

void SerialPort::open() {
  Descriptor port = open_device();
  configure(port.get());
  stream_.emplace(
      loop_, std::move(port), ByteStream::Kind::Terminal, [this](Bytes data) { receive(data); }, [this] { lose(); });
  take_overruns();
}

Descriptor SerialPort::open_device() const {
  Descriptor port(::open(path_.c_str(), (use_ == Use::Tap ? O_RDONLY : O_RDWR) | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  // Two readers would each get some of the bytes.
  if (!port || isatty(port.get()) == 0 || flock(port.get(), LOCK_EX | LOCK_NB) != 0) {
    spec_.fail(port_refusal(path_, errno));
  }
  return port;
}

void SerialPort::configure(int port) {
  constexpr double kBaudTolerance = 0.03;
  const bool has_line = !is_pseudo_terminal(port);
  if (use_ == Use::Tap) drop_rts(port);
  const std::uint32_t baud = make_raw(port, spec_.line, has_line);
  if (baud == 0) spec_.fail(fmt::format("{} refuses these settings: {}", path_, system_message()));
  if (use_ == Use::Tap) drop_rts(port);  // leaving baud rate 0 raises it again
  if (baud < spec_.line.baud * (1 - kBaudTolerance) || baud > spec_.line.baud * (1 + kBaudTolerance)) {
    spec_.fail(fmt::format("{} cannot run at that baud rate, and chose {}; use another adapter", path_, baud));
  }
  marks_.reset();
  if (!has_line) return;
  marks_.emplace();
  ask_for_low_latency(port);
  discard_input(port);  // it was received with the old settings
}

void SerialPort::receive(Bytes data) {
  if (!marks_) return events_.on_data(data, 0);
  unmarked_.clear();
  const std::size_t damaged = marks_->unmark(data, unmarked_);
  if (!unmarked_.empty()) events_.on_data(unmarked_, damaged);
}

void SerialPort::lose() {
  stream_.reset();  // at once, or the adapter comes back under another name
  away_since_ = loop_.now();
  reopen_.set(kReopenInterval);
  events_.on_loss();
}

void SerialPort::try_reopening() {
  try {
    open();
  } catch (const Error&) {
    // It is still away, or has not been given its permissions yet.
    reopen_.set(kReopenInterval);
    return;
  }
  events_.on_return(away_since_);
}

}  // namespace fieldtap::links
