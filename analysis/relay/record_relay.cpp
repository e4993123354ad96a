#include "analysis/relay/record_relay.h"

#include <exception>
#include <system_error>
#include <thread>

#include "analysis/relay/record_batch.h"
#include "base/batch_ring.h"
#include "base/platform/process.h"

namespace fieldtap {
namespace {

void deliver_batch(std::span<const Record> records, RecordSink& sink) {
  // The records come from the other core's cache, and with many conversations, their state comes from memory.
  constexpr std::size_t kStep = 3;
  for (std::size_t i = 0; i < records.size(); ++i) {
    if (i + 3 * kStep < records.size()) {
      RecordBatch::prefetch<0>(records[i + 3 * kStep]);
      __builtin_prefetch(records[i + 2 * kStep].conversation);
      __builtin_prefetch(records[i + 2 * kStep].bytes.data());
      const Conversation* coming = records[i + kStep].conversation;
      if (coming != records[i + kStep - 1].conversation) sink.prefetch(*coming);
    }
    sink.on_record(records[i]);
  }
}

}  // namespace

class alignas(kCacheLine) RecordRelay::Worker {
 public:
  explicit Worker(RecordSink& target) : thread_([this, &target] { deliver_all(target); }) {}
  ~Worker() {
    send();
    ring_.close();
    thread_.join();
  }

  void add(const Record& record) {
    if (batch_ == nullptr) start_batch();
    batch_->add(record);
    if (batch_->full()) send();
  }

  void drain() {
    send();
    if (!ring_.wait_until_read()) std::rethrow_exception(failure_);
  }

 private:
  [[gnu::noinline]] void start_batch() {
    batch_ = ring_.start_writing();
    if (batch_ == nullptr) std::rethrow_exception(failure_);
    batch_->clear();
  }

  [[gnu::noinline]] void send() {
    if (batch_ != nullptr) ring_.finish_writing();
    batch_ = nullptr;
  }

  void deliver_all(RecordSink& target) {
    platform::mark_as_helper_thread();
    try {
      for (; const RecordBatch* batch = ring_.start_reading(); ring_.finish_reading()) {
        deliver_batch(batch->records(), target);
      }
    } catch (...) {
      failure_ = std::current_exception();
      ring_.close();
    }
  }

  RecordBatch* batch_ = nullptr;  ///< the one being filled
  BatchRing<RecordBatch> ring_;
  std::exception_ptr failure_;  ///< set before the second thread closes the ring
  std::thread thread_;
};

RecordRelay::RecordRelay(RecordSink& target) : target_(target) {}
RecordRelay::~RecordRelay() = default;

void RecordRelay::start() {
  try {
    worker_ = std::make_unique<Worker>(target_);
  } catch (const std::system_error&) {
    // The system allows no more threads, so the records keep going straight to the sink.
  }
}

void RecordRelay::stop() noexcept { worker_.reset(); }

[[gnu::noinline]] void RecordRelay::drain() {
  if (worker_) worker_->drain();
}

[[gnu::flatten]] void RecordRelay::on_record(const Record& record) {
  // A copy of a firmware download would double the memory that it takes.
  constexpr std::size_t kMaxCopiedSize = std::size_t{64} << 10;
  if (worker_ && record.bytes.size() + record.frames.size_bytes() <= kMaxCopiedSize) return worker_->add(record);
  drain();
  target_.on_record(record);
}

void RecordRelay::on_preview(const Record& record) {
  drain();
  target_.on_preview(record);
}

}  // namespace fieldtap
