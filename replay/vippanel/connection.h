#pragma once

#include <optional>

#include "capture/frame.h"

namespace fieldtap::vippanel {

/// Who may command a panel that listens on UDP.
class Connection {
 public:
  static constexpr std::uint8_t kFree = 0, kNormal = 1, kSupervised = 2, kOwn = 0x10;
  static constexpr Nanos kSupervisorTerm = 300 * kSecond;

  /// The `connection` of the answer to a hello. A free connection is then the asker's.
  std::uint8_t hello(PeerId peer, Nanos now) {
    const int kind = !holder_ ? kFree : supervised(now) ? kSupervised : kNormal;
    const bool own = holder_ == peer;
    admits(peer);
    return static_cast<std::uint8_t>(kind | (own ? kOwn : 0));
  }

  /// False if a supervisor is in the way.
  bool force(PeerId peer, bool as_supervisor, Nanos now) {
    if (holder_ != peer && supervised(now)) return false;
    holder_ = peer;
    supervised_until_ = as_supervisor ? now + kSupervisorTerm : 0;
    return true;
  }

  /// Whether this peer's commands are executed. The first to send one takes a free connection.
  bool admits(PeerId peer) {
    if (!holder_) holder_ = peer;
    return holder_ == peer;
  }

  void forget(PeerId peer, Nanos now) {
    if (holder_ == peer && !supervised(now)) holder_.reset();
  }

  std::optional<PeerId> holder() const { return holder_; }

 private:
  bool supervised(Nanos now) const { return now < supervised_until_; }

  std::optional<PeerId> holder_;
  Nanos supervised_until_ = 0;
};

}  // namespace fieldtap::vippanel
