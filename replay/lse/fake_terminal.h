#pragma once

#include "replay/lse/actor.h"

namespace fieldtap::lse {

class FakeTerminal final : public Actor {
 public:
  /// `recorded` is the state to start from, or null.
  FakeTerminal(const EndpointSetup& setup, const Station& station, const TerminalState* recorded);

 private:
  void on_connect(Nanos now) override { next_alive_ = now; }
  void on_command(Code code, const Record& record, bool whole, Nanos now) override;
  void on_sent(Code code, bool delivered, Nanos now) override;
  Nanos due() const override;
  void act(Nanos now) override;

  void answer(Code query, const Record& record);
  void tell_file(std::int64_t number);
  void tell_project();
  void tell_screenshot();
  Nanos offline_at() const;

  Nanos next_alive_ = kNever;
  std::optional<Nanos> plc_heard_;
  bool restarted_ = false;
};

}  // namespace fieldtap::lse
