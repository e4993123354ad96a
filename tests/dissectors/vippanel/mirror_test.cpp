#include "tapped.h"

namespace fieldtap::vippanel {
namespace {

DeviceView shown_after(std::string_view reads) { return tapped(reads).devices.at(0); }
std::string first_row(std::string_view reads) { return std::string(trim(shown_after(reads).lcd.value().text.at(0))); }

std::vector<int> lit(const std::optional<std::vector<Indicator>>& indicators) {
  std::vector<int> ids;
  for (const Indicator& indicator : indicators.value()) {
    if (indicator.on) ids.push_back(indicator.id);
  }
  return ids;
}

std::int64_t property(const DeviceView& view, std::string_view name) {
  for (const auto& [key, value] : view.properties) {
    if (key == name) return std::get<std::int64_t>(value);
  }
  return -1;
}

TEST(VipMirror, ExecutesARepeatOnceWithACounterAndTwiceWithout) {
  EXPECT_EQ(first_row(after_start("> 57 41 02 65 0D; > 57 41 02 65 0D; < 06 02 F7 0D")), "A");
  EXPECT_EQ(first_row("< 72 0D; > 06 0D; > 57 41 0D; > 57 41 0D; < 06 0D"), "AA");
}

TEST(VipMirror, IgnoresWhatThePanelDidNotExecute) {
  const std::string written = after_start("> 57 41 02 65 0D; < 06 02 F7 0D;");
  EXPECT_EQ(first_row(written + "> 57 42 03 00 0D"), "A");
  EXPECT_EQ(first_row(written + "> 57 42 03 00 0D; > 57 42 03 63 0D"), "AB");
  EXPECT_EQ(first_row(written + "> 57 42 02 64 0D; < 06 02 F7 0D"), "A");
  EXPECT_EQ(first_row(written + "> 57 42 03 63 0D; < 15 03 E7 0D"), "A");
  EXPECT_EQ(first_row(written + "> 57 42 03 63 0D; > 57 42 03 63 0D; < 15 03 E7 0D"), "A");
  EXPECT_EQ(first_row(written + "> 57 42 03 63 0D; < 15 03 E7 0D; > 57 42 03 63 0D"), "AB");
  EXPECT_EQ(first_row(written + "> 42 03 BA 0D; < 15 03 E7 0D"), "A");
}

TEST(VipMirror, ARestartClearsItAndWaitingShowsAQuestionMark) {
  const DeviceView view = shown_after(after_start("> 4C 05 02 AC 0D; < 06 02 F7 0D; < 72 0D"));
  EXPECT_THAT(lit(view.leds), IsEmpty());
  EXPECT_EQ(property(view, "mode"), 0);
  EXPECT_EQ(first_row("< 72 0D; 8000; < 72 0D"), "");
  EXPECT_EQ(first_row("< 72 0D; 10000; < 72 0D"), "?");
}

TEST(VipMirror, HoldsLedsKeysAndLevels) {
  const DeviceView view = shown_after(
      "> 54 0D; < 74 01 02 00 40 0F 09 1F 0D; > 4F 81 0D; < 06 0D; > 4C 02 0D; < 06 0D; < 6B 81 02 01 0D;"
      "> 42 33 0D; < 06 0D; > 43 80 0D; < 63 B7 0D; > 5A 00 1E 0D; < 06 0D");
  EXPECT_THAT(lit(view.leds), ElementsAre(1, 7, 8));
  EXPECT_THAT(lit(view.keys), ElementsAre(0, 9));
  EXPECT_DOUBLE_EQ(view.lcd.value().backlight, 0.2);
  EXPECT_EQ(property(view, "contrast"), 0x80);
  EXPECT_EQ(property(view, "buzzer_hertz"), 3000);
}

TEST(VipMirror, APatternFillsRowByRow) {
  EXPECT_THAT(shown_after("> 50 12 23 0D; < 06 0D").lcd.value().text,
              ElementsAre("################", "##              "));
  EXPECT_EQ(first_row("> 50 01 23 0D; < 15 0D"), "");
}

TEST(VipMirror, KnowsAnInferredMode) {
  EXPECT_EQ(property(shown_after("> 42 FF 02 BC 0D; < 06 02 F7 0D; < 6B 01 05 8E 0D; > 06 05 F4 0D"), "mode"), 0x0F);
}

}  // namespace
}  // namespace fieldtap::vippanel
