#pragma once

#include "capture/socket_address.h"
#include "dissectors/pipeline/context.h"
#include "dissectors/working_set.h"

namespace fieldtap::pipeline {

/// Connects one dissector to a channel, and acts as its DissectorHost.
class Binding final : public DissectorHost, private Timer {
 public:
  /// `senders` are given on a network, by Direction.
  Binding(Context& context, LinkState& link, const ChannelInfo& channel, std::span<const Candidate* const> candidates,
          const std::array<SocketAddress, 2>* senders = nullptr);
  ~Binding() override { link_.timers.cancel(*this); }
  Binding(const Binding&) = delete;
  Binding& operator=(const Binding&) = delete;

  Dissector& dissector() { return *dissector_; }
  const Protocol& protocol() const { return protocol_; }
  /// Emits a transport finding in the conversation that had the latest record.
  void report(const Frame& frame, const FindingDef& finding, std::string text);
  void report_refusal(const Frame& frame, std::string text);
  void list_memory(WorkingSet& memory) const;

  const Conversation& conversation(const ConversationKey& key) override;
  std::uint64_t emit(Record& record) override;
  void preview(Record& record) override;
  void cancel_wake() override;

 private:
  Record& start_event(const Frame& frame);
  void schedule(Nanos time) override;
  void fire(Nanos now) override;
  void add_addresses(Record& record) const;

  Context& context_;
  LinkState& link_;
  const ChannelInfo& channel_;
  const Protocol& protocol_;
  const std::array<SocketAddress, 2>* senders_;
  std::array<std::string, 2> sender_names_;
  Direction server_direction_ = Direction::Backward;
  Role server_role_ = Role::Plc;
  const Conversation* latest_ = nullptr;
  std::unique_ptr<Dissector> dissector_;
};

}  // namespace fieldtap::pipeline
