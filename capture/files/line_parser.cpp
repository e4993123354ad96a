#include "capture/files/line_parser.h"

#include <linux/can.h>
#include <linux/can/error.h>

#include "capture/files/link_layer.h"

namespace fieldtap::files {

Line LineParser::can_frame(Frame& frame) const {
  if (data_.size() > (frame.can.fd ? CANFD_MAX_DLEN : CAN_MAX_DLEN)) return Line::Unreadable;
  frame.kind = FrameKind::Can;
  if (!frame.can.remote) frame.data = data_;
  return Line::Frame;
}

Line LineParser::error_frame(Frame& frame, std::uint32_t violations) {
  frame.can = {.id = violations != 0 ? CAN_ERR_PROT : 0, .error = true};
  data_.assign(CAN_ERR_DLC, 0);
  data_[2] = static_cast<std::uint8_t>(violations);
  return can_frame(frame);
}

Line LineParser::bus_state(Frame& frame, std::string_view text) {
  make_notice(frame, Notice::BusState, text);
  return Line::Frame;
}

const LinkInfo* LineParser::named_link(std::string_view name, int link_type, bool timed) {
  if (name.size() > LinkTable::kLongestName || (!timed && seen_times_)) return nullptr;
  seen_times_ = timed;
  LinkInfo& link = links_.get(name, link_type);
  if (!timed) link.timed = false;
  return &link;
}

bool parse_can_id(std::string_view word, CanHeader& can) { return parse_candump_id(word, can) && !can.error; }

bool parse_candump_id(std::string_view word, CanHeader& can) {
  const auto value = parse_digits(word, 16);
  if (!value || *value > (CAN_ERR_FLAG | CAN_ERR_MASK)) return false;
  set_can_word(can, *value | (word.size() > 4 ? CAN_EFF_FLAG : 0));
  return true;
}

}  // namespace fieldtap::files
