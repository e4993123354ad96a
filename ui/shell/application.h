#pragma once

#include "ui/model/document.h"

namespace fieldtap::ui {

/// The command line.
struct Launch {
  std::vector<std::string> inputs;
  Setup setup;
  std::string filter;
  std::uint64_t select = 0;
  std::string size;   ///< "1366x768"
  std::string range;  ///< "1.5..2", in time since the first frame
  std::string view, theme;
  double scale = 0;  ///< 0 for the screen's own
  std::string screenshot, report;
};

/// Until the window is closed, or the screenshot saved. Throws Error for a call that cannot work.
void run_application(const Launch& launch);

}  // namespace fieldtap::ui
