#include "ui/dialogs/form.h"

#include "capture/text.h"
#include "ui/dialogs/file_dialog.h"

namespace fieldtap::ui {

std::optional<std::string> offer_button(const char* label, const std::vector<Offer>& offers) {
  if (button(label)) ImGui::OpenPopup(label);
  ImGui::SetNextWindowSizeConstraints({px(520), 0}, {px(520), px(400)});
  if (!ImGui::BeginPopup(label)) return std::nullopt;
  std::optional<std::string> chosen;
  ImGui::PushStyleVar(ImGuiStyleVar_ItemSpacing, {0, 0});
  for (std::size_t at = 0; at < offers.size(); ++at) {
    if (row_button(at, px(26))) chosen = offers[at].text;
    Box row = last_item_box().inset(px(8));
    row.cut_left(std::max(px(110), paint_text(row, offers[at].text) + px(16)));
    paint_text(row, offers[at].help, faint_pen());
  }
  ImGui::PopStyleVar();
  if (chosen) ImGui::CloseCurrentPopup();
  ImGui::EndPopup();
  return chosen;
}

bool offer_field(const char* id, const char* hint, std::string& text, const std::vector<Offer>& offers) {
  const bool entered = text_field(id, hint, text, -button_width("Choose…") - px(8));
  ImGui::SameLine();
  ImGui::PushID(id);
  ImGui::PushAllowKeyboardFocus(false);
  text = offer_button("Choose…", offers).value_or(text);
  ImGui::PopAllowKeyboardFocus();
  ImGui::PopID();
  return entered;
}

void path_field(Stage& stage, const char* title, const char* hint, std::string& path) {
  text_field(title, hint, path, -button_width("Browse…") - px(8));
  ImGui::SameLine();
  if (button("Browse…")) ask_for_file(stage, title, [&path](const std::string& chosen) { path = chosen; });
}

void explain_options(std::span<const OptionDef> options) {
  if (options.empty()) return;
  std::vector<std::string> words;
  for (const OptionDef& option : options) words.push_back(std::string(option.name) + "=");
  paragraph("Options after a colon, with commas between: " + join(words, "  "), faint_pen());
  if (!ImGui::IsItemHovered()) return;
  const Tooltip tooltip;
  for (const OptionDef& option : options) paragraph(std::string(option.name).append(": ").append(option.help));
}

}  // namespace fieldtap::ui
