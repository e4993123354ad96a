#include "dissectors/pipeline/binding.h"

#include <algorithm>

#include "fieldtap/common_findings.h"

namespace fieldtap::pipeline {

Binding::Binding(Context& context, LinkState& link, const ChannelInfo& channel,
                 std::span<const Candidate* const> candidates, const std::array<SocketAddress, 2>* senders)
    : DissectorHost(context.scratch),
      context_(context),
      link_(link),
      channel_(channel),
      protocol_(*candidates[0]->entry.protocol),
      senders_(senders) {
  if (senders != nullptr) {
    sender_names_ = {(*senders)[0].str(), (*senders)[1].str()};
    if (!channel.from_start) server_direction_ = serving_direction(*candidates[0], channel).value_or(server_direction_);
  }
  DissectorSetup setup{*this, channel, {}, context.settings.maps, context.settings.previews};
  for (const Candidate* candidate : candidates) setup.choices.push_back(candidate->choice);
  // On a bus one dissector serves all its dialects, so it needs the defaults of those that were not detected too.
  for (const ProtocolChoice& defaults : context.settings.choices) {
    const auto same_dialect = [&](const ProtocolChoice& choice) { return choice.dialect == defaults.dialect; };
    if (channel.medium != Medium::Can || defaults.pinned || std::ranges::any_of(setup.choices, same_dialect)) continue;
    if (find_dialect(defaults.dialect).protocol == &protocol_) setup.choices.push_back(defaults);
  }
  dissector_ = protocol_.make_dissector(setup);
}

const Conversation& Binding::conversation(const ConversationKey& key) {
  Conversation wanted{0,        0,         channel_.link, &protocol_,   channel_.medium,
                      key.spec, key.label, key.address,   key.broadcast};
  if (senders_ != nullptr) {
    server_direction_ = key.server_direction;
    server_role_ = key.server_role;
    const std::size_t server = server_direction_ == Direction::Forward ? 0 : 1;
    wanted.server = sender_names_[server];
    wanted.client = (*senders_)[1 - server].host();
  }
  return context_.conversations.intern(std::move(wanted), key.same_device_as);
}

FIELDTAP_INLINE void Binding::add_addresses(Record& record) const {
  if (senders_ == nullptr) return;
  const bool forward = (record.from == server_role_) == (server_direction_ == Direction::Forward);
  record.source = sender_names_[forward ? 0 : 1];
  record.destination = sender_names_[forward ? 1 : 0];
}

std::uint64_t Binding::emit(Record& record) {
  latest_ = record.conversation;
  add_addresses(record);
  return context_.emit(record);
}

void Binding::preview(Record& record) {
  add_addresses(record);
  context_.sink.on_preview(record);
}

Record& Binding::start_event(const Frame& frame) {
  if (latest_ == nullptr) latest_ = &conversation({{}, {}, -1, false, server_direction_, server_role_});
  Record& record = context_.start(*latest_, kEvent, frame);
  record.from = frame.direction == server_direction_ ? server_role_ : opposite(server_role_);
  return record;
}

void Binding::report(const Frame& frame, const FindingDef& finding, std::string text) {
  Record& record = start_event(frame);
  record.flag(finding, std::move(text));
  emit(record);
}

void Binding::report_refusal(const Frame& frame, std::string text) {
  Record& record = start_event(frame);
  record.flag(kTcpReset, std::move(text));
  record.flag(kTcpRefused, "the server responded to the SYN with a reset");
  emit(record);
}

void Binding::schedule(Nanos time) {
  wake_time_ = time;
  if (channel_.link->timed) link_.timers.set(*this, time);
}

void Binding::cancel_wake() {
  wake_time_ = kNever;
  link_.timers.cancel(*this);
}

void Binding::list_memory(WorkingSet& memory) const {
  memory.add(*this);
  memory.add(sender_names_[0].data(), sender_names_[0].size());
  if (latest_ != nullptr) memory.add(latest_, kCacheLine / 2);
  dissector_->list_memory(memory);
}

void Binding::fire(Nanos now) {
  wake_time_ = kNever;
  dissector_->expire(now);
}

}  // namespace fieldtap::pipeline
