#pragma once

#include "dissectors/modbus/records/describe.h"
#include "dissectors/stream_buffer.h"
#include "fieldtap/dissector.h"

namespace fieldtap::modbus {

inline constexpr std::string_view kEmac200Dialect = "emac200";

/// Makes one channel's records, each in the conversation of its unit.
class Reporter {
 public:
  static constexpr int kNoUnit = -1;

  Reporter(const DissectorSetup& setup, Framing framing);

  DissectorHost& host() const { return host_; }
  const ChannelInfo& channel() const { return channel_; }
  Framing framing() const { return framing_; }
  Nanos timeout() const { return timeout_; }
  bool previews() const { return previews_; }

  /// On a network: the direction of the requests. Must be set before the first record.
  void set_client(Direction direction) { client_ = direction; }

  /// These fill the host's record, for the caller to add to and emit. A response is in its request's conversation.
  Record& message(const Adu& adu, const Pdu& pdu, const Origin& origin, const Request* request);
  /// The same as `message`, for a faultless read or write with MBAP that fills one frame.
  Record& access(const Adu& adu, const Pdu& pdu, const Frame& frame, const Request* request);
  Record& event(int unit, Role from, const Origin& origin);
  Record& garbage(int unit, Role from, Bytes bytes, const Origin& origin);

  void emit(Record& record, const FindingDef& finding, std::string text);

 private:
  struct Naming {
    Names names;
    Names::Values values;
  };

  const Conversation& conversation(int unit) {
    return latest_ != nullptr && latest_unit_ == unit ? *latest_ : find_conversation(unit);
  }
  const Conversation& find_conversation(int unit);
  void add_names(Record& record, std::uint8_t unit, const Block& block, bool written);
  Record& start(int unit, const TypeDef& type, Role from, const Origin& origin);

  DissectorHost& host_;
  const ChannelInfo& channel_;
  const Conversation* latest_ = nullptr;
  std::vector<std::pair<int, const Conversation*>> conversations_;  ///< by unit
  std::unique_ptr<Naming> naming_;                                  ///< null until there is something to name
  std::string spec_;
  Nanos timeout_;
  int latest_unit_ = kNoUnit;
  Framing framing_;
  Direction client_ = Direction::Forward;
  bool previews_;
};

}  // namespace fieldtap::modbus
