#pragma once

#include "dissectors/lse/transport/transfer.h"
#include "fieldtap/record.h"

namespace fieldtap::lse {

/// The command that a sequence of frames carried, and whether it was delivered.
struct Delivery {
  enum class Kind : std::uint8_t {
    Single,
    Transfer,
    Incomplete,
    Stray,  ///< not a command: a duplicate, an invalid pack, or packs without a header
    Aside [[deprecated("use Stray")]] = Stray,
  };

  Kind kind = Kind::Single;
  ByteVector bytes;
  std::size_t length = 0;  ///< as announced
  std::vector<std::uint64_t> frames;
  Nanos first = 0, last = 0;
  Nanos sent = 0;  ///< of the sender's last pack
  int retries = 0;
  std::uint8_t counter = 0;
  bool acked = false;
  bool dropped = false;   ///< the receiver discarded it, because its counter had not changed
  bool headless = false;  ///< data packs of a transfer that began before the capture
  std::vector<Finding> findings;

  bool is_command() const { return kind == Kind::Single || kind == Kind::Transfer; }
  void flag(const FindingDef& def, std::string text) { findings.push_back({&def, def.severity, std::move(text)}); }
};

/// Reassembles the commands of one sender from its packs and the acknowledgements that it receives.
///
/// A sender has only one command in progress, so at most one Delivery is open. A single pack or a header opens one;
/// retries are added to it. It is closed by its final acknowledgement, by the sender's next command, by a timeout or by
/// the end of the capture. Only then is it checked and passed to the listener, exactly once. Packs that belong to no
/// command are reported in the same way, as Delivery::Kind::Stray.
///
/// A missing acknowledgement is blamed on the capture, not on the receiver, if the command got a response or the sender
/// continued at once.
class PackReassembler {
 public:
  /// The timeout for an acknowledgement or a retry. It is well above the sender's 100 ms, because PLC cycles jitter.
  static constexpr Nanos kTransferTimeout = 500 * kMillisecond;
  [[deprecated("use kTransferTimeout")]] static constexpr auto kPatience = kTransferTimeout;

  class Listener {
   public:
    virtual ~Listener() = default;
    virtual void on_carried(Role from, const Delivery& delivery) = 0;
  };

  PackReassembler(Role sender, bool timed, Listener& listener)
      : sender_(sender), timed_(timed), listener_(listener), transfer_(timed) {}
  PackReassembler(const PackReassembler&) = delete;
  PackReassembler& operator=(const PackReassembler&) = delete;

  void on_pack(const Pack& pack, const Frame& frame);
  void on_ack(const Frame& frame);
  /// The open command got a response, so it arrived even if no acknowledgement was seen.
  void mark_answered() { answered_ = true; }
  /// Stops waiting for the open command's acknowledgement.
  void settle(Nanos now) { close(Cause::Timeout, now); }
  /// The capture ends here, or has a gap.
  void cut(Nanos now);

  Nanos deadline() const;
  /// The delivery in progress, or null.
  const Delivery* open() const { return state_ != State::Idle ? &open_ : nullptr; }

 private:
  enum class State : std::uint8_t {
    Idle,
    AwaitingAck,    ///< the next acknowledgement closes the open single pack or stray
    InTransfer,     ///< `transfer_` decides which acknowledgement is the final one
    SkippingPacks,  ///< in a stray that lasts until the next command or a timeout
  };
  /// Why a delivery is closed.
  enum class Cause : std::uint8_t { Acked, NextCommand, Timeout, CaptureEnded };
  /// What came before. It decides how data packs without a header are reported.
  enum class History : std::uint8_t { Nothing, Command, Transfer, BrokenTransfer };

  void on_single(const Pack& pack, const Frame& frame);
  void on_header(const Pack& pack, const Frame& frame);
  void on_data(const Pack& pack, const Frame& frame);
  void on_stray_data(const Pack& pack, const Frame& frame);
  void on_stray_ack(const Frame& frame);

  void begin(Delivery::Kind kind, const Frame& frame);
  void begin_stray(const Frame& frame, const FindingDef& finding, std::string text, State state);
  void add_frame(const Frame& frame);
  bool is(Delivery::Kind kind) const { return state_ != State::Idle && open_.kind == kind; }

  void close(Cause cause, Nanos now);
  void close_open(Cause cause, Nanos now);
  void check_single(Cause cause, Nanos now);
  void check_transfer(Cause cause, Nanos now);
  void report_missing_ack(Cause cause, Nanos now, int tries, bool tries_used_up);
  void flag_incidents();
  bool is_cut_short(Cause cause, Nanos now) const {
    return cause == Cause::CaptureEnded && now - open_.last < 2 * kAckTimeout;
  }

  Role sender_;
  bool timed_;
  Listener& listener_;
  Transfer transfer_;
  Delivery open_;
  State state_ = State::Idle;
  bool answered_ = false;
  bool manual_ack_ = false;

  History history_ = History::Nothing;
  bool last_was_acked_ = false;
  /// How many more acknowledgements may still arrive, since each retry can get its own.
  int extra_acks_expected_ = 0;
  /// The counter of the last single pack that the receiver got, or 0 if that is unknown.
  std::uint8_t last_counter_ = 0;
  ByteVector last_single_, last_block_;
};

}  // namespace fieldtap::lse
