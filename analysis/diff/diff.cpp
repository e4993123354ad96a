#include "analysis/diff/diff.h"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <set>

#include "analysis/diff/alignment.h"
#include "fieldtap/protocol.h"
#include "fieldtap/text.h"

namespace fieldtap {
namespace {

using Messages = std::span<const TraceMessage>;
using ConversationPair = std::pair<const TraceConversation*, const TraceConversation*>;

/// Conversations with equal keys are paired. Link names and hosts can differ between captures, so each lower strictness
/// leaves one more of them out.
std::string pairing_key(const Conversation& of, int strictness) {
  return fmt::format("{}\n{}\n{}\n{}\n{}\n{}", of.protocol->name, of.label,
                     strictness >= 1 ? static_cast<int>(of.medium) : 0, strictness >= 2 ? of.server : "",
                     strictness >= 3 ? of.client : "", strictness >= 4 ? of.link->name : "");
}

std::vector<ConversationPair> pair_conversations(const Trace& a, const Trace& b) {
  std::vector<ConversationPair> pairs;
  for (const TraceConversation& each : a.conversations()) pairs.emplace_back(&each, nullptr);
  std::set<const TraceConversation*> taken;
  for (int strictness = 4; strictness >= 0; --strictness) {
    std::map<std::string, std::deque<const TraceConversation*>> free;
    for (const TraceConversation& each : b.conversations()) {
      if (!taken.contains(&each)) free[pairing_key(*each.conversation, strictness)].push_back(&each);
    }
    for (auto& [in_a, in_b] : pairs) {
      if (in_b != nullptr) continue;
      auto& candidates = free[pairing_key(*in_a->conversation, strictness)];
      if (candidates.empty()) continue;
      taken.insert(in_b = candidates.front());
      candidates.pop_front();
    }
  }
  for (const TraceConversation& each : b.conversations()) {
    if (!taken.contains(&each)) pairs.emplace_back(nullptr, &each);
  }
  return pairs;
}

std::vector<FieldChange> changed_fields(const TraceMessage& a, const TraceMessage& b) {
  std::vector<FieldChange> fields;
  for (const TraceMessage* side : {&a, &b}) {
    for (const std::string_view line : split(side->fields, '\n')) {
      if (line.empty()) continue;
      const std::string_view name = line.substr(0, line.find('='));
      auto field =
          std::find_if(fields.begin(), fields.end(), [&](const FieldChange& each) { return each.name == name; });
      if (field == fields.end()) field = fields.insert(field, {std::string(name)});
      (side == &a ? field->a : field->b) = line.substr(name.size() + 1);
    }
  }
  std::erase_if(fields, [](const FieldChange& field) { return field.a == field.b; });
  return fields;
}

bool has_sent(const TraceConversation& conversation, Role role) {
  return !conversation.messages[static_cast<std::size_t>(role)].empty() ||
         std::any_of(conversation.keep_alives.begin(), conversation.keep_alives.end(),
                     [&](const auto& entry) { return entry.second.from == role; });
}

/// Whether the sender of this keep-alive is missing from the other capture. It sends nothing there, and its peer is
/// either silent too or gets no response.
bool is_absent(const TraceMessage& keep_alive, const TraceConversation& there) {
  if (has_sent(there, keep_alive.from)) return false;
  const bool asked_there = keep_alive.latency != Record::kNoLatency && !there.keep_alives.empty();
  return asked_there || !has_sent(there, opposite(keep_alive.from));
}

class Differ {
 public:
  Differ(DiffResult& result, std::optional<Nanos> tolerance) : result_(result), tolerance_(tolerance) {}

  void compare(const TraceConversation& a, const TraceConversation& b) {
    const auto first = static_cast<std::ptrdiff_t>(result_.differences.size());
    for (std::size_t role = 0; role < a.messages.size(); ++role) {
      walk(a.messages[role], b.messages[role], &TraceMessage::content, [&](Messages in_a, Messages in_b) {
        walk(in_a, in_b, &TraceMessage::subject, [&](Messages missing, Messages added) {
          for (const TraceMessage& message : missing) add_difference(&message, nullptr);
          for (const TraceMessage& message : added) add_difference(nullptr, &message);
        });
      });
    }
    for (const TraceMessage* message : keep_alives_only_in(a, b)) add_difference(message, nullptr);
    for (const TraceMessage* message : keep_alives_only_in(b, a)) add_difference(nullptr, message);
    for (const auto& [content, event] : a.events) {
      if (!b.events.contains(content)) add_difference(&event, nullptr);
    }
    for (const auto& [content, event] : b.events) {
      if (!a.events.contains(content)) add_difference(nullptr, &event);
    }
    std::stable_sort(result_.differences.begin() + first, result_.differences.end(),
                     [&](const Difference& x, const Difference& y) { return offset_of(x) < offset_of(y); });
  }

 private:
  /// Compares the messages whose hashes align, and passes the gaps between them to `between`.
  template <class Between>
  void walk(Messages a, Messages b, std::uint64_t TraceMessage::*hash, const Between& between) {
    const auto hashes = [&](Messages messages) {
      std::vector<std::uint64_t> list;
      list.reserve(messages.size());
      for (const TraceMessage& message : messages) list.push_back(message.*hash);
      return list;
    };
    AlignedPair next{0, 0};
    for (const AlignedPair pair : align(hashes(a), hashes(b))) {
      between(a.subspan(next.a, pair.a - next.a), b.subspan(next.b, pair.b - next.b));
      add_difference(&a[pair.a], &b[pair.b]);
      next = {pair.a + 1, pair.b + 1};
    }
    between(a.subspan(next.a), b.subspan(next.b));
  }

  /// The number of keep-alives does not matter, and can be zero if the device sends other messages. Their content does
  /// matter, such as a node's state.
  static std::vector<const TraceMessage*> keep_alives_only_in(const TraceConversation& here,
                                                              const TraceConversation& there) {
    std::set<std::pair<const TypeDef*, Role>> kinds;
    for (const auto& entry : there.keep_alives) kinds.emplace(entry.second.type, entry.second.from);
    std::vector<const TraceMessage*> only;
    for (const auto& [content, message] : here.keep_alives) {
      const bool comparable = kinds.contains({message.type, message.from}) || is_absent(message, there);
      if (comparable && !there.keep_alives.contains(content)) only.push_back(&message);
    }
    return only;
  }

  void add_difference(const TraceMessage* a, const TraceMessage* b) {
    Difference difference{a, b};
    if (a != nullptr && b != nullptr) {
      if (a->fields != b->fields) difference.changes = changed_fields(*a, *b);
      const bool timed = a->latency != Record::kNoLatency && b->latency != Record::kNoLatency;
      if (tolerance_ && timed && std::abs(a->latency - b->latency) > *tolerance_) {
        difference.changes.push_back(
            {"latency_us", std::to_string(a->latency / kMicrosecond), std::to_string(b->latency / kMicrosecond)});
      }
      if (difference.changes.empty()) {
        ++result_.equal;
        return;
      }
    }
    ++(b == nullptr ? result_.missing : a == nullptr ? result_.added : result_.changed);
    difference.changes.shrink_to_fit();
    count_memory(difference);
    result_.differences.push_back(std::move(difference));
  }

  void count_memory(const Difference& difference) {
    // The list is copied when it grows, and when it is sorted.
    memory_ += 2 * sizeof difference;
    for (const FieldChange& change : difference.changes) {
      memory_ += sizeof change + 16 + heap_memory_of(change.name);
      for (const auto* value : {&change.a, &change.b}) memory_ += *value ? heap_memory_of(**value) : 0;
    }
    if (memory_ <= kMaxMemoryOfDifferences) return;
    throw Error(
        fmt::format("the captures have over {}, which is more than diff can hold; select fewer messages with "
                    "--filter, or leave out the values that vary with --ignore",
                    counted(result_.differences.size(), "difference")));
  }

  Nanos offset_of(const Difference& difference) const {
    return difference.either().time - (difference.a != nullptr ? result_.origin_a : result_.origin_b);
  }

  DiffResult& result_;
  std::optional<Nanos> tolerance_;
  std::size_t memory_ = 0;
};

}  // namespace

DiffResult diff_traces(const Trace& a, const Trace& b, std::optional<Nanos> latency_tolerance) {
  static const TraceConversation nothing;
  DiffResult result;
  result.origin_a = a.origin;
  result.origin_b = b.origin;
  Differ differ(result, latency_tolerance);
  for (const auto& [in_a, in_b] : pair_conversations(a, b)) {
    differ.compare(in_a != nullptr ? *in_a : nothing, in_b != nullptr ? *in_b : nothing);
  }
  return result;
}

}  // namespace fieldtap
