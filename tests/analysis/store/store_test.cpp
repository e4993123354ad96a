#include "analysis/store/store.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <future>
#include <random>

#include "analysis/output/json.h"
#include "analysis/random_records.h"
#include "analysis/store/record_reader.h"
#include "fieldtap/common_findings.h"
#include "fieldtap/decoder.h"
#include "fieldtap/protocol.h"
#include "support/decoding.h"

namespace fieldtap::store {
namespace {

using test::everything_in;
using test::kProbe;
using test::kProbing;

std::string everything_in(const Frame& frame) {
  TextBuffer out;
  append_json(out, frame);
  out << fmt::format(" {} {} {} {} {}", frame.wire_length, static_cast<int>(frame.notice), frame.can.remote_length,
                     static_cast<bool>(frame.can.bitrate_switch), static_cast<bool>(frame.can.error_passive));
  return out.str();
}

std::vector<std::string> stored_records(const Trace& trace) {
  RecordReader reader;
  std::vector<std::string> all;
  for (std::uint64_t no = trace.first_no(); no <= trace.last_no(); ++no)
    all.push_back(everything_in(reader.read(trace, no)));
  return all;
}

class StoreTest : public testing::Test {
 protected:
  /// One frame, and a record that borrows its bytes.
  Record& add_frame(Store& store, Nanos time, std::size_t size = 8) {
    data_.assign(size, static_cast<std::uint8_t>(++frame_no_));
    store.on_frame({.no = frame_no_, .time = time, .link = &link_, .data = data_, .kind = FrameKind::Serial});
    record_.reset(conversation_, kProbe, Role::Plc, time, time);
    record_.frames = {&frame_no_, 1};
    record_.bytes = data_;
    return record_;
  }

  void emit(Store& store) {
    record_.no = ++record_no_;
    store.on_record(record_);
  }

  std::vector<std::string> add_random_records(Store& store, std::size_t count) {
    std::vector<std::string> added;
    while (added.size() < count) {
      Record& record = add_frame(store, static_cast<Nanos>(random_() % kLatestTime), 4 + random_() % 20);
      filler_.fill(record, record_no_);
      emit(store);
      added.push_back(everything_in(record));
    }
    return added;
  }

  std::mt19937_64 random_{1};
  test::RecordFiller filler_;
  LinkInfo link_{"line"};
  Conversation conversation_{0, 0, &link_, &kProbing};
  Record record_;
  ByteVector data_;
  std::uint64_t frame_no_ = 0, record_no_ = 0;
};

TEST_F(StoreTest, RandomRecordsOfEveryFieldTypeComeBackWhole) {
  Store store;
  const std::vector<std::string> expected = add_random_records(store, RecordPage::kCapacity + 500);
  EXPECT_TRUE(stored_records(*store.snapshot()) == expected);
}

TEST_F(StoreTest, PagesOnDiskComeBackWholeAndTakeLittleMemory) {
  Store store;
  // Several files, and so few resident chunks that reading releases them all the time.
  const SpillLimits limits{.file_size = std::size_t{1} << 20, .resident = 2 * SpillFile::kChunkSize, .free_space = 0};
  store.spill_beyond(0, std::make_shared<Spill>(testing::TempDir(), limits));
  std::vector<std::string> expected = add_random_records(store, RecordPage::kCapacity + 1);
  const std::size_t memory = store.memory();
  for (std::string& more : add_random_records(store, 2 * RecordPage::kCapacity)) expected.push_back(std::move(more));
  EXPECT_LT(store.memory() - memory, 16'000U);

  const auto trace = store.snapshot();
  auto other_reader = std::async(std::launch::async, [&] { return stored_records(*trace); });
  EXPECT_TRUE(stored_records(*trace) == expected);
  EXPECT_TRUE(other_reader.get() == expected);
}

TEST_F(StoreTest, WithoutRoomOnDiskThePagesStayInMemory) {
  const SpillLimits greedy{.free_space = std::numeric_limits<std::uint64_t>::max()};
  for (const auto& spill : {std::make_shared<Spill>(testing::TempDir() + "no-such-folder"),
                            std::make_shared<Spill>(testing::TempDir(), greedy)}) {
    Store store;
    store.spill_beyond(0, spill);
    for (std::size_t count = 0; count <= 2 * RecordPage::kCapacity; ++count) {
      add_frame(store, kSecond);
      emit(store);
    }
    const auto trace = store.snapshot();
    EXPECT_EQ(trace->record_pages.at(1)->times.size(), RecordPage::kCapacity);
    EXPECT_EQ(RecordReader().read(*trace, trace->last_no() - 1).bytes[0], static_cast<std::uint8_t>(frame_no_ - 1));
  }
}

TEST_F(StoreTest, DecodedTrafficOutlivesItsSourceAndDecoder) {
  struct Both final : RecordSink {
    void on_record(const Record& record) override {
      store.on_record(record);
      records.push_back(everything_in(record));
    }
    Store store;
    std::vector<std::string> records;
  };
  const std::string log =
      "(1.000) can0 021#8966\n(1.001) can0 041#7E\n(1.002) can0 021#9710050096000000\n(1.003) can0 041#7E\n"
      "(1.004) can0 12345678#R3\n(1.005) can0 123##1AABBCCDDEEFF001122334455\nnot a frame\n"
      "(1.010) rs485 = 01 03 00 00\n(1.011) rs485 = 00 01 84 0A\n(1.020) rs485 = 01 03 02 00 2A 39 9B\n";
  std::shared_ptr<const Trace> trace;
  std::vector<std::string> records, frames, frames_again;
  {
    Both both;
    const auto source = open_capture_bytes(bytes_of(log), "log");
    Decoder decoder(test::pinned({"lse", "modbus-rtu"}), both);
    for (Frame frame; source->next(frame); decoder.on_frame(frame)) {
      both.store.on_frame(frame);
      frames.push_back(everything_in(frame));
    }
    decoder.finish();
    trace = both.store.snapshot();
    records = both.records;
  }
  ASSERT_GE(records.size(), 6U);
  EXPECT_EQ(stored_records(*trace), records);
  const auto again = read_frames(trace);
  for (Frame frame; again->next(frame);) frames_again.push_back(everything_in(frame));
  EXPECT_EQ(frames_again, frames);
  EXPECT_EQ(trace->frames, 9U);
  EXPECT_EQ(trace->frame(7).value().time, 1010 * kMillisecond);
  EXPECT_FALSE(trace->frame(10));
}

TEST_F(StoreTest, ASnapshotStaysAsItWas) {
  Store store;
  add_frame(store, 5);
  emit(store);
  const auto early = store.snapshot();
  const std::vector<std::string> before = stored_records(*early);
  for (int i = 0; i < 5000; ++i, emit(store)) add_frame(store, 6 + i);
  EXPECT_EQ(stored_records(*early), before);
  EXPECT_EQ(early->end, 5);
  EXPECT_EQ(store.snapshot()->size(), 5001U);
}

TEST_F(StoreTest, AtItsLimitItKeepsTheNewestWithTheirBytes) {
  constexpr std::size_t kLimit = 1 << 20;
  Store store({}, kLimit);
  for (int i = 1; i <= 40'000; ++i) {
    add_frame(store, i, 40);
    // For a stretch, only foreign frames come.
    if (i < 10'000 || i > 25'000) emit(store);
    ASSERT_LE(store.memory(), kLimit);
  }
  const auto trace = store.snapshot();
  EXPECT_GT(trace->first_no(), 10'000U);
  EXPECT_EQ(trace->last_no(), record_no_);
  EXPECT_EQ(trace->origin, 1);
  EXPECT_GT(trace->begin, 25'000);
  RecordReader reader;
  for (std::uint64_t no = trace->first_no(); no <= trace->last_no(); ++no) {
    const Record& record = reader.read(*trace, no);
    ASSERT_EQ(record.bytes[39], static_cast<std::uint8_t>(record.frames[0]));
  }
}

TEST_F(StoreTest, FindsPartnersFindingsAndMomentsAcrossPages) {
  Store store;
  for (Nanos time = 1; time <= 9000; ++time, emit(store)) {
    Record& record = add_frame(store, time * 10);
    if (time == 8500) record.request = 3;
    if (time == 100) record.flag(kLinkNoise, "");
    if (time == 5000) record.flag(kCanBusOff, "");
    if (time == 6000) record.time = 15;
  }
  const auto trace = store.snapshot();
  EXPECT_EQ(trace->partner_of(3), 8500U);
  EXPECT_EQ(trace->partner_of(8500), 3U);
  EXPECT_EQ(trace->partner_of(4), 0U);
  EXPECT_EQ(trace->next_finding(0, true, Severity::Note), 100U);
  EXPECT_EQ(trace->next_finding(0, true, Severity::Warning), 5000U);
  EXPECT_EQ(trace->next_finding(5000, true, Severity::Note), 0U);
  EXPECT_EQ(trace->next_finding(9001, false, Severity::Note), 5000U);
  EXPECT_EQ(trace->next_finding(5000, false, Severity::Note), 100U);
  EXPECT_EQ(trace->last_complete_at(9), 0U);
  EXPECT_EQ(trace->last_complete_at(59'995), 5999U);
  EXPECT_EQ(trace->last_complete_at(kLatestTime), 9000U);
}

}  // namespace
}  // namespace fieldtap::store
