#pragma once

#include "ui/views/stage.h"

namespace fieldtap::ui {

/// What a device showed and held at the cursor; with a running fake, what it holds now.
class DevicePane {
 public:
  void draw(Stage& stage, Box box);

 private:
  void draw_recorded(Stage& stage, Box box);
  void draw_fake(Stage& stage, Box box, StandIn& stand_in, const StandInState& state);
  void draw_device(Stage& stage, const Box& box, const DeviceView& view, const DeviceStill* still, StandIn* stand_in);
  void draw_table(Stage& stage, const DeviceTable& table, const std::vector<bool>* changed, StandIn* stand_in);
  void draw_editor(StandIn& stand_in);

  std::size_t fake_view_ = 0;
  std::string held_key_;
  std::string edited_name_, edited_value_;
  bool open_editor_ = false;
};

}  // namespace fieldtap::ui
