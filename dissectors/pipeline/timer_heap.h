#pragma once

#include "fieldtap/basics.h"

namespace fieldtap::pipeline {

class Timer {
 public:
  virtual ~Timer() = default;
  virtual void fire(Nanos now) = 0;

 private:
  friend class TimerHeap;
  static constexpr std::size_t kUnset = ~std::size_t{0};
  std::size_t slot_ = kUnset;
};

/// A heap whose timers know their place in it, so that they can be moved or cancelled without a search.
class TimerHeap {
 public:
  /// Sets a timer, or brings it forward.
  void set(Timer& timer, Nanos time);
  void cancel(Timer& timer);
  /// Fires each timer whose time is before `now`, once.
  void fire_due(Nanos now) {
    if (earliest_ < now) fire_overdue(now);
  }

 private:
  struct Entry {
    Nanos time;
    Timer* timer;
  };

  void fire_overdue(Nanos now);
  void settle(std::size_t slot, Entry entry);

  std::vector<Entry> heap_;
  Nanos earliest_ = kNever;
  Nanos firing_at_ = 0;
};

}  // namespace fieldtap::pipeline
