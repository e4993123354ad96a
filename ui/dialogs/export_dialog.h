#pragma once

#include "ui/views/stage.h"

namespace fieldtap::ui {

void ask_what_to_export(Stage& stage);
/// All frames, as a capture.
void ask_where_to_save(Stage& stage);
/// Runs the step before the next frame, but asks first if it would lose traffic that is in no file.
void unless_traffic_is_lost(Stage& stage, std::function<void()> step);
/// Files or links, with that care.
void open_inputs(Stage& stage, std::vector<std::string> inputs);

}  // namespace fieldtap::ui
