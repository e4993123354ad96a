#include "capture/files/line_parser.h"

#include <linux/can.h>

#include "capture/files/link_layer.h"

namespace fieldtap::files {

Line LineParser::can_frame(Frame& frame) const {
  if (data_.size() > (frame.can.fd ? CANFD_MAX_DLEN : CAN_MAX_DLEN)) return Line::Unreadable;
  frame.kind = FrameKind::Can;
  if (!frame.can.remote) frame.data = data_;
  return Line::Frame;
}

bool parse_can_id(std::string_view word, CanHeader& can) { return parse_candump_id(word, can) && !can.error; }

bool parse_candump_id(std::string_view word, CanHeader& can) {
  const auto value = parse_digits(word, 16);
  if (!value || *value > (CAN_ERR_FLAG | CAN_ERR_MASK)) return false;
  set_can_word(can, *value | (word.size() > 4 ? CAN_EFF_FLAG : 0));
  return true;
}

}  // namespace fieldtap::files
