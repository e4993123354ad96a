#include "dissectors/pipeline/conversation_table.h"

#include "fieldtap/protocol.h"

namespace fieldtap::pipeline {
namespace {

std::string device_identity(const Conversation& of) {
  const auto link = reinterpret_cast<std::uintptr_t>(of.link);
  TextBuffer identity;
  identity << Hex{link} << ' ' << of.protocol->name << ' ' << of.server << ' ' << of.label;
  return identity.str();
}

}  // namespace

const Conversation& ConversationTable::intern(Conversation wanted, const Conversation* same_device_as) {
  std::string device = device_identity(wanted);
  std::string identity = device;
  identity.reserve(device.size() + wanted.client.size() + wanted.spec.size() + 2);
  identity.append(1, '\n').append(wanted.client).append(1, '\n').append(wanted.spec);
  if (const auto found = by_identity_.find(identity); found != by_identity_.end()) return *found->second;

  const bool merged = wanted.label.empty() && wanted.server.empty() && wanted.spec.empty();
  if (conversations_.size() >= kMaxConversations && !merged) {
    return intern({0, 0, wanted.link, wanted.protocol, wanted.medium});
  }
  wanted.id = static_cast<std::uint32_t>(conversations_.size());
  wanted.device_id =
      same_device_as != nullptr
          ? same_device_as->device_id
          : device_ids_.try_emplace(std::move(device), static_cast<std::uint32_t>(device_ids_.size())).first->second;
  conversations_.push_back(std::move(wanted));
  by_identity_.emplace(std::move(identity), &conversations_.back());
  return conversations_.back();
}

}  // namespace fieldtap::pipeline
