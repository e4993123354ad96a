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
  NameMaps maps_;
  std::vector<Device> devices_;
};

}  // namespace fieldtap
