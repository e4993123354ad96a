#pragma once

#include "capture/links/discovery.h"
#include "ui/model/folders.h"
#include "ui/views/stage.h"

namespace fieldtap::ui {

/// The empty window: what can be started, recent files, the samples, and this machine's links.
class Welcome {
 public:
  void draw(Stage& stage, const Box& box);

 private:
  void draw_samples(Stage& stage) const;
  void draw_links(Stage& stage);

  std::vector<SampleCapture> samples_ = find_samples();
  std::vector<FoundLink> links_ = discover_links();
};

}  // namespace fieldtap::ui
