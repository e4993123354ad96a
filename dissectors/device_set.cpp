#include "dissectors/device_set.h"

#include <algorithm>

#include "dissectors/protocol.h"

namespace fieldtap {
namespace {

void apply_to_own_copy(std::shared_ptr<Mirror>& mirror, const Record& record) {
  if (mirror.use_count() > 1) mirror = mirror->clone();
  mirror->apply(record);
}

bool reaches(const Conversation& broadcast, const Conversation& device) {
  return device.link == broadcast.link && device.protocol == broadcast.protocol && device.server == broadcast.server;
}

}  // namespace

std::shared_ptr<Mirror> DeviceSet::new_mirror(const Conversation& conversation) const {
  const auto make_mirror = conversation.protocol->make_mirror;
  if (make_mirror == nullptr || conversation.label.empty()) return nullptr;
  for (const Device& unseen : unseen_) {
    if (reaches(*unseen.conversation, conversation)) return unseen.mirror;
  }
  return make_mirror(conversation, maps_);
}

void DeviceSet::broadcast(const Record& record) {
  const Conversation& conversation = *record.conversation;
  const auto reached = [&](const Device& device) {
    return device.conversation != nullptr && reaches(conversation, *device.conversation);
  };
  if (conversation.address >= 0 && std::none_of(unseen_.begin(), unseen_.end(), reached)) {
    unseen_.push_back({&conversation, new_mirror(conversation)});
  }
  for (std::vector<Device>* list : {&devices_, &unseen_}) {
    for (Device& device : *list) {
      if (device.mirror && reached(device)) apply_to_own_copy(device.mirror, record);
    }
  }
}

void DeviceSet::apply(const Record& record) {
  const Conversation& conversation = *record.conversation;
  if (conversation.broadcast) return broadcast(record);
  if (conversation.device_id >= devices_.size()) devices_.resize(conversation.device_id + 1);
  Device& device = devices_[conversation.device_id];
  if (device.conversation == nullptr) device = {&conversation, new_mirror(conversation)};
  if (device.mirror) apply_to_own_copy(device.mirror, record);
}

}  // namespace fieldtap
