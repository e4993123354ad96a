#pragma once

#include "ui/views/stage.h"

namespace fieldtap::ui {

/// What a fake reports and a line to command it, or a replay's progress and differences.
class StandInView {
 public:
  void draw(Stage& stage, Box box, StandIn& stand_in);

 private:
  void draw_command_line(Stage& stage, Box box, StandIn& stand_in);

  std::string line_;
  bool refocus_ = false;
};

}  // namespace fieldtap::ui
