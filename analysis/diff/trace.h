#pragma once

#include <map>

#include "analysis/ignored_name.h"
#include "fieldtap/record.h"

namespace fieldtap {

/// What diff keeps of a message.
struct TraceMessage {
  std::uint64_t no = 0;
  Nanos time = 0, latency = Record::kNoLatency;
  const Conversation* conversation = nullptr;
  const TypeDef* type = nullptr;
  Role from = Role::Unknown;
  std::uint64_t subject = 0;  ///< a hash of type and key fields
  std::uint64_t content = 0;  ///< a hash of all that is compared
  std::string fields;         ///< those that are compared, as lines of "name=value"
  std::string summary;
};

struct TraceConversation {
  const Conversation* conversation = nullptr;
  /// By Role. The two directions are compared separately, because their interleaving depends on timing.
  std::array<std::vector<TraceMessage>, 3> messages;
  /// One of each kind, by content.
  std::map<std::uint64_t, TraceMessage> keep_alives;
  /// Errors and silences that belong to no message, such as a lost heartbeat: one of each kind, by content.
  std::map<std::uint64_t, TraceMessage> events = {};
};

/// What a string takes beyond its own object, with the allocator's overhead.
inline std::size_t heap_memory_of(const std::string& text) {
  return text.capacity() > std::string().capacity() ? text.capacity() + 24 : 0;
}

/// Collects the messages of one side of a diff.
class Trace final : public RecordSink {
 public:
  /// With two traces, their alignment and their differences, `diff` stays below 1 GB.
  static constexpr std::size_t kMaxMemory = 280'000'000;
  [[deprecated("kMaxMemory is reached first")]] static constexpr std::size_t kMaxMessages = 5'000'000;

  /// `ignored` holds fields ("value", "lse.value"), message types, or "finding". Throws Error for any other word.
  explicit Trace(const std::vector<std::string>& ignored = {});

  /// Throws Error past the limit.
  void on_record(const Record& record) override;

  /// In the order of their first messages.
  const std::vector<TraceConversation>& conversations() const { return conversations_; }

  Nanos origin = 0;

 private:
  bool compares(const Record& record, const Field& field) const;
  TraceMessage reduce(const Record& record) const;

  std::vector<IgnoredName> ignored_fields_, ignored_types_;
  std::vector<TraceConversation> conversations_;
  std::map<std::uint32_t, std::size_t> places_;
  std::size_t size_ = 0, memory_ = 0;
};

}  // namespace fieldtap
