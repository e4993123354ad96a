#include <rapidcheck.h>

#include <random>

#include "traffic.h"

namespace fieldtap::test {
namespace {

struct Sent {
  bool request;
  ByteVector unit_and_pdu;
};

/// Polls and writes of all sizes, some refused.
std::vector<Sent> random_exchanges(std::mt19937& random) {
  const auto below = [&](std::uint32_t limit) { return static_cast<std::uint8_t>(random() % limit); };
  const auto counted = [&](std::size_t count) {
    ByteVector bytes{static_cast<std::uint8_t>(count)};
    while (count-- > 0) bytes.push_back(below(3) == 0 ? 0 : below(256));
    return bytes;
  };
  std::vector<Sent> all;
  for (int i = 0; i < 12; ++i) {
    const std::uint8_t unit = 1 + below(20), function = std::array<std::uint8_t, 5>{1, 3, 4, 6, 16}[below(5)];
    const std::uint8_t quantity = 1 + below(below(2) == 0 ? 3 : 123);
    const ByteVector head{unit, function}, range = head + ByteVector{below(6), below(256), 0, quantity};
    all.push_back({true, function == 16 ? range + counted(2 * quantity) : range});
    if (below(8) == 0) {
      all.push_back({false, {unit, static_cast<std::uint8_t>(function | 0x80), 2}});
    } else {
      all.push_back({false, function >= 6 ? range : head + counted(function == 1 ? (quantity + 7) / 8 : 2 * quantity)});
    }
  }
  return all;
}

template <class Send>
void send_in_pieces(Bytes bytes, std::mt19937& random, const Send& send) {
  while (!bytes.empty()) {
    const std::size_t size = std::min<std::size_t>(bytes.size(), 1 + random() % (random() % 2 == 0 ? 4 : 300));
    send(bytes.first(size));
    bytes = bytes.subspan(size);
  }
}

/// All that must not depend on the cutting.
std::vector<std::string> meanings(const Decoded& decoded) {
  std::vector<std::string> lines;
  for (const Kept& record : decoded.records) {
    lines.push_back(fmt::format("{} {} {} {} {} {}", record.from, record.type, record.request, to_hex(record.bytes),
                                record.summary, join(record.findings, " ")));
  }
  return lines;
}

ByteVector as_ascii(ByteVector bytes) {
  std::uint8_t sum = 0;
  for (const std::uint8_t byte : bytes) sum += byte;
  bytes.push_back(-sum);
  return chars(":" + to_hex(bytes) + "\r\n");
}

TEST(ModbusProperties, CuttingASerialStreamChangesNothing) {
  EXPECT_TRUE(rc::check([](std::uint32_t seed, bool ascii, bool noisy) {
    std::mt19937 random(seed);
    ByteVector stream;
    std::vector<std::string> roles;
    for (const Sent& sent : random_exchanges(random)) {
      append(stream, ascii ? as_ascii(sent.unit_and_pdu) : with_crc(sent.unit_and_pdu));
      if (noisy) stream.push_back(std::array<std::uint8_t, 3>{0x00, 0xFE, 0xFF}[random() % 3]);
      roles.emplace_back(sent.request ? "hmi" : "plc");
    }
    SerialLog cut;
    send_in_pieces(stream, random, [&](Bytes piece) { cut.add('=', piece, 1); });
    const Decoded whole = SerialLog().add('=', stream).decode();
    RC_ASSERT(senders(whole) == join(roles, " "));
    RC_ASSERT(meanings(cut.decode()) == meanings(whole));
  }));
}

TEST(ModbusProperties, CuttingATcpStreamChangesNothing) {
  EXPECT_TRUE(rc::check([](std::uint32_t seed, bool copies_header) {
    std::mt19937 random(seed);
    TcpScript whole, cut;
    whole.handshake();
    cut.handshake();
    const std::vector<Sent> all = random_exchanges(random);
    for (std::size_t i = 0; i < all.size(); ++i) {
      ByteVector adu = mbap(static_cast<int>(i / 2), all[i].unit_and_pdu);
      if (copies_header && !all[i].request && adu[7] == 4) adu[5] = 6;
      const auto send = [&](TcpScript& script, Bytes bytes) {
        all[i].request ? script.client(bytes) : script.server(bytes);
      };
      send(whole, adu);
      send_in_pieces(adu, random, [&](Bytes piece) { send(cut, piece); });
    }
    const Decoded expected = decode_tcp(whole);
    RC_ASSERT(expected.records.size() == all.size());
    RC_ASSERT(meanings(decode_tcp(cut)) == meanings(expected));
  }));
}

TEST(ModbusProperties, OneFlippedBitCostsOneFrame) {
  EXPECT_TRUE(rc::check([](std::uint32_t seed, bool two_wire) {
    std::mt19937 random(seed);
    const std::vector<Sent> all = random_exchanges(random);
    const std::size_t victim = 2 + random() % (all.size() - 4);
    SerialLog log;
    for (std::size_t i = 0; i < all.size(); ++i) {
      ByteVector frame = with_crc(all[i].unit_and_pdu);
      if (i == victim) frame[random() % frame.size()] ^= 1 << random() % 8;
      log.add(two_wire ? '=' : all[i].request ? '>' : '<', frame, 30);
    }
    const Decoded decoded = log.decode();
    RC_ASSERT(decoded.messages().size() == all.size() - 1);
    RC_ASSERT(std::ranges::count(decoded.findings(), "modbus.bad_crc") == 1);
    RC_ASSERT(std::ranges::count(decoded.findings(), "modbus.no_response") == 0);
  }));
}

TEST(ModbusProperties, NoiseIsNeverTakenForModbus) {
  EXPECT_TRUE(rc::check([](std::uint32_t seed) {
    std::mt19937 random(seed);
    ByteVector noise(1 + random() % 4000);
    for (std::uint8_t& byte : noise) byte = static_cast<std::uint8_t>(random());
    for (const Kept& record : SerialLog().add('=', noise).decode().records) RC_ASSERT(record.proto != "modbus");
  }));
}

/// Every property of each record but its frames.
struct RecordDump final : RecordSink {
  void on_record(const Record& record) override {
    std::string& line = lines.emplace_back(fmt::format(
        "{} {} {} {} {} {} {} {} {} {}", record.type->name, record.conversation->label, name_of(record.from),
        record.time, record.request, record.latency, record.asks, record.repeat, record.traits, to_hex(record.bytes)));
    for (const Field& field : record.fields()) {
      line += fmt::format(" {}={}@{}+{}/{}", field.def->name, to_text(value_of(field)), field.offset, field.length,
                          field.traits);
    }
    for (const Finding& finding : record.findings) line += " " + finding.text;
  }
  std::vector<std::string> lines;
};

TEST(ModbusProperties, TheShortWayForWholeSegmentsGivesTheSameRecordsAsTheLongOne) {
  for (unsigned seed = 0; seed < 150; ++seed) {
    std::mt19937 random(seed);
    TcpScript whole, halves;
    whole.handshake();
    halves.handshake();
    std::vector<Nanos> times(3);
    int transaction = 0;
    for (auto [request, unit_and_pdu] : random_exchanges(random)) {
      transaction += request;
      // Faults that leave the lengths right: a wrong unit, address or id, and a lost or late message.
      if (random() % 12 == 0) unit_and_pdu[0] = random() % 2;
      if (random() % 12 == 0 && request) unit_and_pdu[2] = unit_and_pdu[3] = 0xFF;
      const ByteVector message = mbap(random() % 16 == 0 ? 0 : transaction, unit_and_pdu);
      if (random() % 24 == 0) continue;
      times.push_back(times.back() + (random() % 12 == 0 ? 2 * kSecond : kMillisecond));
      const auto send = request ? &TcpScript::client : &TcpScript::server;
      (whole.*send)(message, net::kAck);
      (halves.*send)(Bytes(message).first(3), net::kAck);
      (halves.*send)(Bytes(message).subspan(3), net::kAck);
    }
    const auto dump = [&](const TcpScript& script, std::size_t segments_per_message) {
      std::vector<Frame> frames = frames_of(script.packets, 0);
      for (std::size_t i = 3; i < frames.size(); ++i) frames[i].time = times[3 + (i - 3) / segments_per_message];
      RecordDump records;
      Decoder decoder(pinned({"modbus-tcp"}), records);
      decoder.on_frames(frames);
      decoder.finish();
      return records.lines;
    };
    ASSERT_EQ(dump(whole, 1), dump(halves, 2)) << "seed " << seed;
  }
}

TEST(ModbusProperties, OfManyRarelyPolledConnectionsJustTheUnansweredTimeOut) {
  constexpr int kConnections = 300, kRounds = 5;
  const auto is_answered = [](int connection, int round) { return round != 3 || connection % 50 != 7; };
  std::vector<TcpScript> scripts;
  scripts.reserve(kConnections);
  for (int i = 0; i < kConnections; ++i) scripts.emplace_back(1000, 5000, 502, 40000 + i);
  std::vector<ByteVector> packets;
  for (int round = 0; round < kRounds; ++round) {
    for (int i = 0; i < kConnections; ++i) {
      packets.push_back(scripts[i].client(mbap(round, "01 03 0000 0001")).packets.back());
      if (is_answered(i, round)) packets.push_back(scripts[i].server(mbap(round, "01 03 02 002A")).packets.back());
    }
  }
  Decoded decoded;
  Decoder decoder({}, decoded);
  decoder.on_frames(frames_of(packets, 5 * kMillisecond));
  decoder.finish();
  EXPECT_EQ(decoded.messages().size(), packets.size());
  EXPECT_EQ(decoded.findings(), std::vector<std::string>(6, "modbus.no_response"));
  for (const Kept& record : decoded.records) {
    if (record.is_message) continue;
    EXPECT_EQ(record.time, decoded.records[record.request - 1].time + kSecond);
  }
}

}  // namespace
}  // namespace fieldtap::test
