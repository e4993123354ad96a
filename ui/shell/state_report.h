#pragma once

#include "ui/views/stage.h"

namespace fieldtap::ui {

/// What the window shows, and where, as one JSON object: for scripts and tests that drive it.
std::string state_report(Stage& stage, std::uint64_t frames_drawn, std::uint64_t characters_typed, bool settled);

}  // namespace fieldtap::ui
