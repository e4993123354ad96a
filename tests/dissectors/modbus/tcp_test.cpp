#include "traffic.h"

namespace fieldtap::test {
namespace {

const ByteVector kMbapRequest = hex("01 03 0000 0001"), kMbapResponse = hex("01 03 02 0007");

TEST(ModbusTcp, FindsTheClientWithoutHandshakeOrUsualPort) {
  TcpScript script(1, 1, 50000, 2000);
  script.server(mbap(4, "01 06 0001 0002")).client(mbap(5, kMbapRequest)).server(mbap(5, kMbapResponse));
  const Decoded decoded = decode_tcp(script);
  EXPECT_EQ(senders(decoded), "plc hmi plc");
  EXPECT_EQ(decoded.records[1].destination, "10.0.0.2:50000");
  EXPECT_THAT(decoded.findings(), ElementsAre("modbus.unsolicited"));
  EXPECT_THAT(decoded.alarms(), IsEmpty());
}

TEST(ModbusTcp, FindsTheClientFromWritesAlone) {
  TcpScript script(1, 1, 50000, 2000);
  for (int i = 0; i < 3; ++i) script.client(mbap(i, "01 06 0001 0002")).server(mbap(i, "01 06 0001 0002"));
  EXPECT_EQ(senders(decode_tcp(script)), "hmi plc hmi plc hmi plc");
}

TEST(ModbusTcp, SkipsTheTailOfAMessageAtTheStart) {
  TcpScript script;
  script.server(hex("0000 0000 0000 1234")).client(mbap(5, kMbapRequest)).server(mbap(5, kMbapResponse));
  const Decoded decoded = decode_tcp(script);
  EXPECT_EQ(senders(decoded), "hmi plc");
  EXPECT_THAT(decoded.findings(), ElementsAre("capture.partial"));
}

TEST(ModbusTcp, PairsOutOfOrderAndOldestFirst) {
  TcpScript script;
  script.handshake().client(mbap(0, kMbapRequest) + mbap(0, "01 03 0009 0001") + mbap(7, "01 03 0005 0001"));
  const auto messages =
      decode_tcp(script.server(mbap(7, kMbapResponse) + mbap(0, kMbapResponse) + mbap(0, kMbapResponse))).messages();
  ASSERT_EQ(messages.size(), 6);
  EXPECT_THAT((std::array{messages[3].request, messages[4].request, messages[5].request}), ElementsAre(3, 1, 2));
}

TEST(ModbusTcp, ALostResponseDoesNotShiftAClientThatAlwaysSendsIdZero) {
  TcpScript script;
  script.handshake().client(mbap(0, kMbapRequest)).client({});
  for (int i = 0; i < 5; ++i) script.client(mbap(0, kMbapRequest)).server(mbap(0, kMbapResponse));
  const Decoded decoded = decode_tcp(script, {}, 600 * kMillisecond);
  EXPECT_THAT(decoded.alarms(), ElementsAre("modbus.no_response", "modbus.late_response"));
  EXPECT_EQ(decoded.records.back().latency, 600 * kMillisecond);
}

TEST(ModbusTcp, BlamesNobodyForWhatTheCaptureLost) {
  for (const std::ptrdiff_t lost : {5, 6}) {
    TcpScript script;
    script.handshake();
    for (int i = 0; i < 8; ++i) script.client(mbap(i, kMbapRequest)).server(mbap(i, kMbapResponse));
    script.packets.erase(script.packets.begin() + lost);
    EXPECT_THAT(decode_tcp(script, {}, 300 * kMillisecond).alarms(), ElementsAre("capture.gap")) << lost;
  }
}

std::vector<std::string> alarms_of_exchange(const ByteVector& request, const ByteVector& response) {
  TcpScript script;
  script.handshake().client(request).server(response).client(mbap(2, kMbapRequest)).server(mbap(2, kMbapResponse));
  const Decoded decoded = decode_tcp(script);
  EXPECT_EQ(decoded.messages().back().summary, "0 = 7") << "decoding must go on";
  return decoded.alarms();
}

TEST(ModbusTcp, NamesEachFaultAndGoesOn) {
  const ByteVector request = mbap(1, kMbapRequest);
  EXPECT_THAT(alarms_of_exchange(request, mbap(1, "01 83 02")), ElementsAre("modbus.exception"));
  EXPECT_THAT(alarms_of_exchange(request, mbap(1, "02 03 02 0007")), ElementsAre("modbus.mismatch"));
  EXPECT_THAT(alarms_of_exchange(request, mbap(1, "01 04 02 0007")), ElementsAre("modbus.mismatch"));
  EXPECT_THAT(alarms_of_exchange(request, mbap(1, "01 03 04 0007 0008")), ElementsAre("modbus.mismatch"));
  EXPECT_THAT(alarms_of_exchange(mbap(1, "01 06 0001 0002"), mbap(1, "01 06 0001 0003")),
              ElementsAre("modbus.mismatch"));
  EXPECT_THAT(alarms_of_exchange(request, mbap(1, kMbapResponse) + mbap(1, kMbapResponse)),
              ElementsAre("modbus.unsolicited"));
  EXPECT_THAT(alarms_of_exchange(mbap(1, "01 03 0000 007E"), mbap(1, "01 83 03")),
              ElementsAre("modbus.bad_value", "modbus.exception"));
  EXPECT_THAT(alarms_of_exchange(mbap(1, "01 10 0000 0002 02 0001"), mbap(1, "01 90 03")),
              ElementsAre("modbus.bad_length", "modbus.exception"));
}

TEST(ModbusTcp, StaysInSyncWhenLengthsDisagree) {
  const ByteVector request = mbap(1, kMbapRequest);
  for (const char* response :
       {"0001 0000 0020 01 03 02 0007", "0001 0000 0003 01 03 02 0007", "0001 0000 FFFF 01 03 02 0007",
        "0001 0000 0005 01 03 09 0007", "0001 0000 0007 01 03 02 0007 0000"}) {
    EXPECT_THAT(alarms_of_exchange(request, hex(response)), testing::Contains("modbus.bad_length").Times(1))
        << response;
  }
  EXPECT_THAT(alarms_of_exchange(hex("0001 0000 0009 01 03 0000 0001"), mbap(1, kMbapResponse)),
              ElementsAre("modbus.bad_length"));
  EXPECT_THAT(alarms_of_exchange(request, hex("0001 0000 0005 01 03 02 00")),
              ElementsAre("modbus.bad_length", "modbus.mismatch"));
  EXPECT_THAT(alarms_of_exchange(request, mbap(1, kMbapResponse) + chars("hello, world")),
              ElementsAre("modbus.bad_length"));
}

TEST(ModbusTcp, ReadsTheEmac200sWrongLengths) {
  const ByteVector positions = hex("0000 0006 01 03 24 FFFFFFFE") + ByteVector(20);
  TcpScript script;
  script.client(hex("035B 0000 0006 01 03 0000 0001")).server(hex("035B 0000 0006 01 03 02 B601"));
  script.client(hex("035C 0000 0006 01 03 03E7 000C")).server(hex("035C") + positions);
  script.client(hex("035D 0000 0006 01 03 03E7 0002")).server(hex("035D") + positions);
  const Decoded decoded = decode_tcp(script, pinned({"emac200"}));
  ASSERT_EQ(decoded.records.size(), 6);
  EXPECT_EQ(decoded.records[1].summary, "outputs = 182, inputs = 1");
  EXPECT_EQ(decoded.records[3].fields.at("values"), "[65535,65534,0,0,0,0,0,0,0,0,0,0]");
  EXPECT_THAT(decoded.records[3].findings, ElementsAre("modbus.bad_length"));
  EXPECT_EQ(decoded.records[5].summary, "axis1_commanded = -2 counts");
  EXPECT_THAT(decoded.records[5].findings, ElementsAre("modbus.bad_length", "modbus.mismatch"));
}

TEST(ModbusTcp, TellsAClosedConnectionFromTheEndOfTheCapture) {
  TcpScript script;
  script.handshake().client(mbap(1, kMbapRequest));
  EXPECT_THAT(decode_tcp(script).findings(), ElementsAre("capture.partial"));
  script.server({}, net::kAck | net::kFin).client({}, net::kAck | net::kFin);
  EXPECT_THAT(decode_tcp(script).findings(), ElementsAre("modbus.no_response"));
}

TEST(ModbusTcp, LeavesForeignTrafficAlone) {
  TcpScript script;
  script.handshake().client(chars("GET / HTTP/1.1\r\n\r\n")).server(ByteVector(900)).server(chars(":00000001FF\r\n"));
  EXPECT_THAT(decode_tcp(script).records, IsEmpty());
}

TEST(ModbusTcp, TheTimeoutOfAnAnsweredRequestDoesNotCutALaterResponseShort) {
  TcpScript script;
  script.handshake().client(mbap(1, "01 03 0000 0001")).server(mbap(1, "01 03 02 0006"));
  // The header of the second response announces one byte too many.
  script.client(mbap(2, "01 03 0000 0001")).server(hex("0002 0000 0006 01 03 02")).server(hex("0007"));
  std::vector<Frame> frames = frames_of(script.packets);
  const Nanos millis[] = {0, 0, 0, 10, 20, 900, 950, 1050};
  for (std::size_t i = 0; i < frames.size(); ++i) frames[i].time = millis[i] * kMillisecond;
  const Decoded decoded = decode_frames(frames);
  EXPECT_THAT(decoded.findings(), ElementsAre("modbus.bad_length"));
  EXPECT_EQ(decoded.messages().at(3).summary, "0 = 7");
}

}  // namespace
}  // namespace fieldtap::test
