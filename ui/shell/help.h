#pragma once

#include "ui/views/stage.h"

namespace fieldtap::ui {

void show_shortcut_help(Stage& stage);
void show_filter_help(Stage& stage);

}  // namespace fieldtap::ui
