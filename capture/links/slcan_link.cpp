// We are the host of an adapter.
#include <fmt/core.h>

#include "capture/link_types.h"
#include "capture/links/basic_link.h"
#include "capture/links/serial_port.h"
#include "capture/links/slcan_codec.h"

namespace fieldtap::links {
namespace {

class SlcanLink final : public BasicLink {
 public:
  explicit SlcanLink(const LinkSetup& setup) : BasicLink(setup, kLinkSocketCan) {
    info_.bitrate = spec_.can_bitrate;
    set_up();
  }
  ~SlcanLink() override { port_.write(bytes_of("C\r")); }

  std::string describe() const override {
    if (options_.transmit) return spec_.text;
    return spec_.text + (confirmed_ ? " (listen-only)" : " (the adapter has not confirmed listen-only mode)");
  }
  bool drained() const override { return port_.drained(); }

 private:
  /// The first C may only end a half-typed command. Either is refused if the channel is closed already.
  enum class Step : std::uint8_t { Clear, Close, SetBitrate, Open, Running };

  /// Some firmware never answers a command.
  static constexpr Nanos kLongestAnswer = kSecond;
  static constexpr Nanos kMutePause = 100 * kMillisecond;

  SerialPort::Events port_events() {
    const auto on_data = [this](Bytes data, std::size_t /*damaged*/) {
      lines_.feed(data, [this](std::string_view line) { take(line); });
    };
    const auto on_loss = [this] {
      no_answer_.cancel();
      report_gap(spec_.place + " is gone; waiting for it to come back");
      if (std::exchange(step_, Step::Clear) == Step::Running) handler_.on_disconnect(0);
    };
    const auto on_return = [this](Nanos away_since) {
      report_return(spec_.place, away_since);
      set_up();
    };
    return {on_data, on_loss, on_return};
  }

  void set_up() {
    port_.discard_unread();
    lines_ = {};
    confirmed_ = false;
    begin(Step::Clear, kLongestAnswer);
  }

  void begin(Step step, Nanos patience) {
    step_ = step;
    if (step == Step::Running) {
      no_answer_.cancel();
      handler_.on_connect(0, {}, {});
    } else {
      port_.write(bytes_of(command() + kSlcanOk));
      no_answer_.set(patience);
    }
  }

  void go_on(Nanos patience) { begin(static_cast<Step>(static_cast<int>(step_) + 1), patience); }

  std::string command() const {
    if (step_ == Step::SetBitrate) return slcan_bitrate_command(spec_.can_bitrate).value_or("");
    if (step_ == Step::Open) return options_.transmit ? "O" : "L";
    return "C";
  }

  void take(std::string_view line) {
    if (is_slcan_frame(line)) {
      if (step_ >= Step::Open) take_frame(line);
    } else if (line.starts_with(kSlcanRefusal)) {
      take_refusal();
    } else if (line.empty()) {
      confirmed_ = step_ >= Step::Open;
      if (step_ != Step::Running) go_on(kLongestAnswer);
    }
  }

  void take_frame(std::string_view line) {
    if (const auto frame = parse_slcan_frame(line)) {
      deliver_can(frame->can, frame->data(), loop_.now());
    } else {
      report(Notice::LineError, "not an SLCAN frame: " + std::string(line), loop_.now());
    }
  }

  void take_refusal() {
    if (step_ < Step::SetBitrate) return go_on(kLongestAnswer);
    if (step_ == Step::SetBitrate) {
      spec_.fail(fmt::format("the adapter refuses the bit rate ({}); plug it in anew, or see its manual", command()));
    }
    if (!options_.transmit && !confirmed_) {
      spec_.fail(
          "the adapter refuses listen-only mode, and would otherwise acknowledge frames on the bus; update its "
          "firmware, or attach it with slcand and use can: if that is acceptable");
    }
    if (step_ == Step::Open) spec_.fail("the adapter refuses to open the channel; plug it in anew");
    if (options_.transmit) count_unsent();
  }

  void transmit(const Chunk& chunk) override {
    const std::string line = format_slcan_frame(chunk.can, chunk.data);
    if (step_ != Step::Running || line.empty() || !port_.write(bytes_of(line))) count_unsent();
  }

  SerialPort port_{loop_, spec_, spec_.place, SerialPort::Use::Talk, port_events()};
  SlcanLines lines_;
  Step step_ = Step::Clear;
  bool confirmed_ = false;  ///< the adapter said OK to opening the channel
  Alarm no_answer_{loop_, [this] { go_on(kMutePause); }};
};

}  // namespace

std::unique_ptr<Link> open_slcan_link(const LinkSetup& setup) { return std::make_unique<SlcanLink>(setup); }

}  // namespace fieldtap::links
