#include "analysis/store/loader.h"

#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>

#include "analysis/store/store.h"
#include "base/steady_clock.h"

namespace fieldtap::store {
namespace {

using LoadClock = std::chrono::steady_clock;
constexpr auto kPublishPeriod = std::chrono::milliseconds(40);

class StoreIntake final : public Intake, RecordSink {
 public:
  using Publish = std::function<void(LoadState)>;

  StoreIntake(const LoadOptions& options, const std::atomic<bool>& cancelled, Publish publish)
      : options_(options),
        cancelled_(cancelled),
        publish_(std::move(publish)),
        store_(options.profile.settings.maps, options.live ? options.memory_limit : Store::kUnlimited),
        decoder_(options.profile.settings, *this) {
    if (options.live || options.spill_folder.empty()) return;
    store_.spill_beyond(options.spill_threshold, std::make_shared<Spill>(options.spill_folder));
  }

  void on_frame(const Frame& frame) override {
    constexpr std::uint64_t kFramesBetweenClockReads = 256;
    Frame own = frame;
    own.link = store_.adopt(frame.link);
    store_.on_frame(own);
    decoder_.on_frame(own);
    changed_ = true;
    if (waited_) decoder_.limit_holding(steady_now());
    if (waited_ || ++frames_ % kFramesBetweenClockReads == 0) publish_if_due();
  }

  void read(FrameSource& source) override {
    constexpr std::uint64_t kFramesBetweenProgressReads = 1024;
    Frame frame;
    for (std::uint64_t count = 0; !cancelled_ && source.next(frame); ++count) {
      if (count % kFramesBetweenProgressReads == 0) progress_ = source.progress();
      on_frame(frame);
      if (!options_.live && store_.memory() > options_.memory_limit) {
        const std::string room =
            options_.spill_folder.empty() ? "memory" : "memory and in the free space of " + options_.spill_folder;
        throw Error("only the first " + std::to_string(frame.no) + " frames fit in " + room +
                    "; use `fieldtap check` for the whole file, or split the file");
      }
    }
  }

  bool idle(std::optional<Nanos> now) override {
    waited_ = true;
    decoder_.limit_holding(steady_now());
    if (now) decoder_.advance(*now);
    publish_if_due();
    return !cancelled_;
  }

  void finish() { decoder_.finish(); }

  LoadState state() {
    auto report = std::make_shared<Report>(checker_.report(decoder_.totals(), options_.profile.bitrate));
    for (FindingGroup& group : report->findings) group.conversation = store_.adopt(group.conversation);
    for (ConversationReport& each : report->conversations) each.conversation = store_.adopt(each.conversation);
    return {store_.snapshot(), std::move(report), progress_};
  }

 private:
  void on_record(const Record& record) override {
    store_.on_record(record);
    checker_.on_record(record);
    changed_ = true;
  }

  /// Publishing never takes more than about a tenth of the worker's time.
  void publish_if_due() {
    const auto start = LoadClock::now();
    if (!changed_ || start < publish_at_) return;
    publish_(state());
    changed_ = false;
    publish_at_ = start + std::max<LoadClock::duration>(kPublishPeriod, 10 * (LoadClock::now() - start));
  }

  const LoadOptions& options_;
  const std::atomic<bool>& cancelled_;
  Publish publish_;
  Store store_;
  Checker checker_;
  Decoder decoder_;
  std::optional<double> progress_;
  std::uint64_t frames_ = 0;
  bool changed_ = false, waited_ = false;
  LoadClock::time_point publish_at_ = LoadClock::now() + kPublishPeriod;
};

std::string failure_of(const std::function<void()>& step) {
  try {
    step();
  } catch (const std::bad_alloc&) {
    return "out of memory; try a shorter input";
  } catch (const std::exception& error) {
    return error.what();
  }
  return {};
}

/// What came before a failure is still decoded to its end.
LoadState load_to_end(const Loader::Feed& feed, StoreIntake& intake) {
  const std::string error = failure_of([&] { feed(intake); });
  const std::string later_error = failure_of([&] { intake.finish(); });
  LoadState last;
  const std::string last_error = failure_of([&] { last = intake.state(); });
  last.error = !error.empty() ? error : !later_error.empty() ? later_error : last_error;
  return last;
}

}  // namespace

class Loader::Worker {
 public:
  Worker(LoadOptions options, Feed feed)
      : options_(std::move(options)), thread_([this, its_feed = std::move(feed)] { run(its_feed); }) {}
  ~Worker() {
    cancel();
    thread_.join();
  }

  void cancel() { cancelled_ = true; }
  LoadState state() const {
    const std::lock_guard lock(mutex_);
    return state_;
  }

 private:
  void run(const Feed& feed) {
    StoreIntake intake(options_, cancelled_, [this](LoadState update) { publish(std::move(update)); });
    LoadState last = load_to_end(feed, intake);
    last.done = true;
    last.cancelled = cancelled_;
    publish(std::move(last));
  }

  void publish(LoadState update) {
    {
      const std::lock_guard lock(mutex_);
      std::swap(state_, update);
    }
    if (options_.on_news) options_.on_news();
  }

  LoadOptions options_;
  std::atomic<bool> cancelled_ = false;
  mutable std::mutex mutex_;
  LoadState state_;
  std::thread thread_;
};

Loader::Loader(LoadOptions options, Feed feed)
    : worker_(std::make_unique<Worker>(std::move(options), std::move(feed))) {}
Loader::~Loader() = default;

void Loader::cancel() { worker_->cancel(); }
LoadState Loader::state() const { return worker_->state(); }

}  // namespace fieldtap::store
