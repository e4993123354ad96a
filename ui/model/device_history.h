#pragma once

#include "analysis/store/record_reader.h"

namespace fieldtap::ui {

/// A device at one moment.
struct DeviceSnapshot {
  DeviceView view;
  std::vector<std::vector<bool>> changed;  ///< by table and row
};

/// Marks the rows that are new or different since `before`.
DeviceSnapshot compare_views(DeviceView now, const DeviceView& before);

/// One conversation for each device that has something to show, in the order in which they first spoke.
std::vector<const Conversation*> devices_of(const store::Trace& trace);

/// Shows a device at any place of a trace, by replaying at most a page of records onto that page's snapshot.
class DeviceHistory {
 public:
  /// How far back a change is still marked.
  static constexpr Nanos kRecent = kSecond;

  /// The device after record `no`, which was complete by `time`. Null if it had not appeared yet.
  const DeviceSnapshot* snapshot(const store::Trace& trace, std::uint32_t device_id, std::uint64_t no, Nanos time);

 private:
  /// The devices before the record `next_no`.
  struct Replay {
    DeviceSet devices{NameMaps()};
    std::uint64_t next_no = 0;
  };

  /// Continues the replay, unless a checkpoint is nearer. It must not have passed `no`.
  std::optional<DeviceView> view_after(const store::Trace& trace, std::uint32_t device_id, std::uint64_t no,
                                       Replay& replay);

  store::RecordReader reader_;
  std::array<std::uint64_t, 3> shown_{};
  std::optional<DeviceSnapshot> snapshot_;
};

}  // namespace fieldtap::ui
