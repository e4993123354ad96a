#pragma once

#include "replay/lse/actor.h"

namespace fieldtap::lse {

/// The vendor's driver, but for two things: it pings until a terminal answers, and it never downloads a project.
class FakePlc final : public Actor {
 public:
  /// `recorded` holds the values to start from, or is null.
  FakePlc(const EndpointSetup& setup, const Station& station, const TerminalState* recorded);

  DeviceView view() const override;

 private:
  enum class Phase : std::uint8_t {
    Seeking,       ///< no terminal yet
    Starting,      ///< in the start-up's steps
    WrongProject,  ///< it asks again now and then
    Running,
    Lost,
    Returning,  ///< it waits, then asks whether the project is still the same
  };

  void on_connect(Nanos now) override;
  void on_command(Code code, const Record& record, bool whole, Nanos now) override;
  void on_order(const Record& record) override { remember(record); }
  void on_sent(Code code, bool delivered, Nanos now) override;
  void on_query_end(Code query, const Record* answer, bool delivered, Nanos now) override;
  Nanos due() const override;
  void act(Nanos now) override;
  void change(std::int64_t var, Value value) override;

  void enter(Phase phase, Nanos timer = kNever);
  void start_up();
  void end_step(Code code, const Record* answer, bool delivered, Nanos now);
  bool accepts_project(std::int64_t crc);
  void remember(const Record& record);
  bool knows_terminal() const {
    return phase_ == Phase::WrongProject || phase_ == Phase::Running || phase_ == Phase::Returning;
  }
  Nanos keep_alive_at() const { return knows_terminal() ? last_sent_ + kAlivePeriod : kNever; }
  Nanos lost_at() const;

  Phase phase_ = Phase::Seeking;
  std::size_t step_ = 0;
  Nanos timer_ = kNever;
  Nanos last_sent_ = 0, terminal_heard_ = 0;
  /// Around a firmware update it sends nothing of its own: the terminal would flash any transfer.
  Nanos quiet_until_ = 0;
  std::optional<std::int64_t> wanted_project_;
  std::optional<std::int64_t> running_project_, refused_project_;
  std::map<std::int64_t, Value> values_;
};

}  // namespace fieldtap::lse
