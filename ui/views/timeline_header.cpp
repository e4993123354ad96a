#include "ui/views/timeline_header.h"

#include <algorithm>
#include <cmath>

#include "analysis/output/notation.h"
#include "capture/text.h"
#include "ui/model/folding.h"

namespace fieldtap::ui {
namespace {

void paint_flag(const Box& ruler, float left, std::string_view text, ImU32 colour) {
  const float width = text_width(text, fonts().small) + px(10);
  left = std::floor(std::max(ruler.left, std::min(left, ruler.right - width)));
  const Box flag{left, ruler.top + px(2), left + width, ruler.bottom - px(4)};
  fill(flag, colour, px(3));
  paint_text(flag, text, {colours().pane, fonts().small, Align::Centre});
}

std::string ruler_label(const Stage& stage, Nanos time, Nanos step) {
  if (stage.preferences.time != TimeStyle::Absolute) return tick_label(time - stage.work.trace().origin, step);
  constexpr std::size_t kDate = 11, kClock = 8;
  TextBuffer date;
  append_date(date, std::max<Nanos>(time, 0));
  const std::size_t decimals = step >= kSecond ? 0 : step >= kMillisecond ? 4 : 7;
  return step >= 6 * 3600 * kSecond ? date.str().substr(5, kDate) : date.str().substr(kDate, kClock + decimals);
}

void paint_measurement(const Navigator& navigator, const Box& box) {
  if (const auto range = navigator.marked()) {
    const float left = x_on(box, navigator.axis(), range->begin), right = x_on(box, navigator.axis(), range->end);
    const std::string text = "Δ " + format_duration(range->length());
    const float width = text_width(text, fonts().small) + px(10);
    const Box span{std::max(left, box.left), box.top + px(2), std::min(right, box.right), box.bottom - px(4)};
    if (span.width() > 0) fill(span, blend(colours().pane, colours().mark, 0.25F));
    paint_flag(box, span.width() > width + px(24) ? span.centre().x - width / 2 : span.right + px(12), text,
               colours().mark);
  }
  for (std::size_t at = 0; at < navigator.marks.size(); ++at) {
    const std::optional<Nanos>& mark = navigator.marks[at];
    if (!mark || !navigator.axis().range().contains(*mark)) continue;
    paint_flag(box, x_on(box, navigator.axis(), *mark) - px(9), at == 0 ? "A" : "B", colours().mark);
  }
}

}  // namespace

void draw_view_buttons(Stage& stage, Box box) {
  Navigator& navigator = stage.work.navigator;
  box = box.inset(px(6), px(6));
  Box row = box.cut_top(px(22));
  const auto next = [&row](float width) {
    const Box place = row.cut_left(px(width));
    row.cut_left(px(3));
    return place;
  };
  if (button_in(next(24), "−", Emphasis::Plain)) navigator.zoom(0.5);
  explain("Zoom out (-)");
  if (button_in(next(24), "+", Emphasis::Plain)) navigator.zoom(2);
  explain("Zoom in (+)");
  if (button_in(next(36), "All", Emphasis::Plain)) navigator.fit_all();
  explain("Show all of the trace (0)");
  if (stage.work.document().live()) {
    const bool on = navigator.following();
    if (button_in(row, on ? "Pause" : "Follow", on ? Emphasis::Plain : Emphasis::Primary)) navigator.follow(!on);
    explain("Hold the view, or keep the newest traffic in it (Space). Recording goes on either way");
  } else {
    if (button_in(row, navigator.playing() ? "Pause" : "Play", Emphasis::Plain)) navigator.toggle_playing();
    explain("Move the cursor at the speed of the recording (Space)");
  }
  box.cut_top(px(7));
  paint_text(box.inset(px(4)), format_duration(navigator.axis().range().length()) + " in view", faint_pen());
}

void draw_overview(Stage& stage, const Box& box) {
  const store::Trace& trace = stage.work.trace();
  Navigator& navigator = stage.work.navigator;
  TimeAxis whole;
  whole.set_width(box.width());
  whole.set_extent({trace.begin, trace.end});
  whole.fit({trace.begin, trace.end});
  hot_spot("overview", box);
  explain("The whole trace: click or drag to move the view");
  if (ImGui::IsItemActive()) navigator.centre_on(whole.time_at(ImGui::GetMousePos().x - box.left));

  fill(box, colours().window, px(4));
  const Clip clip(box);
  const FoldedLane folded = fold_lane(trace, store::kAllLanes, whole, {px(3), px(12)});
  for (const Cell& cell : folded.cells) {
    if (cell.count == 0) continue;
    const float share = std::sqrt(static_cast<float>(cell.count) / static_cast<float>(folded.fullest_cell));
    const float x = x_on(box, whole, cell.first - (cell.first - folded.start) % folded.cell_length);
    fill({x, box.bottom - std::ceil((box.height() - px(5)) * share), x + px(2), box.bottom},
         with_alpha(colours().faint, 0.5F));
  }
  const TimeRange& view = navigator.axis().range();
  const float left = std::clamp(x_on(box, whole, view.begin), box.left, box.right - px(3));
  const Box window{left, box.top, std::clamp(x_on(box, whole, view.end), left + px(3), box.right), box.bottom};
  fill(window, with_alpha(colours().accent, 0.12F), px(4));
  outline(window, with_alpha(colours().accent, 0.8F), px(4));
  for (const Mark& mark : folded.marks) paint_severity({x_on(box, whole, mark.time), box.middle()}, mark.worst, px(6));
  const float cursor = x_on(box, whole, navigator.cursor());
  if (navigator.cursor_placed()) fill({cursor, box.top, cursor + px(1), box.bottom}, colours().cursor);
}

void paint_ruler(const Stage& stage, const Box& box) {
  const Clip clip(box);
  const Navigator& navigator = stage.work.navigator;
  const bool has_flag = navigator.cursor_placed() && navigator.axis().range().contains(navigator.cursor());
  const std::string flag = stage.preferences.time == TimeStyle::Absolute ? ruler_label(stage, navigator.cursor(), 1)
                                                                         : stage.relative_time(navigator.cursor());
  const float cursor = x_on(box, navigator.axis(), navigator.cursor());
  const float flag_width = text_width(flag, fonts().small) + px(10);
  const float flag_left = std::max(box.left, std::min(cursor - flag_width / 2, box.right - flag_width));
  for_each_tick(stage, [&](Nanos time, Nanos step) {
    const float x = x_on(box, navigator.axis(), time);
    fill({x, box.bottom - px(8), x + 1, box.bottom}, with_alpha(colours().faint, 0.7F));
    const std::string label = ruler_label(stage, time, step);
    const Box place{x + px(4), box.top + px(2), x + px(4) + text_width(label, fonts().small), box.bottom - px(4)};
    const bool covered = has_flag && place.right > flag_left && place.left < flag_left + flag_width;
    if (!covered && x >= box.left && place.right <= box.right) paint_text(place, label, faint_pen());
  });
  if (has_flag) {
    fill({cursor, box.middle(), cursor + px(1), box.bottom}, colours().cursor);
    paint_flag(box, flag_left, flag, colours().cursor);
  }
  paint_measurement(navigator, box);
}

}  // namespace fieldtap::ui
