#include "dissectors/net/flow_table.h"

#include <gmock/gmock.h>
#include <rapidcheck.h>

#include "support/tcp_script.h"

namespace fieldtap::net {
namespace {

using test::TcpScript;
using testing::ElementsAre;

struct Transcript final : FlowListener, StreamSink {
  StreamSink& open_flow(const FlowInfo& /*info*/) override {
    ++opened;
    return *this;
  }
  void close_flow(StreamSink& /*sink*/, FlowEnd end, Nanos /*now*/) override {
    if (end != FlowEnd::Forgotten) lines.emplace_back(end == FlowEnd::Closed ? "closed" : "evicted");
  }
  void on_stream(StreamEvent event, const Frame& frame) override {
    // The connections of these tests begin with SYNs that need no response.
    if (event == StreamEvent::Unanswered) return;
    static const std::string kWords[] = {"", "gap ", "cut ", "again ", "reset "};
    const std::string arrow = frame.direction == Direction::Forward ? ">" : "<";
    if (event == StreamEvent::Data) streams[static_cast<std::size_t>(frame.direction)] += chars_of(frame.data);
    gaps += event == StreamEvent::Gap;
    lines.push_back(
        arrow + kWords[static_cast<std::size_t>(event)] +
        (event == StreamEvent::Data ? std::string(chars_of(frame.data)) : std::to_string(frame.wire_length)));
  }

  std::vector<std::string> lines;
  std::array<std::string, 2> streams;
  int opened = 0, gaps = 0;
};

Transcript transcribe(const std::vector<ByteVector>& packets, Nanos apart = kMillisecond) {
  Transcript transcript;
  FlowTable table(transcript);
  for (const Frame& frame : test::frames_of(packets, apart)) {
    table.advance(frame.time);
    table.accept(frame);
  }
  table.finish(kLatestTime);
  return transcript;
}

/// Packets 0..2 are the handshake, then come ask1, one, ask2, two, ask3, three.
std::vector<ByteVector> three_polls(std::initializer_list<std::size_t> order, std::uint32_t start = 1000) {
  TcpScript script(start, start - 2);
  script.handshake();
  for (const auto& [request, response] : {std::pair("ask1", "one"), {"ask2", "two"}, {"ask3", "three"}}) {
    script.client(bytes_of(request)).server(bytes_of(response));
  }
  std::vector<ByteVector> packets;
  for (const std::size_t index : order) packets.push_back(script.packets[index]);
  return packets;
}

TEST(FlowTable, FollowsSequenceNumbersAcrossTheWrap) {
  EXPECT_THAT(transcribe(three_polls({0, 1, 2, 3, 4, 5, 6, 7, 8}, 0xFFFFFFFA)).lines,
              ElementsAre(">ask1", "<one", ">ask2", "<two", ">ask3", "<three"));
}

TEST(FlowIndex, FindsWhatItHoldsAfterAnyInsertionsAndErasures) {
  EXPECT_TRUE(rc::check([](const std::vector<std::uint8_t>& toggles) {
    // Few different hashes, next to the end of the table, so that searches collide and wrap.
    const auto hash_of = [](int handle) { return static_cast<std::uint32_t>(handle % 5 - 3); };
    FlowIndex<int> index;
    std::set<int> held;
    for (const std::uint8_t toggle : toggles) {
      const int changed = 1 + toggle % 24;
      if (held.erase(changed) > 0) {
        index.erase(hash_of(changed), changed);
      } else {
        held.insert(changed);
        index.insert(hash_of(changed), changed);
      }
      RC_ASSERT(index.size() == held.size());
      for (int handle = 1; handle <= 24; ++handle) {
        const int* found = index.find(hash_of(handle), [&](int other) { return other == handle; });
        RC_ASSERT((found != nullptr) == held.contains(handle));
      }
    }
  }));
}

TEST(FlowTable, StartsInMidStream) {
  EXPECT_THAT(transcribe(three_polls({6, 7, 8})).lines, ElementsAre(">two", "<ask3", ">three"));
}

TEST(FlowTable, OrdersTheFirstResponseOfACaptureWithoutHandshake) {
  TcpScript script;
  auto packets =
      script.client(bytes_of("ask1")).server(bytes_of("o")).server(bytes_of("ne")).client(bytes_of("ask2")).packets;
  std::swap(packets[1], packets[2]);
  EXPECT_THAT(transcribe(packets).lines, ElementsAre(">ask1", "<o", "<ne", ">ask2"));
  packets.erase(packets.begin() + 2);
  EXPECT_THAT(transcribe(packets).lines, ElementsAre(">ask1", "<ne", ">ask2")) << "it may predate the capture";
}

TEST(FlowTable, TakesTheClientFromASynAckAlone) {
  EXPECT_THAT(transcribe(three_polls({1, 3, 4})).lines, ElementsAre(">ask1", "<one"));
}

TEST(FlowTable, DeliversARepeatedSegmentOnce) {
  EXPECT_THAT(transcribe(three_polls({0, 0, 1, 1, 2, 3, 3, 4})).lines, ElementsAre(">ask1", ">again 4", "<one"));
}

TEST(FlowTable, PutsAResponseBehindTheRequestThatItOvertook) {
  EXPECT_THAT(transcribe(three_polls({0, 1, 2, 3, 4, 6, 5})).lines, ElementsAre(">ask1", "<one", ">ask2", "<two"));
}

TEST(FlowTable, ReportsALostResponseBeforeTheNextRequest) {
  for (const Nanos apart : {kMillisecond, kSecond}) {
    EXPECT_THAT(transcribe(three_polls({0, 1, 2, 3, 4, 5, 7, 8}), apart).lines,
                ElementsAre(">ask1", "<one", ">ask2", "<gap 3", ">ask3", "<three"));
  }
}

TEST(FlowTable, GetsPastAHoleWhenOnlyOneDirectionIsCaptured) {
  EXPECT_THAT(transcribe(three_polls({3, 7})).lines, ElementsAre(">ask1", ">gap 4", ">ask3"));
}

TEST(FlowTable, DeliversOnlyTheNewPartOfAnOverlap) {
  std::vector<ByteVector> packets = TcpScript().client(bytes_of("abcd")).packets;
  packets.push_back(TcpScript(1002).client(bytes_of("cdef")).packets[0]);
  EXPECT_THAT(transcribe(packets).lines, ElementsAre(">abcd", ">again 2", ">ef"));
}

TEST(FlowTable, TakesAKeepAliveForNoRetransmission) {
  std::vector<ByteVector> packets = TcpScript().client(bytes_of("abcd")).packets;
  packets.push_back(TcpScript(1003).client(bytes_of("?")).packets[0]);
  EXPECT_THAT(transcribe(packets).lines, ElementsAre(">abcd"));
}

TEST(FlowTable, StartsAfreshOnReusedPorts) {
  std::vector<ByteVector> packets = three_polls({0, 1, 2, 3});
  for (const ByteVector& packet : three_polls({0, 1, 2, 3, 4}, 77)) packets.push_back(packet);
  const Transcript transcript = transcribe(packets);
  EXPECT_EQ(transcript.opened, 2);
  EXPECT_THAT(transcript.lines, ElementsAre(">ask1", "closed", ">ask1", "<one"));
}

TEST(FlowTable, AbsorbsTheLatePacketsOfAClosedConnection) {
  TcpScript script;
  script.handshake().client(bytes_of("bye"), kAck | kFin).server({}, kAck | kFin).client({}).server({}, kRst);
  const Transcript transcript = transcribe(script.packets);
  EXPECT_EQ(transcript.opened, 1);
  EXPECT_THAT(transcript.lines, ElementsAre(">bye", "closed"));
}

TEST(FlowTable, ReportsAReset) {
  EXPECT_THAT(transcribe(TcpScript().handshake().server({}, kRst).packets).lines, ElementsAre("<reset 0", "closed"));
}

TEST(FlowTable, EvictsTheLeastRecentlyUsedFlowAtItsLimit) {
  std::vector<ByteVector> packets;
  for (std::size_t i = 0; i < FlowTable::kMaxFlows + 2; ++i) {
    packets.push_back(TcpScript(1, 1, 502, static_cast<std::uint16_t>(1024 + i)).client({}, kSyn).packets[0]);
  }
  EXPECT_THAT(transcribe(packets).lines, ElementsAre("evicted", "evicted"));
}

TEST(FlowTable, ForgetsAnIdleConnectionWhenAnotherOpens) {
  const std::vector<ByteVector> polls = three_polls({3, 5});
  const std::vector packets{polls[0], TcpScript(1, 1, 502, 1024).client({}, kSyn).packets[0], polls[1]};
  EXPECT_EQ(transcribe(packets, FlowTable::kIdleLimit).opened, 2);
  const Transcript later = transcribe(packets, FlowTable::kIdleLimit + 1);
  EXPECT_EQ(later.opened, 3);
  EXPECT_THAT(later.lines, ElementsAre(">ask1", ">ask2"));
}

/// How many holes were given up, before any time had passed, when each connection had so many segments behind one.
int holes_given_up(std::size_t connections, std::size_t segments, std::size_t size) {
  std::vector<ByteVector> packets;
  for (std::size_t i = 0; i < connections; ++i) {
    TcpScript script(1, 1, 502, static_cast<std::uint16_t>(1024 + i));
    script.handshake().client(bytes_of("lost")).packets.pop_back();
    for (std::size_t n = 0; n < segments; ++n) script.client(ByteVector(size));
    packets.insert(packets.end(), script.packets.begin(), script.packets.end());
  }
  Transcript transcript;
  FlowTable table(transcript);
  for (const Frame& frame : test::frames_of(packets, 0)) table.accept(frame);
  return transcript.gaps;
}

TEST(FlowTable, HoldsOnlySoMuchBehindHoles) {
  constexpr std::size_t kSize = 32768, kFilling = FlowTable::kMaxHeldBytes / kSize;
  EXPECT_EQ(holes_given_up(1, TcpConnection::kMaxHeldSegments, 1), 0);
  EXPECT_EQ(holes_given_up(1, TcpConnection::kMaxHeldSegments + 1, 1), 1);
  EXPECT_EQ(holes_given_up(kFilling + 1, 1, kSize), 1);
}

TEST(FlowTable, RepeatsAndLocalReorderingChangeNoStream) {
  EXPECT_TRUE(rc::check([](std::uint32_t client_start, std::uint32_t server_start) {
    TcpScript script(client_start, server_start);
    script.handshake();
    std::array<std::string, 2> sent;
    for (int count = *rc::gen::inRange(1, 30); count > 0; --count) {
      const std::string text = *rc::gen::nonEmpty<std::string>();
      const bool from_client = *rc::gen::arbitrary<bool>();
      (from_client ? script.client(bytes_of(text)) : script.server(bytes_of(text)));
      sent[from_client ? 0 : 1] += text;
    }
    std::vector<ByteVector>& packets = script.packets;
    const auto any_data_packet = [&] {
      return *rc::gen::resize(100, rc::gen::inRange<std::size_t>(3, packets.size()));
    };
    for (int changes = *rc::gen::inRange(0, 12); changes > 0; --changes) {
      packets.push_back(ByteVector(packets[any_data_packet()]));
      std::swap(packets[any_data_packet()], packets[any_data_packet()]);
    }
    const Transcript transcript = transcribe(packets, kMicrosecond);
    RC_ASSERT(transcript.streams == sent);
    RC_ASSERT(transcript.gaps == 0);
  }));
}

}  // namespace
}  // namespace fieldtap::net
