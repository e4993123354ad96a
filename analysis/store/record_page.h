#pragma once

#include <algorithm>

#include "analysis/store/spill.h"
#include "dissectors/device_set.h"

namespace fieldtap::store {

/// One sender of one conversation.
using Lane = std::uint32_t;
/// Holds every record.
inline constexpr Lane kAllLanes = 0;
constexpr Lane lane_of(std::uint32_t conversation_id, Role from) {
  return 1 + conversation_id * 3 + static_cast<Lane>(from);
}
constexpr std::uint32_t conversation_of(Lane lane) { return (lane - 1) / 3; }
constexpr Role role_of(Lane lane) { return static_cast<Role>((lane - 1) % 3); }

/// The records of one lane in a page, in the order of time: all of them, or those whose worst finding has a severity.
struct Run {
  Lane lane = 0;
  std::optional<Severity> worst;
  std::uint16_t begin = 0, count = 0;             ///< in RecordPage::order
  std::uint16_t longest = 0;                      ///< the index of the record that lasts longest
  Nanos first = 0, last = 0;                      ///< the times of its first and last record
  Nanos end = 0;                                  ///< the latest end_time
  std::uint16_t first_index = 0, last_index = 0;  ///< copies from the order, which is a cache miss away
};

/// Of runs that are sorted by lane.
template <class AnyRun>
std::span<const AnyRun> part_of_lane(std::span<const AnyRun> runs, Lane lane) {
  const auto first =
      std::partition_point(runs.begin(), runs.end(), [lane](const AnyRun& run) { return run.lane < lane; });
  return {first, std::find_if(first, runs.end(), [lane](const AnyRun& run) { return run.lane != lane; })};
}

/// The timeline reads the runs of every page in view, so up to this many stay in memory.
inline constexpr std::size_t kMaxRunsInMemory = 64;

/// What the timeline needs of a record, without the cost of rebuilding it.
struct Outline {
  std::uint64_t no = 0, request = 0;
  Nanos time = 0, end_time = 0;
  Lane lane = 0;
};

/// A run of records, packed, with an index by lane and time. It never changes once a Trace holds it.
/// If its store spills to disk, the vectors may be empty. The member functions work in either case.
struct RecordPage {
  static constexpr std::size_t kCapacity = 4096;

  /// What many records have in common. A number's place is part of it; a string's or list's is not.
  struct Shape {
    const Protocol* protocol = nullptr;
    const TypeDef* type = nullptr;
    bool asks = false, repeat = false;
    TypeTraits traits = 0;
    std::uint8_t field_count = 0;
    std::uint32_t first_field = 0;  ///< in shape_fields
  };

  std::uint64_t first_no = 1;
  std::vector<Nanos> times;
  std::vector<std::uint32_t> offsets;
  ByteVector packed;
  ByteVector strings;
  std::vector<Shape> shapes;
  std::vector<Field> shape_fields;
  std::vector<const FindingDef*> finding_defs;

  std::vector<Run> runs;  ///< by lane, then severity
  std::vector<std::uint16_t> order;
  Nanos earliest = kNever, latest = 0;
  Nanos latest_so_far = 0;                                                   ///< of this page and all before it
  std::uint64_t oldest_request = std::numeric_limits<std::uint64_t>::max();  ///< that a record here answers
  std::uint64_t oldest_frame = std::numeric_limits<std::uint64_t>::max();    ///< whose bytes a record here borrows
  DeviceSet devices_before;
  bool is_checkpoint = true;  ///< whether `devices_before` is set; of the pages on disk, only some have it

  struct {
    Spilled<Nanos> times;
    Spilled<std::uint16_t> order;
    Spilled<Run> runs;
    Spilled<std::uint32_t> offsets;
    Spilled<std::uint8_t> packed, strings;
    Spilled<Shape> shapes;
    Spilled<Field> shape_fields;
  } on_disk;

  std::size_t size() const { return times.size() + on_disk.times.size(); }
  std::uint64_t last_no() const { return first_no + size() - 1; }
  std::span<const Nanos> all_times() const { return on_disk.times.or_else(times); }
  std::span<const Run> all_runs() const { return on_disk.runs.or_else(runs); }
  const std::uint8_t* packed_record(std::size_t index) const {
    return on_disk.packed.or_else(packed).data() + on_disk.offsets.or_else(offsets)[index];
  }
  Outline outline(std::size_t index) const;
  std::span<const Run> runs_of(Lane lane) const;
  std::span<const std::uint16_t> indices_of(const Run& run) const {
    return on_disk.order.or_else(order).subspan(run.begin, run.count);
  }
  /// Moves its contents to disk, as far as there is room.
  void spill_to(Spill& spill);
  /// Without the snapshot of the devices, which shares its memory with others.
  std::size_t memory() const;
};

using fieldtap::is_number;

/// The size of the items of a Data field, or of a packed list.
std::size_t packed_size(const Field& field);

}  // namespace fieldtap::store
