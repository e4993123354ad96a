#pragma once

#include "ui/views/stage.h"

namespace fieldtap::ui {

/// `link` is what the field holds at first.
void ask_for_capture(Stage& stage, std::string link = {});
void ask_for_fake(Stage& stage);
void ask_for_replay(Stage& stage);

}  // namespace fieldtap::ui
