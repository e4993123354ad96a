#pragma once

#include "dissectors/mirror.h"
#include "dissectors/settings.h"

namespace fieldtap {

/// The mirrors of all devices in a trace. A copy is a snapshot: it shares each mirror until that one changes.
class DeviceSet {
 public:
  struct Device {
    const Conversation* conversation = nullptr;  ///< the first that it had; null for an id not seen yet
    std::shared_ptr<Mirror> mirror;              ///< null if there is nothing to show
  };

  explicit DeviceSet(NameMaps maps = {}) : maps_(std::move(maps)) {}

  void apply(const Record& record);
  /// By Conversation::device_id.
  const std::vector<Device>& devices() const { return devices_; }

 private:
  std::shared_ptr<Mirror> new_mirror(const Conversation& conversation) const;
  void broadcast(const Record& record);

  NameMaps maps_;
  /// For each broadcast address, a device that has heard nothing else: the start of those that appear later.
  std::vector<Device> unseen_;
  std::vector<Device> devices_;
};

}  // namespace fieldtap
