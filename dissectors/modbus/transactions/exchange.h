#pragma once

#include "dissectors/modbus/records/reporter.h"

namespace fieldtap::modbus {

/// With one adapter for each direction, how much later one may deliver its bytes than the other.
inline constexpr Nanos kAdapterSkew = 20 * kMillisecond;
/// A serial request is forgotten once a request that was sent this many timeouts later has got its response.
inline constexpr int kMaxTimeoutsLate = 10;

/// A message as the framing layer delivers it.
struct FramedMessage {
  Adu adu;
  Origin origin;
  const Finding* remark = nullptr;  ///< a finding of the framing layer, if any
};

/// Matches the responses of one channel to their requests, and reports requests that get no response.
///
/// A request that expects a response is open at first. It becomes overdue when its timeout passes, when the connection
/// closes or, without MBAP, when the next request is sent. That is reported as `no_response`, unless the capture may
/// have lost the response. Overdue requests are kept so that a late response still finds its own request.
///
/// A response is matched by transaction id (MBAP) or by unit, and then by content. With MBAP an overdue request is
/// preferred to an open one, because a server responds in order. On a serial line the open request is preferred. If no
/// content matches, the response goes to a request with the same id or unit and gets `mismatch`.
///
/// Always true: a request is in at most one list and gets at most one response; both lists are ordered oldest first,
/// and hold at most kMaxOpen and kMaxOverdue entries.
class Exchange {
 public:
  static constexpr std::size_t kMaxOpen = 1024, kMaxOverdue = 64;

  struct Pending : Request {
    std::uint64_t no = 0;
    Nanos time = 0;  ///< of its last frame
    /// The capture may have lost its response, so a missing response is not reported.
    bool excused = false;
    /// An identical overdue request was given a response that may have been this one's.
    bool maybe_answered = false;
    /// Overdue, and matched only if no open request matches.
    bool last_resort = false;
  };

  Exchange(const DissectorSetup& setup, Framing framing);

  Reporter& reporter() { return reporter_; }
  const Reporter& reporter() const { return reporter_; }
  /// Oldest first.
  std::span<const Pending> open() const { return open_; }
  /// The oldest request, open or else overdue, that has this transaction id or, without MBAP, this unit.
  const Pending* request_for(const Adu& response) const;

  /// `may_overtake`: the response to the previous request may still be in the other adapter. Returns the record's `no`.
  std::uint64_t request(const FramedMessage& message, bool may_overtake = false);
  /// `early`: it started before the latest request ended, so it belongs to that request only if the content matches.
  void response(const FramedMessage& message, bool early = false);
  /// Like `response`. `request_no` is the `no` of its request if the caller knows it, or 0.
  void respond(const FramedMessage& message, bool early, std::uint64_t request_no);
  /// Short ways for healthy traffic with MBAP, where each request has its response before the next. For a message that
  /// is not like that, they do nothing and return false. Otherwise they do the same as `request` and `response`.
  bool usual_request(const Adu& adu, const Frame& frame);
  bool usual_response(const Adu& adu, const Frame& frame);
  /// The latest or second-latest request, if it is overdue; otherwise null.
  const Pending* latest_overdue() const;
  /// Previews a message that is not complete yet.
  void preview(const Adu& start, Role from, const Origin& origin);
  /// The latest request may have got a damaged response. Returns its `no`, or 0 if no request is open.
  std::uint64_t excuse_latest();

  /// The client has sent another request, which cannot be read.
  void note_unreadable_request(Nanos now);
  /// Messages of `from` may have been lost; Role::Unknown stands for both.
  void lose(Role from, Nanos now);
  void note_start_inside_a_request() { began_inside_a_request_ = true; }
  bool began_inside_a_request() const { return began_inside_a_request_; }
  void expire(Nanos now);
  void finish(Dissector::Ending ending, Nanos now);

  [[deprecated("use request_for")]] const Pending* asked(const Adu& adu) const { return request_for(adu); }

 private:
  struct Match {
    std::vector<Pending>* list = nullptr;
    std::size_t index = 0;
  };

  bool mbap() const { return has_mbap(reporter_.framing()); }
  bool timed() const { return reporter_.channel().link->timed; }
  bool has_same_id_or_unit(const Pending& pending, const Adu& adu) const {
    return mbap() ? pending.transaction == adu.transaction : pending.unit == adu.unit;
  }
  Match match(const Adu& adu, const Pdu& pdu, bool must_fit);
  Match find_by_number(std::uint64_t no);
  Match match_ignoring_transaction(const FramedMessage& message, const Pdu& pdu);
  void await_response(const Adu& adu, const Pdu& pdu, Nanos sent, bool writes);
  void prepare_for_request(const FramedMessage& message, bool may_overtake);
  void time_out_open_requests(Nanos now, bool may_overtake);
  void drop_overdue_with_same_id(const Adu& adu);
  void time_out_oldest(Nanos when, std::string_view reason);
  void unsolicited(const FramedMessage& message, const Pdu& pdu, bool early);

  Reporter reporter_;
  std::vector<Pending> open_, overdue_;
  std::uint64_t latest_request_ = 0, request_before_ = 0;
  /// Requests before this time and transaction id may be missing from the capture.
  Nanos start_unseen_until_ = 0;
  std::uint16_t first_transaction_ = 0, latest_transaction_ = 0;
  /// The transaction id of the last response, if it matched its request's; otherwise -1.
  std::int32_t matched_transaction_ = -1;
  bool start_unseen_;  ///< no request was seen since the start of the capture or a gap
  bool unit_zero_responds_ = false, began_inside_a_request_ = false;
};

}  // namespace fieldtap::modbus
