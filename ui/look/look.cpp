#include "ui/look/look.h"

#include <cmath>

#include "ui/look/font_loader.h"

namespace fieldtap::ui {
namespace {

constexpr Colours kDark{.window = rgb(0x111419),
                        .pane = rgb(0x1A1E25),
                        .stripe = rgb(0x1E232B),
                        .control = rgb(0x29303B),
                        .hover = rgb(0x353E4C),
                        .line = rgb(0x2E3541),
                        .text = rgb(0xE2E6ED),
                        .faint = rgb(0x939DAD),
                        .accent = rgb(0x5AA2FF),
                        .on_accent = rgb(0x0C1118),
                        .plc = rgb(0x62ADF7),
                        .hmi = rgb(0x4FD1A9),
                        .other = rgb(0xA0A9B8),
                        .good = rgb(0x62D285),
                        .note = rgb(0x8FB3D9),
                        .warning = rgb(0xF4BC4A),
                        .error = rgb(0xFF7470),
                        .cursor = rgb(0xEEF1F6),
                        .mark = rgb(0xCF9BFF)};

constexpr Colours kLight{.window = rgb(0xE6E9EE),
                         .pane = rgb(0xFFFFFF),
                         .stripe = rgb(0xF5F7FA),
                         .control = rgb(0xE9EDF3),
                         .hover = rgb(0xD5DCE7),
                         .line = rgb(0xD3D9E2),
                         .text = rgb(0x1B2230),
                         .faint = rgb(0x5B6676),
                         .accent = rgb(0x1766D1),
                         .on_accent = rgb(0xFFFFFF),
                         .plc = rgb(0x1A68C4),
                         .hmi = rgb(0x08805F),
                         .other = rgb(0x667080),
                         .good = rgb(0x187A3A),
                         .note = rgb(0x46688F),
                         .warning = rgb(0xA05F00),
                         .error = rgb(0xC62B28),
                         .cursor = rgb(0x1B2230),
                         .mark = rgb(0x8338CC)};

struct Look {
  const Colours* colours = &kDark;
  Fonts fonts;
  float scale = 1;
} current_look;

void colour_widgets(ImGuiStyle& style, const Colours& c) {
  const auto set = [&style](ImU32 colour, std::initializer_list<ImGuiCol> parts) {
    for (const ImGuiCol part : parts) style.Colors[part] = ImGui::ColorConvertU32ToFloat4(colour);
  };
  set(c.text, {ImGuiCol_Text});
  set(c.faint, {ImGuiCol_TextDisabled, ImGuiCol_ScrollbarGrabActive});
  set(c.window, {ImGuiCol_WindowBg, ImGuiCol_MenuBarBg});
  set(c.pane, {ImGuiCol_PopupBg, ImGuiCol_TableHeaderBg});
  set(c.stripe, {ImGuiCol_TableRowBgAlt});
  set(0, {ImGuiCol_ChildBg, ImGuiCol_ScrollbarBg, ImGuiCol_BorderShadow, ImGuiCol_TableRowBg});
  set(c.line, {ImGuiCol_Border, ImGuiCol_Separator, ImGuiCol_TableBorderLight, ImGuiCol_TableBorderStrong});
  set(c.control, {ImGuiCol_FrameBg, ImGuiCol_Button, ImGuiCol_HeaderHovered});
  set(c.hover, {ImGuiCol_FrameBgHovered, ImGuiCol_FrameBgActive, ImGuiCol_ButtonHovered, ImGuiCol_HeaderActive,
                ImGuiCol_ScrollbarGrab});
  set(blend(c.hover, c.faint, 0.4F), {ImGuiCol_ButtonActive, ImGuiCol_ScrollbarGrabHovered});
  set(c.accent, {ImGuiCol_CheckMark, ImGuiCol_PlotHistogram, ImGuiCol_NavHighlight, ImGuiCol_SeparatorHovered,
                 ImGuiCol_SeparatorActive});
  set(with_alpha(c.accent, 0.24F), {ImGuiCol_Header});
  set(with_alpha(c.accent, 0.4F), {ImGuiCol_TextSelectedBg});
  set(IM_COL32(0, 0, 0, 120), {ImGuiCol_ModalWindowDimBg});
}

ImGuiStyle widget_style(const Colours& c) {
  ImGuiStyle style;
  style.WindowPadding = {px(10), px(8)};
  style.FramePadding = {px(9), px(4)};
  style.ItemSpacing = {px(8), px(6)};
  style.ItemInnerSpacing = {px(6), px(4)};
  style.CellPadding = {px(6), px(3)};
  style.ScrollbarSize = px(11);
  style.GrabMinSize = px(24);
  style.FrameRounding = style.GrabRounding = style.ScrollbarRounding = px(4);
  style.WindowRounding = style.PopupRounding = style.ChildRounding = px(6);
  style.DisabledAlpha = 0.45F;
  colour_widgets(style, c);
  return style;
}

}  // namespace

const Colours& colours() { return *current_look.colours; }
const Fonts& fonts() { return current_look.fonts; }
float px(float length) { return std::round(length * current_look.scale); }

bool apply_look(bool light, float scale) {
  ImFontAtlas& atlas = *ImGui::GetIO().Fonts;
  const bool new_fonts = scale != current_look.scale || !atlas.IsBuilt();
  current_look.colours = light ? &kLight : &kDark;
  current_look.scale = scale;
  ImGui::GetStyle() = widget_style(colours());
  if (new_fonts) current_look.fonts = load_fonts(atlas, scale);
  return new_fonts;
}

ImU32 with_alpha(ImU32 colour, float alpha) {
  return (colour & ~IM_COL32_A_MASK) | static_cast<ImU32>(alpha * 255) << IM_COL32_A_SHIFT;
}

ImU32 blend(ImU32 under, ImU32 over, float share) {
  const auto channel = [&](int shift) {
    const auto from = static_cast<float>(under >> shift & 0xFF), to = static_cast<float>(over >> shift & 0xFF);
    return static_cast<ImU32>(from + (to - from) * share) << shift;
  };
  return channel(0) | channel(8) | channel(16) | IM_COL32_A_MASK;
}

}  // namespace fieldtap::ui
