#include "analysis/relay/record_relay.h"

#include <gtest/gtest.h>

#include <thread>

#include "analysis/random_records.h"

namespace fieldtap {
namespace {

class RecordRelayTest : public testing::Test, public RecordSink {
 protected:
  void on_record(const Record& record) override {
    if (record.no == fail_at_) throw Error("the disk is full");
    received_.push_back(test::everything_in(record));
    on_other_thread_ += std::this_thread::get_id() != own_thread_;
  }

  void send(std::size_t count, std::size_t size = 8) {
    for (; count > 0; --count) {
      data_.assign(size, static_cast<std::uint8_t>(++no_));
      record_.reset(conversation_, test::kProbe, Role::Plc, kSecond, kSecond);
      record_.no = no_;
      record_.frames = {&no_, 1};
      record_.bytes = data_;
      filler_.fill(record_, no_ - 1);
      sent_.push_back(test::everything_in(record_));
      relay_.on_record(record_);
    }
  }

  LinkInfo link_{"line"};
  Conversation conversation_{0, 0, &link_, &test::kProbing};
  Record record_;
  ByteVector data_;
  test::RecordFiller filler_;
  std::uint64_t no_ = 0, fail_at_ = 0;
  std::vector<std::string> sent_, received_;
  std::size_t on_other_thread_ = 0;
  const std::thread::id own_thread_ = std::this_thread::get_id();
  RecordRelay relay_{*this};
};

TEST_F(RecordRelayTest, RecordsArriveWholeAndInOrderWhateverTheirSize) {
  send(3);
  relay_.start();
  send(5000);
  send(12, 60'000);
  send(6, 200'000);
  send(10);
  relay_.drain();
  EXPECT_TRUE(received_ == sent_);
  EXPECT_GE(on_other_thread_, 5022U);
  send(10);
  relay_.stop();
  send(1);
  EXPECT_TRUE(received_ == sent_);
}

TEST_F(RecordRelayTest, AFailureOfTheSinkReachesTheSenderAndEndsTheDelivery) {
  fail_at_ = 100;
  relay_.start();
  EXPECT_THROW(send(1'000'000), Error);
  EXPECT_THROW(relay_.drain(), Error);
  relay_.stop();
  EXPECT_EQ(received_.size(), 99U);
}

TEST_F(RecordRelayTest, AFailureInTheLastBatchIsThrownByDrain) {
  fail_at_ = 2;
  relay_.start();
  send(3);
  EXPECT_THROW(relay_.drain(), Error);
}

}  // namespace
}  // namespace fieldtap
