#pragma once

#include "analysis/profile.h"
#include "analysis/store/trace.h"
#include "fieldtap/report.h"

namespace fieldtap::store {

/// What a Loader's feed writes to. Its frames are decoded, checked and stored, and a snapshot is published regularly.
class Intake : public FrameSink {
 public:
  /// Takes all of a source, or what comes before the load is cancelled.
  virtual void read(FrameSource& source) = 0;
  /// An IdleHandler: runs timeouts and publishes. False once the load is cancelled.
  virtual bool idle(std::optional<Nanos> now) = 0;
};

struct LoadState {
  std::shared_ptr<const Trace> trace = std::make_shared<Trace>();
  /// Points into the trace's links and conversations.
  std::shared_ptr<const Report> report = std::make_shared<Report>();
  std::optional<double> progress;
  bool done = false;
  bool cancelled = false;
  std::string error;  ///< why it ended early; what came before is in the trace
};

struct LoadOptions {
  Profile profile;
  std::size_t memory_limit = std::numeric_limits<std::size_t>::max();
  /// At the limit, a live input loses its oldest part, and any other is not read further.
  bool live = false;
  /// Called on the worker thread when there is a new state.
  std::function<void()> on_news;
  /// Unless the input is live, pages go to temporary files in this folder once they take `spill_threshold`. Empty for
  /// memory only.
  std::string spill_folder = {};
  std::size_t spill_threshold = std::size_t{128} << 20;
};

/// Fills a store on a worker thread.
///
/// The feed, the decoder, the checker and the store all run on that thread, and no other thread touches them. Every 40
/// ms, or less often if that would take more than a tenth of its time, the worker publishes a LoadState: an immutable
/// snapshot of the trace, with the report on exactly those records. `state` copies the latest one under a lock, so a
/// reader never waits for decoding. The last state always has `done` set, also after an error or `cancel`, and contains
/// everything that was read until then.
class Loader {
 public:
  /// Runs on the worker thread, and may throw.
  using Feed = std::function<void(Intake& intake)>;

  Loader(LoadOptions options, Feed feed);
  /// Cancels, and waits for the thread.
  ~Loader();

  void cancel();
  LoadState state() const;

 private:
  class Worker;
  std::unique_ptr<Worker> worker_;
};

}  // namespace fieldtap::store
