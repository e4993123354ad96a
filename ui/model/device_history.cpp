#include "ui/model/device_history.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "fieldtap/protocol.h"

namespace fieldtap::ui {
namespace {

bool same_value(const Value& a, const Value& b) {
  const auto is_nan = [](const Value& v) {
    return std::holds_alternative<double>(v) && std::isnan(std::get<double>(v));
  };
  return a == b || (is_nan(a) && is_nan(b));
}

std::vector<bool> changed_rows(const DeviceTable& table, const DeviceView& before) {
  std::unordered_map<std::string_view, const Value*> old;
  for (const DeviceTable& earlier : before.tables) {
    if (earlier.name != table.name) continue;
    for (const TableRow& row : earlier.rows) old.emplace(row.key, &row.value);
  }
  std::vector<bool> changed;
  changed.reserve(table.rows.size());
  for (const TableRow& row : table.rows) {
    const auto found = old.find(row.key);
    changed.push_back(found == old.end() || !same_value(*found->second, row.value));
  }
  return changed;
}

}  // namespace

DeviceSnapshot compare_views(DeviceView now, const DeviceView& before) {
  DeviceSnapshot snapshot{std::move(now)};
  for (const DeviceTable& table : snapshot.view.tables) snapshot.changed.push_back(changed_rows(table, before));
  return snapshot;
}

std::vector<const Conversation*> devices_of(const store::Trace& trace) {
  std::vector<const Conversation*> devices;
  std::vector<bool> seen;
  for (const store::ConversationEntry& entry : trace.conversations) {
    const Conversation* of = entry.conversation;
    if (of == nullptr || of->broadcast || of->label.empty() || of->protocol->make_mirror == nullptr) continue;
    seen.resize(std::max<std::size_t>(seen.size(), of->device_id + 1));
    if (!seen[of->device_id]) devices.push_back(of);
    seen[of->device_id] = true;
  }
  return devices;
}

const DeviceSnapshot* DeviceHistory::snapshot(const store::Trace& trace, std::uint32_t device_id, std::uint64_t no,
                                              Nanos time) {
  const std::uint64_t earlier = std::min(no, trace.last_complete_at(time - kRecent));
  if (const std::array<std::uint64_t, 3> wanted{device_id + 1, no, earlier}; wanted != shown_) {
    shown_ = wanted;
    snapshot_.reset();
    Replay replay;
    const std::optional<DeviceView> before = view_after(trace, device_id, earlier, replay);
    if (auto now = view_after(trace, device_id, no, replay)) {
      snapshot_ = compare_views(std::move(*now), before.value_or(DeviceView{}));
    }
  }
  return snapshot_ ? &*snapshot_ : nullptr;
}

std::optional<DeviceView> DeviceHistory::view_after(const store::Trace& trace, std::uint32_t device_id,
                                                    std::uint64_t no, Replay& replay) {
  if (trace.empty()) return std::nullopt;
  no = std::min(no, trace.last_no());
  const store::RecordPage& checkpoint = *trace.record_pages[trace.checkpoint_before(trace.page_index(no))];
  if (replay.next_no < checkpoint.first_no) replay = {checkpoint.devices_before, checkpoint.first_no};
  DeviceSet& devices = replay.devices;
  while (replay.next_no <= no) {
    const store::RecordPage& page = trace.page_of(replay.next_no);
    for (const std::uint64_t last = std::min(no, page.last_no()); replay.next_no <= last; ++replay.next_no) {
      const std::size_t index = replay.next_no - page.first_no;
      const Conversation& of = *trace.conversations[store::conversation_of(page.outline(index).lane)].conversation;
      if (of.device_id == device_id || of.broadcast) devices.apply(reader_.read(trace, page, index));
    }
  }
  if (device_id >= devices.devices().size() || !devices.devices()[device_id].mirror) return std::nullopt;
  return devices.devices()[device_id].mirror->view();
}

}  // namespace fieldtap::ui
