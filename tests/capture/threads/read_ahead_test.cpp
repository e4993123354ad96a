#include "capture/files/read_ahead.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace fieldtap::files {
namespace {

/// Frames of two links, in a buffer that each next frame overwrites. Some are larger than a whole batch.
class CountingSource final : public FrameSource {
 public:
  static constexpr std::uint64_t kFirstUntimed = 9001;

  CountingSource(std::uint64_t count, bool fails) : count_(count), fails_(fails) {}

  static std::size_t size_of(std::uint64_t no) { return no % 5000 == 0 ? 1'000'000 : no % 70; }

  bool next(Frame& frame) override {
    if (no_ == count_ && fails_) throw Error("unreadable");
    if (no_ == count_) links_[0].bitrate = 9600;
    if (no_ == count_) return false;
    ++no_;
    data_.assign(size_of(no_), static_cast<std::uint8_t>(no_));
    if (no_ == kFirstUntimed) links_[no_ % 2].timed = false;
    frame = {.no = no_, .link = &links_[no_ % 2], .data = data_};
    return true;
  }

 private:
  std::uint64_t count_, no_ = 0;
  bool fails_;
  std::array<LinkInfo, 2> links_{{{"even"}, {"odd"}}};
  ByteVector data_;
};

TEST(ReadAhead, GivesEachFrameWithItsLinkAsItWasAtThatFrame) {
  CountingSource source(30'000, false);
  std::uint64_t no = 0;
  std::vector<std::uint64_t> changes_after;
  ReadAhead reader(source, [&] { changes_after.push_back(no); });
  const LinkInfo* last_link = nullptr;
  for (auto frames = reader.next(); !frames.empty(); frames = reader.next()) {
    for (const Frame& frame : frames) {
      ASSERT_EQ(frame.no, ++no);
      ASSERT_EQ(frame.data.size(), CountingSource::size_of(no));
      ASSERT_TRUE(std::ranges::all_of(frame.data, [&](std::uint8_t byte) { return byte == no % 256; }));
      ASSERT_EQ(frame.link->name, no % 2 == 0 ? "even" : "odd");
      ASSERT_EQ(frame.link->timed, no % 2 == 0 || no < CountingSource::kFirstUntimed);
      last_link = frame.link;
    }
  }
  ASSERT_EQ(no, 30'000U);
  EXPECT_EQ(last_link->bitrate, 9600U);
  EXPECT_EQ(changes_after, (std::vector<std::uint64_t>{CountingSource::kFirstUntimed - 1, 30'000}));
  EXPECT_TRUE(reader.next().empty());
}

TEST(ReadAhead, AnErrorComesAfterAllTheFramesBeforeIt) {
  for (const std::uint64_t count : {0, 1, 4096, 4097}) {
    CountingSource source(count, true);
    ReadAhead reader(source);
    std::uint64_t seen = 0;
    const auto read_all = [&] {
      for (auto frames = reader.next(); !frames.empty(); frames = reader.next()) seen += frames.size();
    };
    EXPECT_THROW(read_all(), Error);
    EXPECT_EQ(seen, count);
  }
}

TEST(ReadAhead, CanBeStoppedLongBeforeTheEnd) {
  CountingSource source(std::numeric_limits<std::uint64_t>::max(), false);
  ReadAhead reader(source);
  const LinkInfo* link = reader.next()[0].link;
  reader.stop();
  Frame frame;
  ASSERT_TRUE(source.next(frame));
  EXPECT_LT(frame.no, 30'000U);
  EXPECT_EQ(link->name, "odd");
}

}  // namespace
}  // namespace fieldtap::files
