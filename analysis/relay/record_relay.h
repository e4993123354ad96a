#pragma once

#include <memory>

#include "fieldtap/record.h"

namespace fieldtap {

/// Passes records on to a sink that runs on a second thread, so that decoding need not wait for it. The sink gets the
/// same records in the same order, a batch at a time, and never from two threads at once.
///
/// Outside `start` and `stop`, records go straight to the sink. In between, nothing else may use the sink, and the
/// records' links and conversations must not change or go away, except right after `drain`. An exception from the sink
/// is thrown by a later `on_record` or by `drain`, and the sink gets no further records.
class RecordRelay final : public RecordSink {
 public:
  explicit RecordRelay(RecordSink& target);
  ~RecordRelay() override;

  void start();
  /// Waits until the sink has had every record so far.
  void drain();
  /// Lets the sink have what is left, and ends the thread. Call `drain` first to learn of a failure.
  void stop() noexcept;

  void on_record(const Record& record) override;
  void on_preview(const Record& record) override;

 private:
  class Worker;

  RecordSink& target_;
  std::unique_ptr<Worker> worker_;
};

}  // namespace fieldtap
