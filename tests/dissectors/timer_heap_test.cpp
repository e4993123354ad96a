#include "dissectors/pipeline/timer_heap.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <random>

namespace fieldtap::pipeline {
namespace {

struct LoggingTimer final : Timer {
  void fire(Nanos /*now*/) override {
    log->push_back(due);
    if (again != nullptr) again->set(*this, due);
  }
  Nanos due = 0;
  std::vector<Nanos>* log = nullptr;
  TimerHeap* again = nullptr;
};

TEST(TimerHeap, FiresWhatIsOverdueInOrderAfterMovesAndCancellations) {
  std::mt19937 random(1);
  TimerHeap heap;
  std::vector<Nanos> fired, expected;
  std::vector<LoggingTimer> timers(300);
  for (int round = 0; round < 2; ++round) {
    for (LoggingTimer& timer : timers) {
      timer.log = &fired;
      heap.set(timer, timer.due = static_cast<Nanos>(random() % 1000));
    }
  }
  for (LoggingTimer& timer : timers) {
    if (random() % 3 == 0) {
      heap.cancel(timer);
    } else if (timer.due < 600) {
      expected.push_back(timer.due);
    }
  }
  heap.fire_due(600);
  std::sort(expected.begin(), expected.end());
  EXPECT_EQ(fired, expected);
}

TEST(TimerHeap, FiresATimerThatAsksForThePastOnlyOnceAtATime) {
  TimerHeap heap;
  std::vector<Nanos> fired;
  LoggingTimer timer;
  timer.log = &fired;
  timer.again = &heap;
  heap.set(timer, 5);
  heap.fire_due(10);
  heap.fire_due(11);
  EXPECT_EQ(fired.size(), 2U);
}

}  // namespace
}  // namespace fieldtap::pipeline
