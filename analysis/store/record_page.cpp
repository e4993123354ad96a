#include "analysis/store/record_page.h"

#include "analysis/store/packing.h"

namespace fieldtap::store {

Outline RecordPage::outline(std::size_t index) const {
  Unpacker in(packed_record(index));
  Outline found;
  found.no = first_no + index;
  found.time = all_times()[index];
  found.lane = in.small();
  found.end_time = found.time + in.signed_number();
  const std::int64_t back = in.signed_number();
  found.request = back == 0 ? 0 : found.no - static_cast<std::uint64_t>(back);
  return found;
}

std::span<const Run> RecordPage::runs_of(Lane lane) const { return part_of_lane(all_runs(), lane); }

void RecordPage::spill_to(Spill& spill) {
  on_disk = {spill.take(times, Spill::Kind::Index),
             spill.take(order, Spill::Kind::Index),
             runs.size() > kMaxRunsInMemory ? spill.take(runs, Spill::Kind::Index) : Spilled<Run>(),
             spill.take(offsets),
             spill.take(packed),
             spill.take(strings),
             spill.take(shapes),
             spill.take(shape_fields)};
}

std::size_t RecordPage::memory() const {
  return sizeof(*this) + memory_of(times, offsets, packed, strings, shapes, shape_fields, runs, order) +
         finding_defs.capacity() * sizeof(void*) + memory_of(devices_before.devices());
}

std::size_t packed_size(const Field& field) {
  if (field.packing == Packing::BigEndianWords) return std::size_t{2} * field.count;
  return field.packing == Packing::LowBitFirst ? (std::size_t{field.count} + 7) / 8 : field.count;
}

}  // namespace fieldtap::store
