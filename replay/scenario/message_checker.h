#pragma once

#include <map>

#include "replay/scenario/scenario.h"

namespace fieldtap {

/// Asks a scenario's endpoints, which are wired to nothing, whether they could send a message.
class MessageChecker {
 public:
  explicit MessageChecker(const Scenario& scenario) : scenario_(scenario) {}

  /// Throws Error if the track's options do not fit.
  void prepare(std::size_t track);
  /// Throws the Error that sending would.
  void check(const Message& message, std::size_t track);
  /// Checks the message, after giving its wildcards values that can be sent.
  void settle_wildcards(Pattern& pattern, std::size_t track);

 private:
  Endpoint& endpoint(std::size_t track, Role role);
  bool passes(const Message& message, std::size_t track);

  const Scenario& scenario_;
  UnpluggedWire wire_;
  std::map<std::pair<std::size_t, Role>, std::unique_ptr<Endpoint>> endpoints_;
};

}  // namespace fieldtap
