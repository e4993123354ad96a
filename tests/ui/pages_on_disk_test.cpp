// A capture whose pages are on disk must look the same as one in memory.
#include <gtest/gtest.h>

#include <thread>

#include "analysis/store/store.h"
#include "fieldtap/decoder.h"
#include "support/tcp_script.h"
#include "ui/model/device_history.h"
#include "ui/model/plot.h"

namespace fieldtap::ui {
namespace {

constexpr std::uint64_t kWrittenRegisters = 40;

/// Write number N, counted from 0, sets register N % 40 to N. Its response is record 2 N + 2.
std::shared_ptr<const store::Trace> writes_on_disk(std::uint64_t count) {
  test::TcpScript script;
  for (std::uint64_t number = 0; number < count; ++number) {
    ByteVector write;
    append_be(write, number, 2);
    write.insert(write.end(), {0, 0, 0, 6, 1, 6, 0, static_cast<std::uint8_t>(number % kWrittenRegisters)});
    append_be(write, number, 2);
    script.client(write).server(write);
  }
  store::Store store;
  store.spill_beyond(0, std::make_shared<store::Spill>(testing::TempDir(), store::SpillLimits{.free_space = 0}));
  Decoder decoder({}, store);
  for (const Frame& frame : test::frames_of(script.packets)) {
    store.on_frame(frame);
    decoder.on_frame(frame);
  }
  decoder.finish();
  return store.snapshot();
}

TEST(PagesOnDisk, DevicesAndPlotsShowTheValuesOfTheirTime) {
  const auto trace = writes_on_disk(3 * store::RecordPage::kCapacity + 100);
  ASSERT_TRUE(trace->record_pages.at(2)->times.empty());
  ASSERT_FALSE(trace->record_pages.at(2)->is_checkpoint);

  DeviceHistory history;
  const std::uint64_t page = store::RecordPage::kCapacity / 2;
  for (const std::uint64_t write :
       {6 * page + 99, 2 * page - 1, 2 * page, 3 * page + 7, 4 * page, 5 * page + 1, page}) {
    const std::uint64_t no = 2 * write + 2;
    const DeviceSnapshot* shown = history.snapshot(*trace, 0, no, trace->outline(no).time);
    ASSERT_NE(shown, nullptr);
    const std::vector<TableRow>& rows = shown->view.tables.at(0).rows;
    ASSERT_EQ(rows.size(), kWrittenRegisters);
    for (std::uint64_t earlier = write + 1 - kWrittenRegisters; earlier <= write; ++earlier) {
      EXPECT_EQ(to_text(rows[earlier % kWrittenRegisters].value), std::to_string(earlier));
    }
  }

  Plot plot(register_series(*trace->conversations[0].conversation, RegisterView::plain(1, modbus::Table::Holding, 0)),
            [] {});
  for (plot.update(trace); !plot.complete(); plot.update(trace)) std::this_thread::yield();
  EXPECT_EQ(plot.sample_at(trace->outline(2 * 5010).time).value_or(Sample{}).value, 5000);
}

}  // namespace
}  // namespace fieldtap::ui
