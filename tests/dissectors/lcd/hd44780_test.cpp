#include "dissectors/lcd/hd44780.h"

#include <gmock/gmock.h>

#include <numeric>

#include "dissectors/lcd/rom.h"

namespace fieldtap::lcd {
namespace {

using testing::ElementsAre;

void run(Hd44780& display, std::initializer_list<std::uint8_t> instructions, std::string_view text = {}) {
  for (const std::uint8_t instruction : instructions) display.execute(instruction);
  display.write(bytes_of(text));
}

TEST(Hd44780, RowsOfAFourRowDisplayContinueEachOther) {
  Hd44780 display({4, 4});
  run(display, {}, "abcdef");
  run(display, {0xC3}, "xy");
  EXPECT_THAT(display.view().text, ElementsAre("abcd", "   x", "ef  ", "y   "));
  EXPECT_EQ(display.view().cursor_row, 3);
  EXPECT_EQ(display.view().cursor_column, 1);
}

TEST(Hd44780, EveryCellOfEveryGeometryIsItsOwn) {
  for (const Geometry geometry : {Geometry{1, 40}, {2, 8}, {2, 40}, {4, 16}, {4, 20}, {4, 40}}) {
    Hd44780 display(geometry);
    ByteVector cells(static_cast<std::size_t>(geometry.rows * geometry.columns));
    std::iota(cells.begin(), cells.end(), 0x21);
    for (int row = 0; row < geometry.rows; ++row) {
      display.execute(geometry.position_of(row, 0));
      display.write(Bytes(cells).subspan(row * geometry.columns, geometry.columns));
    }
    EXPECT_EQ(display.view().codes, cells) << geometry.rows << "x" << geometry.columns;
  }
}

TEST(Hd44780, TheCursorWrapsFromLineToLine) {
  Hd44780 display({2, 2});
  run(display, {0xA7}, "ab");
  run(display, {0xE7}, "cd");
  EXPECT_THAT(display.view().text, ElementsAre("d ", "b "));
  run(display, {kHome, 0x10});
  EXPECT_EQ(display.address_counter(), 0x67);
}

TEST(Hd44780, ShiftsMoveTheWindowAndHomeUndoesThem) {
  Hd44780 display({2, 4});
  run(display, {}, "abcde");
  run(display, {0x18});
  EXPECT_EQ(display.view().text[0], "bcde");
  run(display, {0x1C, 0x1C});
  EXPECT_EQ(display.view().text[0], " abc");
  run(display, {kHome});
  EXPECT_EQ(display.view().text[0], "abcd");
}

TEST(Hd44780, EntryModesWriteLeftwardOrScroll) {
  Hd44780 display({1, 4});
  run(display, {0x04, 0x83}, "12");
  EXPECT_EQ(display.view().text[0], "  21");
  run(display, {kClear, 0x07, 0x84}, "12");
  EXPECT_EQ(display.view().text[0], "  12");
}

TEST(Hd44780, GlyphDataIsNotText) {
  Hd44780 display({1, 2});
  run(display, {0x48}, "\xFF\x11");
  run(display, {0x80}, "\x01\x09");
  EXPECT_THAT(display.view().glyphs[1], ElementsAre(0x1F, 0x11, 0, 0, 0, 0, 0, 0));
  EXPECT_THAT(display.view().codes, ElementsAre(1, 9));
  run(display, {0x49});
  EXPECT_EQ(display.read(), 0x11);
}

TEST(Hd44780, OneLineModeLeavesTheSecondRowDark) {
  Hd44780 display({2, 2});
  run(display, {0xC0}, "ab");
  run(display, {0x30, 0x0B});
  const LcdView view = display.view();
  EXPECT_EQ(view.text[1], "  ");
  EXPECT_TRUE(!view.display_on && view.cursor && view.blink);
}

TEST(LcdGeometry, IsReadFromTheOption) {
  EXPECT_EQ(Geometry::from(Options::parse("lcd=4X20", "test")), (Geometry{4, 20}));
  for (const char* wrong : {"lcd=3x16", "lcd=2x41", "lcd=16", "lcd=2x0", "lcd=axb"}) {
    EXPECT_THROW(Geometry::from(Options::parse(wrong, "test")), Error) << wrong;
  }
}

TEST(LcdRom, DrawsA00AndEveryCodeComesBack) {
  EXPECT_EQ(to_text(ByteVector{0x5C, 0x7E, 0x7F, 0xDF, 0xE1, 0xEF, 0xF5, 0xFF, 0xB1, 0xF4, 0xFD}), "¥→←°äöü█ｱΩ÷");
  ByteVector all(256);
  std::iota(all.begin(), all.end(), 0);
  EXPECT_EQ(to_codes(to_text(all)), all);
  EXPECT_THAT(to_codes("ßµ"), ElementsAre(0xE2, 0xE4));
  EXPECT_THROW(to_codes("€"), Error);
}

}  // namespace
}  // namespace fieldtap::lcd
