// Modbus/TCP and Modbus/UDP.
//
// Each direction is either in sync (its next byte starts a message) or searching for a plausible header. While it is in
// sync, complete messages are decoded in place, and only the rest is buffered. If the MBAP length and the PDU disagree,
// the message waits until the next header, the end of a segment or the other side shows where it ends. One bad message
// therefore never stops the decoding of a connection.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "dissectors/modbus/dissectors.h"
#include "dissectors/modbus/prescan.h"
#include "dissectors/modbus/serial/rtu_flaws.h"
#include "dissectors/modbus/transactions/exchange.h"
#include "dissectors/working_set.h"
#include "fieldtap/common_findings.h"
#include "fieldtap/text.h"

namespace fieldtap::modbus {
namespace {

/// The size of the message at `start` if header and PDU agree on it, though it may not be all there; else 0.
std::size_t agreed_size(Bytes start, Role from) {
  if (start.size() < kMinMbapAdu || !is_mbap_header(start)) return 0;
  const std::size_t declared = declared_size(start);
  const std::size_t own = pdu_size(start.subspan(kMbapSize), from);
  const bool agreed =
      own == kSizeOpen || kMbapSize + own == declared || (own == kSizeNotYetKnown && start.size() < declared);
  return agreed ? declared : 0;
}

/// A weaker test for the bytes after a good message, which accepts a wrong length.
bool may_begin_mbap(Bytes start) {
  return is_mbap_header(start) || (be16(start, 2) == 0 && function_of(start[kMbapSize]).known());
}

class MbapDissector final : public Dissector {
 public:
  explicit MbapDissector(const DissectorSetup& setup)
      : exchange_(setup, setup.channel.medium == Medium::Udp ? Framing::Udp : Framing::Tcp),
        server_port_(server_port_of(setup)) {
    // A program's log starts with a whole read or write.
    const bool whole_reads = setup.channel.link->whole_reads;
    for (Side& side : sides_) {
      side.in_sync = setup.channel.from_start || datagrams() || whole_reads;
      side.after_loss = !whole_reads;
    }
  }

  void survey(std::span<const Frame> ahead) override {
    const Direction client = Prescan(reporter().framing(), reporter().channel(), ahead).client_on_network(server_port_);
    reporter().set_client(client);
    client_ = client;
    sides_[0].from = client == Direction::Forward ? kClient : kServer;
    sides_[1].from = opposite(sides_[0].from);
  }

  [[gnu::flatten]] bool feed(const Frame& frame) override {
    if (!between_messages_ || !feed_usual(frame)) feed_any(frame);
    return true;
  }

  void gap(Direction direction, Nanos now) override {
    between_messages_ = false;
    for (const Direction each : {Direction::Forward, Direction::Backward}) {
      if (direction != each && direction != Direction::Shared) continue;
      Side& side = sides_[static_cast<std::size_t>(each)];
      abandon(side, "the rest of this message was not captured");
      side.in_sync = datagrams();
      side.after_loss = true;
      exchange_.lose(side.from, now);
    }
  }

  void expire(Nanos now) override {
    // The timer may be that of a request that has had its response since. That must not cut a message short.
    const Nanos timeout = reporter().timeout();
    const bool request_times_out = !exchange_.open().empty() && exchange_.open()[0].time + timeout < now;
    for (Side& side : sides_) {
      if (!has_length_conflict(side)) continue;
      const Nanos deadline = side.buffer.last_time() + timeout;
      if (request_times_out || deadline < now) {
        drain(side, true);
      } else {
        reporter().host().wake_at(deadline);
      }
    }
    exchange_.expire(now);
  }

  void finish(Ending ending, Nanos now) override {
    between_messages_ = false;
    for (const Role from : {kClient, kServer}) {
      Side& side = sides_[sides_[0].from == from ? 0 : 1];
      const bool whole = ending == Ending::ConnectionClosed || reporter().channel().link->whole_reads;
      if (whole || ends_on_a_size(side)) drain(side, true);
      abandon(side, "the capture ends in the middle of a message");
    }
    exchange_.finish(ending, now);
  }

  void list_memory(WorkingSet& memory) const override {
    memory.add_up_to(this, previous_request_);
    memory.add(exchange_.open().data(), sizeof(Exchange::Pending));
  }

 private:
  struct Side {
    StreamBuffer buffer;
    std::uint16_t skipped = 0;  ///< bytes at the buffer's start that begin no message
    Role from = Role::Unknown;
    bool in_sync = false;    ///< the buffer starts where a message must
    bool after_loss = true;  ///< sync was lost because the capture missed bytes
    bool previewed = false;
  };

  Reporter& reporter() { return exchange_.reporter(); }
  bool datagrams() { return reporter().framing() == Framing::Udp; }

  /// The short way for a frame that is exactly one faultless message. For any other it returns false.
  bool feed_usual(const Frame& frame) {
    const Bytes bytes = frame.data;
    if (bytes.size() < kMinMbapAdu || !is_mbap_header(bytes) || declared_size(bytes) != bytes.size()) return false;
    if ((frame.direction == Direction::Forward) == (client_ == Direction::Forward)) {
      polled_rarely_ = frame.time - std::exchange(previous_request_, frame.time) > reporter().timeout();
      return exchange_.usual_request(mbap_adu(bytes), frame);
    }
    if (!exchange_.usual_response(mbap_adu(bytes), frame)) return false;
    // Otherwise each timeout would fire in vain, and with thousands of connections, fetch this one into the cache.
    if (polled_rarely_) reporter().host().cancel_wake();
    return true;
  }

  [[gnu::noinline]] void feed_any(const Frame& frame) {
    if (sides_[0].from == Role::Unknown) survey({&frame, 1});
    const bool forward = frame.direction == Direction::Forward;
    Side &side = sides_[forward ? 0 : 1], &other = sides_[forward ? 1 : 0];
    if (!other.buffer.empty() && ended_by_reply(other, frame.data)) drain(other, true);
    Bytes rest = frame.data;
    while (side.buffer.empty() && side.in_sync) {
      const std::size_t size = agreed_size(rest, side.from);
      if (size == 0 || size > rest.size()) break;
      deliver(side.from, {mbap_adu(rest.first(size)), Origin::of(frame)});
      rest = rest.subspan(size);
    }
    if (!rest.empty()) feed_buffered(side, rest, frame);
    between_messages_ = side.in_sync && other.in_sync && side.buffer.empty() && other.buffer.empty();
  }

  void deliver(Role from, const FramedMessage& message) {
    if (from == kClient) {
      exchange_.request(message);
    } else {
      exchange_.response(message);
    }
  }

  void feed_buffered(Side& side, Bytes data, const Frame& frame) {
    if (side.buffer.empty() && is_whole_rtu(data, side.from)) {
      const Finding remark{&kWrongFraming, kWrongFraming.severity,
                           "the message is an RTU frame, but the other side uses Modbus/TCP"};
      return deliver(side.from, {rtu_adu(data), Origin::of(frame), &remark});
    }
    if (!side.buffer.empty() && interrupts(side, data)) drain(side, true);
    side.buffer.push(data, frame);
    drain(side, datagrams());
    if (has_length_conflict(side)) reporter().host().wake_at(frame.time + reporter().timeout());
    if (reporter().previews() && side.in_sync && !side.previewed && side.buffer.size() >= kMinMbapAdu + 2) {
      side.previewed = true;
      exchange_.preview(mbap_adu(side.buffer.bytes()), side.from, side.buffer.origin(0, side.buffer.size()));
    }
  }

  /// Whether `data` is a new message rather than the rest of the one that is held, which then was sent too short.
  static bool interrupts(const Side& side, Bytes data) {
    if (!side.in_sync || !begins_valid_mbap(data, side.from)) return false;
    const std::size_t held = side.buffer.size(), size = agreed_size(side.buffer.bytes(), side.from);
    if (size == 0) return held >= kMinMbapAdu || declared_size(data) == data.size();
    const std::size_t missing = size - held;
    if (missing > data.size()) return declared_size(data) == data.size();
    if (missing == data.size()) return false;
    return declared_size(data) <= data.size() + missing && !begins_valid_mbap(data.subspan(missing), side.from);
  }

  /// Whether the held message's lengths disagree, so that only what comes next can tell where it ends.
  static bool has_length_conflict(const Side& side) {
    return side.in_sync && side.buffer.size() >= kMinMbapAdu && agreed_size(side.buffer.bytes(), side.from) == 0;
  }

  /// The sizes that a message with conflicting lengths may have, most likely first; unused entries are 0.
  std::array<std::size_t, 4> possible_sizes(Bytes start, Role from) const {
    const std::size_t own = kMbapSize + pdu_size(start.subspan(kMbapSize), from);
    std::array<std::size_t, 4> sizes{0, 0, declared_size(start), own};
    if (from == kServer) {
      sizes[0] = emac200_response_size(start);
      const Request* request = exchange_.request_for(mbap_adu(start));
      if (request != nullptr && request->function == start[kMbapSize]) sizes[1] = kMbapSize + request->response_size();
      if (start[kMbapSize] >= kExceptionBit) sizes[1] = own;
    }
    std::fill(std::remove_if(sizes.begin(), sizes.end(),
                             [](std::size_t size) { return size < kMinMbapAdu || size > kMaxMbapAdu; }),
              sizes.end(), 0);
    return sizes;
  }

  bool ends_on_a_size(const Side& side) const {
    if (!has_length_conflict(side)) return false;
    const auto sizes = possible_sizes(side.buffer.bytes(), side.from);
    return std::find(sizes.begin(), sizes.end(), side.buffer.size()) != sizes.end();
  }

  bool ended_by_reply(const Side& side, Bytes reply) const {
    if (!has_length_conflict(side)) return false;
    return ends_on_a_size(side) ||
           (side.from == kClient && reply.size() >= 2 && be16(reply, 0) == be16(side.buffer.bytes(), 0));
  }

  /// Where a message with conflicting lengths ends; 0 to wait for more bytes.
  std::size_t resolve_size(const Side& side, bool flushing) const {
    const Bytes bytes = side.buffer.bytes();
    const auto sizes = possible_sizes(bytes, side.from);
    const auto confirmed = [&](std::size_t size) {
      return size != 0 &&
             (size == bytes.size() || (size + kMinMbapAdu <= bytes.size() && is_mbap_header(bytes.subspan(size)) &&
                                       bytes[size + kMbapSize] != 0));
    };
    if (confirmed(sizes[0])) return sizes[0];
    if (!flushing && bytes.size() < sizes[0] + kMinMbapAdu) return 0;
    for (const std::size_t size : sizes) {
      if (confirmed(size)) return size;
    }
    for (std::size_t size = kMinMbapAdu; size <= std::min(bytes.size(), kMaxMbapAdu); ++size) {
      if (begins_valid_mbap(bytes.subspan(size), side.from)) return size;
    }
    if (bytes.size() > kMaxMbapAdu + kMinMbapAdu || flushing) {
      return std::min(side.buffer.next_boundary(kMbapSize), kMaxMbapAdu);
    }
    return 0;
  }

  /// With `flushing`, nothing is left waiting for more bytes.
  void drain(Side& side, bool flushing) {
    while (!side.buffer.empty() && (side.in_sync || resynchronize(side, flushing))) {
      const Bytes bytes = side.buffer.bytes();
      if (bytes.size() < kMinMbapAdu && !flushing) return;
      if (bytes.size() < kMinMbapAdu || !may_begin_mbap(bytes)) {
        side.in_sync = side.after_loss = false;
        side.skipped = 1;
        continue;
      }
      std::size_t size = agreed_size(bytes, side.from);
      if (size == 0) size = resolve_size(side, flushing);
      if (size == 0 || (size > bytes.size() && !flushing)) return;
      take_message(side, std::min(size, bytes.size()));
    }
  }

  void take_message(Side& side, std::size_t size) {
    const Adu adu = mbap_adu(side.buffer.bytes().first(size));
    Finding remark{&kBadLength, kBadLength.severity, {}};
    if (size != declared_size(adu.bytes)) {
      remark.text =
          fmt::format("the header announces {} bytes, but the message has {}", declared_size(adu.bytes), size);
      const Pdu pdu(adu.pdu, side.from);
      if (pdu.flaw == Flaw::Size && pdu.layout->tail == Tail::Values && !pdu.payload.empty()) {
        remark.text += fmt::format("; the byte count is {}, but the data has {}", adu.pdu[pdu.layout->head],
                                   counted(pdu.payload.size(), "byte"));
      }
    }
    deliver(side.from, {adu, side.buffer.origin(0, size), remark.text.empty() ? nullptr : &remark});
    side.buffer.drop(size);
    side.previewed = false;
  }

  /// Skips to the next message that is plausible by itself.
  bool resynchronize(Side& side, bool flushing) {
    while (!side.buffer.empty()) {
      const Bytes rest = side.buffer.bytes().subspan(side.skipped);
      const bool has_header = rest.size() >= kMinMbapAdu && is_mbap_header(rest) && rest[kMbapSize] != 0;
      const bool fills_segment = has_header && declared_size(rest) == rest.size() &&
                                 (side.skipped == 0 || side.buffer.next_boundary(side.skipped - 1) == side.skipped);
      if (fills_segment || begins_valid_mbap(rest, side.from)) {
        drop_skipped(side);
        return side.in_sync = true;
      }
      const bool undecided =
          rest.size() < kMinMbapAdu || (has_header && rest.size() < declared_size(rest) &&
                                        pdu_size(rest.subspan(kMbapSize), side.from) == kSizeNotYetKnown);
      if (undecided && !flushing) return false;
      if (!rest.empty()) ++side.skipped;
      if (side.skipped < kMaxMbapAdu && side.skipped < side.buffer.size()) continue;
      drop_skipped(side);
      side.after_loss = false;
    }
    side.in_sync = datagrams();
    return false;
  }

  void drop_skipped(Side& side) {
    const std::size_t count = std::exchange(side.skipped, 0);
    if (count == 0) return;
    if (side.after_loss) {
      drop_as(side, count, kCapturePartial, "the start of this message was not captured");
    } else {
      drop_as(side, count, kBadLength, fmt::format("{} outside any message", counted(count, "byte")));
    }
  }

  void drop_as(Side& side, std::size_t count, const FindingDef& finding, std::string text) {
    const Bytes bytes = side.buffer.bytes().first(count);
    Record& record = reporter().garbage(Reporter::kNoUnit, side.from, bytes, side.buffer.origin(0, count));
    reporter().emit(record, finding, std::move(text));
    side.buffer.drop(count);
  }

  void abandon(Side& side, const char* why) {
    if (!side.in_sync) drain(side, true);
    if (!side.buffer.empty()) drop_as(side, side.buffer.size(), kCapturePartial, why);
    side.previewed = false;
  }

  Exchange exchange_;
  std::uint16_t server_port_;
  Direction client_ = Direction::Forward;
  bool between_messages_ = false;  ///< both sides are in sync, and neither holds any bytes
  bool polled_rarely_ = false;
  Nanos previous_request_ = 0;
  std::array<Side, 2> sides_;  ///< by Direction
};

static_assert(sizeof(MbapDissector) <= 500, "ten thousand connections may be open at once");

}  // namespace

std::unique_ptr<Dissector> make_mbap_dissector(const DissectorSetup& setup) {
  return std::make_unique<MbapDissector>(setup);
}

}  // namespace fieldtap::modbus
