// Parts that several dialogs have.
#pragma once

#include "dissectors/protocol.h"
#include "ui/views/stage.h"

namespace fieldtap::ui {

struct Offer {
  std::string text, help;
};

/// A button that opens a list. Returns the text that was chosen.
std::optional<std::string> offer_button(const char* label, const std::vector<Offer>& offers);
/// A text field that can also be filled from a list. True once Enter is pressed.
bool offer_field(const char* id, const char* hint, std::string& text, const std::vector<Offer>& offers);
/// A text field that can also be filled by the file dialog. `path` must live as long as the calling dialog.
void path_field(Stage& stage, const char* title, const char* hint, std::string& path);
void explain_options(std::span<const OptionDef> options);

}  // namespace fieldtap::ui
