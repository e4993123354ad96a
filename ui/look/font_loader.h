#pragma once

#include "ui/look/look.h"

namespace fieldtap::ui {

/// Builds the atlas from the system's fonts: Inter and DejaVu, or what it has instead, or else Dear ImGui's own.
Fonts load_fonts(ImFontAtlas& atlas, float scale);

}  // namespace fieldtap::ui
