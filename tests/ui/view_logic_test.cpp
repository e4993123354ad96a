#include <gmock/gmock.h>

#include <random>

#include "analysis/store/store.h"
#include "capture/text_file.h"
#include "dissectors/lcd/dot_font.h"
#include "fieldtap/common_findings.h"
#include "fieldtap/protocol.h"
#include "ui/model/completion.h"
#include "ui/model/folding.h"
#include "ui/model/lane_layout.h"
#include "ui/model/navigator.h"
#include "ui/model/preferences.h"
#include "ui/shell/input_queue.h"

namespace fieldtap::ui {
namespace {

using testing::ElementsAre;

constexpr TypeDef kBeat{"beat"};
constexpr Protocol kBeating{"beating"};
constexpr store::Lane kFirstLane = store::lane_of(0, Role::Plc);

/// Records without frames, of two devices on `bus` and one on `line`.
class MadeTrace {
 public:
  MadeTrace& add(Nanos time, Nanos duration = 0, std::size_t device = 0, Role from = Role::Plc,
                 std::optional<Severity> finding = std::nullopt, std::uint64_t request = 0) {
    Record record;
    record.reset(conversations_.at(device), kBeat, from, time, time + duration);
    record.no = ++count_;
    record.request = request;
    if (finding) record.flag(kLinkNoise, *finding, "");
    store_.on_record(record);
    return *this;
  }
  std::shared_ptr<const store::Trace> trace() const { return store_.snapshot(); }

 private:
  LinkInfo bus_{"bus"}, line_{"line"};
  std::array<Conversation, 3> conversations_{{{0, 0, &bus_, &kBeating, Medium::Can, "", "node 10", 10},
                                              {1, 1, &line_, &kBeating, Medium::Serial, "", "panel"},
                                              {2, 2, &bus_, &kBeating, Medium::Can, "", "node 2", 2}}};
  store::Store store_;
  std::uint64_t count_ = 0;
};

TimeAxis axis_over(TimeRange range) {
  TimeAxis axis;
  axis.set_extent(range);
  axis.fit(range);
  return axis;
}

TEST(TimeAxis, ZoomKeepsTheAnchorInPlaceAndStopsAtBothEnds) {
  const Nanos start = 1'700'000'000 * kSecond;
  TimeAxis axis = axis_over({start, start + 100 * kSecond});
  const Nanos anchor = axis.time_at(300);
  axis.zoom(1000, anchor);
  EXPECT_NEAR(axis.x_of(anchor), 300, 0.01);
  axis.zoom(1e12, anchor);
  EXPECT_EQ(axis.range().length(), TimeAxis::kMinDuration);
  axis.zoom(1e-30, anchor);
  EXPECT_EQ(axis.range().length(), 200 * kSecond);
  axis.pan(1000 * kSecond);
  EXPECT_LT(axis.range().begin, start + 100 * kSecond);
}

TEST(TimeAxis, ShowsAllOfATraceWhoseClockWasSetOnTheWay) {
  const Nanos today = 1'800'000'000 * kSecond;
  EXPECT_TRUE(axis_over({5 * kSecond, today}).range().contains(today));
  TimeAxis latest = axis_over({0, kLatestTime});
  latest.centre_on(kLatestTime);
  latest.pan(latest.range().length());
  EXPECT_GT(latest.time_at(1e9), kLatestTime);
}

TEST(TimeAxis, TicksAreRound) {
  EXPECT_EQ(round_step(1.3e6), 2 * kMillisecond);
  EXPECT_EQ(round_step(40e9), 60 * kSecond);
  EXPECT_EQ(tick_label(1250 * kMillisecond, 50 * kMillisecond), "1.25 s");
  EXPECT_EQ(tick_label(-2 * kSecond, kSecond), "-2 s");
  EXPECT_EQ(tick_label(3630 * kSecond + kSecond / 2, kSecond / 2), "1:00:30.5");
  EXPECT_EQ(tick_label(4 * 86'400 * kSecond, round_step(1e14)), "4 d");
}

TEST(LaneLayout, GroupsByLinkOrdersByAddressAndFolds) {
  const auto trace = MadeTrace().add(1).add(2, 0, 1).add(3, 0, 2).add(4, 0, 0, Role::Hmi).trace();
  LaneLayout layout;
  const auto rows = [&] {
    layout.update(trace, {20, 30, 50, 200});
    std::vector<std::string> names;
    for (const LaneGroup& group : layout.between(0, 1000)) {
      names.push_back(group.conversation != nullptr ? group.conversation->label : group.link->name);
    }
    return names;
  };
  EXPECT_THAT(rows(), ElementsAre("bus", "node 2", "node 10", "line", "panel"));
  EXPECT_EQ(layout.lane_height(), 40);
  EXPECT_EQ(layout.top_of(store::lane_of(0, Role::Hmi)), 100);
  EXPECT_EQ(layout.between(60, 61).size(), 1U);
  layout.toggle_fold(*layout.between(0, 1)[0].link);
  EXPECT_THAT(rows(), ElementsAre("bus", "line", "panel"));
  EXPECT_FALSE(layout.top_of(kFirstLane));
}

TEST(Folding, DenseRecordsBecomeABlockThatKeepsTheWorstFinding) {
  MadeTrace made;
  made.add(kSecond);
  for (int i = 0; i < 10'000; ++i) {
    const auto finding = i == 7000   ? std::optional(Severity::Error)
                         : i == 6999 ? std::optional(Severity::Note)
                                     : std::nullopt;
    made.add(50 * kSecond + i * kMicrosecond, 0, 0, Role::Plc, finding);
  }
  const FoldedLane lane = fold_lane(*made.trace(), kFirstLane, axis_over({0, 100 * kSecond}));
  ASSERT_EQ(lane.spans.size(), 1U);
  ASSERT_EQ(lane.blocks.size(), 1U);
  EXPECT_EQ(lane.blocks[0].count, 10'000U);
  ASSERT_EQ(lane.marks.size(), 1U);
  EXPECT_EQ(lane.marks[0].worst, Severity::Error);
  EXPECT_EQ(lane.marks[0].no, 7002U);
  EXPECT_EQ(lane.marks[0].count, 2U);
}

TEST(Folding, ATransferThatBeganLeftOfTheViewIsShown) {
  const auto trace = MadeTrace().add(2 * kSecond).add(3 * kSecond).add(kSecond, 20 * kSecond).trace();
  const FoldedLane lane = fold_lane(*trace, kFirstLane, axis_over({10 * kSecond, 11 * kSecond}));
  ASSERT_EQ(lane.spans.size(), 1U);
  EXPECT_EQ(lane.spans[0].no, 3U);
}

TEST(Folding, AtAnyZoomEachRecordInViewCountsOnceWhateverItsOrder) {
  std::mt19937_64 random(7);
  MadeTrace made;
  std::vector<Nanos> times;
  for (Nanos i = 1; i < 10'000; ++i) {
    const Nanos time = random() % 20 == 0 ? 1 + static_cast<Nanos>(random() % (10 * kSecond)) : i * kMillisecond;
    const std::size_t device = random() % 2;
    made.add(time, 0, device);
    if (device == 0) times.push_back(time);
  }
  const auto trace = made.trace();
  for (int round = 0; round < 100; ++round) {
    const auto begin = static_cast<Nanos>(random() % (10 * kSecond));
    const FoldedLane lane = fold_lane(*trace, kFirstLane, axis_over({begin, begin + (kMillisecond << random() % 26)}));
    const Nanos end = lane.start + static_cast<Nanos>(lane.cells.size()) * lane.cell_length;
    std::uint64_t shown = lane.spans.size();
    for (const Block& block : lane.blocks) shown += block.count;
    ASSERT_EQ(shown, std::count_if(times.begin(), times.end(), [&](Nanos t) { return t >= lane.start && t < end; }));
    ASSERT_LT(lane.spans.size() + lane.blocks.size(), 300U);
  }
}

TEST(Folding, GroupsOfPagesGiveTheSameCellsAsThePagesThemselves) {
  constexpr Nanos kRecords = 66 * store::RecordPage::kCapacity;
  MadeTrace made;
  // Bursts of eight pages, with an hour between them.
  for (Nanos i = 0; i < kRecords; ++i) {
    const Nanos burst = i / static_cast<Nanos>(8 * store::RecordPage::kCapacity);
    made.add(kSecond + burst * 3600 * kSecond + i, 0, i % 3 == 0 ? 0 : 1, Role::Plc,
             i % 9000 == 0 ? std::optional(Severity::Warning) : std::nullopt);
  }
  const auto trace = made.trace();
  ASSERT_EQ(trace->groups[0].size(), 8U);
  ASSERT_EQ(trace->groups[1].size(), 1U);
  store::Trace ungrouped = *trace;
  ungrouped.groups = {};
  const auto outline = [](const FoldedLane& lane) {
    std::vector<std::array<std::uint64_t, 3>> all;
    for (const Cell& cell : lane.cells) all.push_back({cell.count, cell.first_no, cell.last_no});
    for (const Mark& mark : lane.marks) all.push_back({mark.count, mark.no, static_cast<std::uint64_t>(mark.time)});
    return all;
  };
  constexpr Nanos kHour = 3600 * kSecond;
  for (const TimeRange view : {TimeRange{0, 9 * kHour}, {kHour / 2, 3 * kHour}, {kSecond, kSecond + 50'000}}) {
    const FoldedLane lane = fold_lane(*trace, kFirstLane, axis_over(view));
    EXPECT_FALSE(lane.marks.empty());
    EXPECT_EQ(outline(lane), outline(fold_lane(ungrouped, kFirstLane, axis_over(view))));
  }
  const FoldedLane far_out = fold_lane(*trace, kFirstLane, axis_over({0, 100'000 * kHour}));
  ASSERT_EQ(far_out.blocks.size(), 1U);
  EXPECT_EQ(far_out.blocks[0].count, static_cast<std::uint64_t>(kRecords / 3));
}

TEST(Folding, LabelsShortenStepByStep) {
  const auto label = [](float room) {
    return fitting_label("update", "Größe = 5", room, [](const std::string& text) {
      return static_cast<float>(std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; }));
    });
  };
  EXPECT_EQ(label(17), "update  Größe = 5");
  EXPECT_EQ(label(13), "update  Größ…");
  EXPECT_EQ(label(9), "update");
  EXPECT_EQ(label(4), "upd…");
  EXPECT_EQ(label(3), "");
}

TEST(Navigator, SelectionMovesTheCursorAndFindsThePartner) {
  Navigator navigator;
  navigator.update(MadeTrace().add(kSecond).add(2 * kSecond, 0, 0, Role::Hmi, {}, 1).add(90 * kSecond).trace(), false);
  EXPECT_EQ(navigator.position(), 3U);
  navigator.select(1);
  EXPECT_EQ(navigator.partner(), 2U);
  navigator.zoom_to_selection();
  EXPECT_TRUE(navigator.axis().range().contains(2 * kSecond));
  EXPECT_FALSE(navigator.axis().range().contains(90 * kSecond));
  navigator.select(3);
  EXPECT_TRUE(navigator.axis().range().contains(90 * kSecond));
  navigator.select(4);
  EXPECT_EQ(navigator.selected(), 3U);
  navigator.move_cursor(5 * kSecond);
  EXPECT_EQ(navigator.position(), 2U);
  navigator.toggle_playing();
  navigator.advance(100 * kSecond);
  EXPECT_EQ(navigator.cursor(), 90 * kSecond);
  EXPECT_FALSE(navigator.playing());
}

TEST(Navigator, FindingsGoRoundAndSkipNotesWhereThereIsWorse) {
  MadeTrace made;
  for (const Severity severity : {Severity::Error, Severity::Note, Severity::Warning})
    made.add(1, 0, 0, Role::Plc, severity);
  Navigator navigator;
  navigator.update(made.trace(), false);
  std::vector<std::uint64_t> visited;
  for (const bool forward : {true, true, true, false}) {
    navigator.select_finding(forward);
    visited.push_back(navigator.selected());
  }
  EXPECT_THAT(visited, ElementsAre(1, 3, 1, 3));
}

TEST(Navigator, FollowsALiveTraceUntilTheUserMoves) {
  MadeTrace made;
  Navigator navigator;
  navigator.update(made.add(kSecond).trace(), true);
  navigator.update(made.add(100 * kSecond).trace(), true);
  EXPECT_TRUE(navigator.axis().range().contains(100 * kSecond));
  navigator.pan(-kSecond);
  navigator.update(made.add(200 * kSecond).trace(), true);
  EXPECT_FALSE(navigator.axis().range().contains(200 * kSecond));
  navigator.follow(true);
  EXPECT_TRUE(navigator.axis().range().contains(200 * kSecond));
}

TEST(Completion, OffersNamesOnlyWhereOneIsDue) {
  const std::vector<std::string> names{"from", "lse.value", "lse.var", "valid"};
  const auto offered = [&](std::string_view text) { return complete_filter(text, text.size(), names).names; };
  EXPECT_THAT(offered("from == hmi && VAL"), ElementsAre("valid", "lse.value"));
  EXPECT_THAT(offered("!(lse."), ElementsAre("lse.value", "lse.var"));
  for (const char* text : {"", "from", "from == va", "summary contains \"(va"})
    EXPECT_THAT(offered(text), ElementsAre()) << text;
  EXPECT_EQ(complete_filter("(lse.vx == 1)", 6, names).length, 6U);
}

TEST(Preferences, SurviveARoundTripAndNonsense) {
  Preferences changed{.light = true, .time = TimeStyle::Delta, .left_share = 0.55};
  for (int i = 0; i < 15; ++i) changed.remember("/a = b/" + std::to_string(i % 12));
  EXPECT_EQ(changed.recent.size(), Preferences::kMaxRecent);
  EXPECT_EQ(changed.recent[0], "/a = b/2");
  EXPECT_EQ(parse_preferences(write_preferences(changed)), changed);
  EXPECT_EQ(parse_preferences("width = nan\n=\nleft_share\n\ntime = never\n"), Preferences{});
  EXPECT_EQ(parse_preferences(" WIDTH=1e9 ").width, 8192);
  EXPECT_EQ(parse_preferences("theme = \"light\"\nwidth = 900 # the laptop\nrecent = /a#b\n"),
            (Preferences{.light = true, .width = 900, .recent = {"/a#b"}}));
}

TEST(Preferences, APathThatWouldNotReadBackIsNotKept) {
  Preferences preferences;
  for (const char* path : {"/Kühler.log", "/K\xFChler.log", "/two\nlines.log", "/space.log "})
    preferences.remember(path);
  EXPECT_THAT(parse_preferences(decode_text(bytes_of(write_preferences(preferences)))).recent,
              ElementsAre("/Kühler.log"));
  EXPECT_THAT(parse_preferences("recent = can:can0\nrecent = -\n").recent, testing::IsEmpty());
}

TEST(DotFont, CellsShowRomCharactersUserGlyphsAndTheCursor) {
  LcdView lcd{.rows = 1, .columns = 3, .codes = {'T', 9, 0xFF}, .cursor = true, .cursor_row = 0, .cursor_column = 0};
  lcd.glyphs[1] = {1, 2, 3, 4, 5, 6, 7, 8};
  EXPECT_THAT(cell_pattern(lcd, 0, 0), ElementsAre(0x1F, 4, 4, 4, 4, 4, 4, 0x1F));
  EXPECT_EQ(cell_pattern(lcd, 0, 1), lcd.glyphs[1]);
  EXPECT_THAT(cell_pattern(lcd, 0, 2), testing::Each(0x1F));
  lcd.display_on = false;
  EXPECT_THAT(cell_pattern(lcd, 0, 2), testing::Each(0));
}

TEST(InputQueue, AClickThatIsOverWithinAFrameIsStillSeen) {
  using Kind = InputQueue::Event::Kind;
  InputQueue queue;
  queue.push({.kind = Kind::Move, .amount = {5, 5}});
  queue.push({Kind::Button, 0, true});
  queue.push({Kind::Button, 0, false});
  queue.push({.kind = Kind::Move, .amount = {9, 9}});
  ImGuiIO io;
  std::vector<std::pair<float, bool>> seen;
  while (!queue.empty()) {
    queue.deliver(io);
    seen.emplace_back(io.MousePos.x, io.MouseDown[0]);
  }
  EXPECT_THAT(seen, ElementsAre(std::pair(5, false), std::pair(5, true), std::pair(5, false), std::pair(9, false)));
}

}  // namespace
}  // namespace fieldtap::ui
