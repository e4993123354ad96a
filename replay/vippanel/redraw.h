#pragma once

#include "dissectors/vippanel/panel_state.h"
#include "dissectors/vippanel/payload.h"

namespace fieldtap::vippanel {

/// The commands that make a panel that has just started show `outputs`, none too long for its buffer.
std::vector<Payload> redraw(const Outputs& outputs, const PanelType& type);

}  // namespace fieldtap::vippanel
