#pragma once

#include <array>
#include <condition_variable>
#include <memory>
#include <mutex>

namespace fieldtap {

/// Passes batches of work from one thread to one other, in order. A few batches go round, so memory is bounded, and the
/// faster thread waits for the slower. A batch keeps its contents, and is made only when it is first needed.
template <class Batch>
class BatchRing {
 public:
  /// Waits for a free batch. Null once the ring is closed.
  Batch* start_writing() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return closed_ || written_ - read_ < batches_.size(); });
    if (closed_) return nullptr;
    std::unique_ptr<Batch>& batch = batches_[written_ % batches_.size()];
    lock.unlock();
    if (!batch) batch = std::make_unique<Batch>();
    return batch.get();
  }
  void finish_writing() {
    change([this] { ++written_; });
  }

  /// Waits for the next batch. Null once the ring is closed and all have been read.
  Batch* start_reading() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return closed_ || read_ < written_; });
    return read_ < written_ ? batches_[read_ % batches_.size()].get() : nullptr;
  }
  void finish_reading() {
    change([this] { ++read_; });
  }

  /// Waits until the reader has finished every batch. False if the ring is closed.
  bool wait_until_read() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return closed_ || read_ == written_; });
    return !closed_;
  }

  /// Either thread may close it.
  void close() {
    change([this] { closed_ = true; });
  }

 private:
  template <class Change>
  void change(const Change& apply) {
    {
      const std::lock_guard lock(mutex_);
      apply();
    }
    changed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::array<std::unique_ptr<Batch>, 4> batches_;
  std::size_t written_ = 0, read_ = 0;
  bool closed_ = false;
};

}  // namespace fieldtap
