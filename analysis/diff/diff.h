#pragma once

#include <optional>

#include "analysis/diff/trace.h"
#include "analysis/output/output.h"

namespace fieldtap {

struct FieldChange {
  std::string name;
  std::optional<std::string> a, b;  ///< none where that side lacks the field
};

/// With only `a` the message is missing from B, with only `b` it was added, and with both it changed.
struct Difference {
  const TraceMessage* a = nullptr;
  const TraceMessage* b = nullptr;
  std::vector<FieldChange> changes;

  const TraceMessage& either() const { return a != nullptr ? *a : *b; }
  std::string_view kind() const { return b == nullptr ? "missing" : a == nullptr ? "added" : "changed"; }
};

/// Points into the traces.
struct DiffResult {
  std::vector<Difference> differences;  ///< by conversation, and within one by time
  std::uint64_t equal = 0, changed = 0, missing = 0, added = 0;
  Nanos origin_a = 0, origin_b = 0;
};

inline constexpr std::size_t kMaxMemoryOfDifferences = 280'000'000;

/// Pairs the conversations of the two traces, and compares each direction of each pair separately. Messages are aligned
/// by their whole content first. What is left between two matches is aligned again by type and key fields, and reported
/// as changed. The rest is missing or added. Keep-alives and events are compared as sets, because their number depends
/// on timing. Without a tolerance, latencies are not compared. Throws Error past kMaxMemoryOfDifferences.
DiffResult diff_traces(const Trace& a, const Trace& b, std::optional<Nanos> latency_tolerance = {});

void append_diff_text(TextBuffer& out, const DiffResult& result, bool colour, std::size_t max_shown);
void append_diff_json(TextBuffer& out, const DiffResult& result);
/// The same, but written as it goes. Throws like Output::flush.
void print_diff_text(Output& output, const DiffResult& result, std::size_t max_shown);
void print_diff_json(Output& output, const DiffResult& result);

}  // namespace fieldtap
