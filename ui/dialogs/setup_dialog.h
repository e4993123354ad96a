#pragma once

#include "ui/views/stage.h"

namespace fieldtap::ui {

/// Pinned protocols, maps and the profile.
void ask_for_setup(Stage& stage);

}  // namespace fieldtap::ui
