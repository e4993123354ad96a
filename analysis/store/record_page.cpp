#include "analysis/store/record_page.h"

#include <algorithm>

#include "analysis/store/packing.h"

namespace fieldtap::store {

Outline RecordPage::outline(std::size_t index) const {
  Unpacker in(packed.data() + offsets[index]);
  Outline found;
  found.no = first_no + index;
  found.time = times[index];
  found.lane = in.small();
  found.end_time = found.time + in.signed_number();
  const std::int64_t back = in.signed_number();
  found.request = back == 0 ? 0 : found.no - static_cast<std::uint64_t>(back);
  return found;
}

std::span<const Run> RecordPage::runs_of(Lane lane) const {
  const auto first = std::partition_point(runs.begin(), runs.end(), [lane](const Run& run) { return run.lane < lane; });
  return {first, std::find_if(first, runs.end(), [lane](const Run& run) { return run.lane != lane; })};
}

std::size_t RecordPage::memory() const {
  return sizeof(*this) + memory_of(times, offsets, packed, strings, shapes, shape_fields, runs, order) +
         finding_defs.capacity() * sizeof(void*) + memory_of(devices_before.devices());
}

}  // namespace fieldtap::store
