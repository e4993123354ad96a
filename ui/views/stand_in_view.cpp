#include "ui/views/stand_in_view.h"

#include <fmt/core.h>

#include "capture/text.h"

namespace fieldtap::ui {
namespace {

void paint_replay_progress(Box box, const StandInState& state, bool running) {
  rule_below(box);
  box = box.inset(px(12));
  const std::string differences = counted(state.differences, "difference");
  const std::string words = running         ? fmt::format("{:.0f} %, {}", state.progress.value_or(0) * 100, differences)
                            : !state.passed ? "Stopped early, " + differences
                            : *state.passed ? "✓ Passed: the other side did as recorded"
                                            : "✗ Failed: " + differences;
  const ImU32 colour = state.differences > 0 ? colours().error : state.passed ? colours().good : colours().text;
  progress_bar(box.cut_right(box.width() / 2), state.progress.value_or(0));
  paint_text(box, words, bold_pen(colour));
}

}  // namespace

void StandInView::draw(Stage& stage, Box box, StandIn& stand_in) {
  const Region region("stand-in", box, {0, 0}, Region::kFixed);
  const auto state = stand_in.state();
  const bool running = stage.work.document().transmitting();
  if (stand_in.order().is_replay()) {
    paint_replay_progress(box.cut_top(px(38)), *state, running);
  } else if (running) {
    draw_command_line(stage, box.cut_bottom(px(40)).inset(px(10), px(8)), stand_in);
  }
  const Region notes("notes", box, {px(12), px(8)});
  const bool at_end = ImGui::GetScrollY() >= ImGui::GetScrollMaxY();
  for (const StandInNote& note : state->notes) {
    if (note.severity) {
      flagged_paragraph(*note.severity, note.text);
    } else {
      paragraph(note.text, {colours().text, fonts().mono});
    }
  }
  if (at_end) ImGui::SetScrollHereY(1);
}

void StandInView::draw_command_line(Stage& stage, Box box, StandIn& stand_in) {
  const bool pressed = button_in(box.cut_right(px(64)), "Send", Emphasis::Danger);
  ImGui::SetCursorScreenPos(box.min());
  if (std::exchange(refocus_, false)) ImGui::SetKeyboardFocusHere();
  refocus_ =
      text_field("line", "A message as in a scenario, set NAME VALUE, press KEY, or help", line_, box.width() - px(8));
  stage.note_place("command", "", last_item_box());
  if ((pressed || refocus_) && !trim(line_).empty()) stand_in.command(std::exchange(line_, {}));
}

}  // namespace fieldtap::ui
