#pragma once

#include "ui/views/stage.h"

namespace fieldtap::ui {

/// The report of `check`. A finding leads to the first record that has it.
void draw_findings(Stage& stage, const Box& box);

}  // namespace fieldtap::ui
