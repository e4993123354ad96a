#include "dissectors/device_set.h"

#include "dissectors/protocol.h"

namespace fieldtap {
namespace {

void apply_to_own_copy(std::shared_ptr<Mirror>& mirror, const Record& record) {
  if (mirror.use_count() > 1) mirror = mirror->clone();
  mirror->apply(record);
}

}  // namespace

void DeviceSet::apply(const Record& record) {
  const Conversation& conversation = *record.conversation;
  if (conversation.broadcast) {
    for (Device& device : devices_) {
      const bool reached = device.mirror && device.conversation->link == conversation.link &&
                           device.conversation->protocol == conversation.protocol &&
                           device.conversation->server == conversation.server;
      if (reached) apply_to_own_copy(device.mirror, record);
    }
    return;
  }
  if (conversation.device_id >= devices_.size()) devices_.resize(conversation.device_id + 1);
  Device& device = devices_[conversation.device_id];
  if (device.conversation == nullptr) {
    device.conversation = &conversation;
    const auto make_mirror = conversation.protocol->make_mirror;
    if (make_mirror != nullptr && !conversation.label.empty()) device.mirror = make_mirror(conversation, maps_);
  }
  if (device.mirror) apply_to_own_copy(device.mirror, record);
}

}  // namespace fieldtap
