#include "capture/files/read_ahead.h"

#include <exception>
#include <thread>
#include <unordered_map>
#include <utility>

#include "base/arena.h"
#include "base/batch_ring.h"
#include "base/platform/process.h"

namespace fieldtap::files {
namespace reading {

/// The parts of a link that can change after its first frame.
struct LinkTraits {
  std::uint32_t bitrate = 0;
  bool timed = false, whole_reads = false;

  static LinkTraits of(const LinkInfo& link) { return {link.bitrate, link.timed, link.whole_reads}; }
  bool operator==(const LinkTraits&) const = default;
};

struct alignas(kCacheLine) FrameBatch {
  /// Large enough that waking the other thread costs little, and small enough to stay in the processor's cache.
  static constexpr std::size_t kMaxFrames = 4096, kMaxBytes = std::size_t{320} << 10;

  struct LinkChange {
    std::size_t before_frame;
    LinkInfo* link;
    LinkTraits traits;
  };

  std::array<Frame, kMaxFrames> frames;
  std::size_t size = 0;
  Arena data{kMaxBytes};
  std::vector<LinkChange> link_changes;
  std::optional<double> progress;
  bool is_last = false;
  std::exception_ptr error;
};

/// The part that runs on the reading thread.
class alignas(kCacheLine) BatchReader {
 public:
  explicit BatchReader(FrameSource& source) : source_(source) {}

  void fill(FrameBatch& batch) {
    batch.size = 0;
    batch.data.clear();
    batch.link_changes.clear();
    try {
      batch.is_last = !read_frames(batch);
      batch.progress = source_.progress();
    } catch (...) {
      batch.error = std::current_exception();
      batch.is_last = true;
    }
    if (!batch.is_last) return;
    for (auto& [original, link] : links_) note_change(*original, link, batch);
  }

 private:
  struct Link {
    LinkInfo copy;
    LinkTraits announced;
  };

  bool read_frames(FrameBatch& batch) {
    for (; batch.size < FrameBatch::kMaxFrames && !batch.data.overflowed(); ++batch.size) {
      Frame& frame = batch.frames[batch.size];
      // The other core has read this memory. Writing would wait for each line to come back.
      __builtin_prefetch(&batch.frames[(batch.size + 16) % FrameBatch::kMaxFrames], 1);
      batch.data.prefetch();
      if (!source_.next(frame)) return false;
      if (frame.link != latest_original_) switch_link(*frame.link);
      note_change(*frame.link, *latest_, batch);
      frame.link = &latest_->copy;
      frame.data = batch.data.copy(frame.data);
    }
    return true;
  }

  void switch_link(const LinkInfo& original) {
    auto found = links_.find(&original);
    if (found == links_.end()) found = links_.emplace(&original, Link{original, LinkTraits::of(original)}).first;
    latest_original_ = &original;
    latest_ = &found->second;
  }

  FIELDTAP_INLINE static void note_change(const LinkInfo& original, Link& link, FrameBatch& batch) {
    if (LinkTraits::of(original) == link.announced) return;
    link.announced = LinkTraits::of(original);
    batch.link_changes.push_back({batch.size, &link.copy, link.announced});
  }

  FrameSource& source_;
  std::unordered_map<const LinkInfo*, Link> links_;
  const LinkInfo* latest_original_ = nullptr;
  Link* latest_ = nullptr;
};

}  // namespace reading

using reading::BatchReader;
using reading::FrameBatch;

class ReadAhead::Worker {
 public:
  Worker(FrameSource& source, std::function<void()> before_link_change)
      : before_link_change_(std::move(before_link_change)), reader_(source), thread_([this] { read_all(); }) {}
  ~Worker() { stop(); }

  std::span<const Frame> next() {
    while (batch_ != nullptr || start_batch()) {
      apply_link_changes();
      const bool changes_again = changes_done_ < batch_->link_changes.size();
      const std::size_t end = changes_again ? batch_->link_changes[changes_done_].before_frame : batch_->size;
      const std::size_t first = std::exchange(frames_done_, end);
      if (first < end) return std::span(batch_->frames).subspan(first, end - first);
      if (batch_->error) std::rethrow_exception(batch_->error);
      if (batch_->is_last) return {};
      batch_ = nullptr;
      ring_.finish_reading();
    }
    throw std::bad_alloc();
  }

  std::optional<double> progress() const { return batch_ != nullptr ? batch_->progress : std::nullopt; }

  void stop() {
    ring_.close();
    if (thread_.joinable()) thread_.join();
  }

 private:
  void read_all() {
    platform::mark_as_helper_thread();
    try {
      while (FrameBatch* batch = ring_.start_writing()) {
        reader_.fill(*batch);
        const bool ended = batch->is_last;
        ring_.finish_writing();
        if (ended) return;
      }
    } catch (const std::bad_alloc&) {
      ring_.close();  // `next` finds no last batch, and throws
    }
  }

  bool start_batch() {
    frames_done_ = changes_done_ = 0;
    batch_ = ring_.start_reading();
    return batch_ != nullptr;
  }

  void apply_link_changes() {
    const auto& changes = batch_->link_changes;
    for (; changes_done_ < changes.size() && changes[changes_done_].before_frame == frames_done_; ++changes_done_) {
      if (before_link_change_) before_link_change_();
      const FrameBatch::LinkChange& change = changes[changes_done_];
      change.link->bitrate = change.traits.bitrate;
      change.link->timed = change.traits.timed;
      change.link->whole_reads = change.traits.whole_reads;
    }
  }

  std::function<void()> before_link_change_;
  const FrameBatch* batch_ = nullptr;
  std::size_t frames_done_ = 0, changes_done_ = 0;
  BatchRing<FrameBatch> ring_;
  BatchReader reader_;
  std::thread thread_;
};

ReadAhead::ReadAhead(FrameSource& source, std::function<void()> before_link_change)
    : worker_(std::make_unique<Worker>(source, std::move(before_link_change))) {}
ReadAhead::~ReadAhead() = default;

std::span<const Frame> ReadAhead::next() { return worker_->next(); }
std::optional<double> ReadAhead::progress() const { return worker_->progress(); }
void ReadAhead::stop() { worker_->stop(); }

}  // namespace fieldtap::files
