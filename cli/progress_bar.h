#pragma once

#include <optional>

#include "capture/basics.h"

namespace fieldtap::cli {

/// Monotonic, from no particular origin.
Nanos steady_now();

/// On standard error, if that is a terminal, and only once the work has proved to be long.
class ProgressBar {
 public:
  explicit ProgressBar(bool wanted);
  ~ProgressBar();

  void show(std::optional<double> share);

 private:
  Nanos next_draw_;
  bool drawn_ = false;
};

}  // namespace fieldtap::cli
