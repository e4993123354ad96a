#pragma once

#include "replay/script/actor.h"
#include "replay/script/answer_book.h"

namespace fieldtap {

/// Answers whatever the trace has an answer for, in any order and for ever. It sends nothing unasked.
class Responder final : public Performer, Watcher::Listener {
 public:
  /// The scenario has one link. Throws Error if the peer never asks anything in it.
  Responder(const Scenario& scenario, ReplayRules rules, Wire& wire);

  void connect(PeerId peer, Nanos now) override { actor_.connect(peer, now); }
  void disconnect(PeerId peer, Nanos now) override { actor_.disconnect(peer, now); }
  void receive(const Chunk& chunk, Nanos now) override;
  Nanos deadline() const override { return actor_.deadline(); }
  void advance(Nanos now) override { actor_.advance(now); }
  void run_out() override;
  std::vector<DeviceView> views() const override { return actor_.views(); }

 private:
  void on_sight(const Record& record) override;
  void on_decoded(const Record& record) override;

  const Scenario& scenario_;
  ReplayRules rules_;
  Company company_;
  AnswerBook book_{scenario_, rules_};
  Actor actor_;
  std::map<const Conversation*, std::size_t> sighted_;  ///< the step for each request whose record is still to come
  std::vector<Step> answers_due_;
};

}  // namespace fieldtap
