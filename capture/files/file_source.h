#pragma once

#include <algorithm>

#include "capture/files/input_buffer.h"
#include "capture/files/link_layer.h"
#include "capture/files/link_table.h"
#include "fieldtap/link_types.h"

namespace fieldtap::files {

inline Nanos clamp_time(__int128_t time) { return static_cast<Nanos>(std::clamp<__int128_t>(time, 0, kLatestTime)); }

/// What the readers of all formats share: input, links, numbering, and reports of damage.
class alignas(kCacheLine) FileSource : public FrameSource {
 public:
  bool next(Frame& frame) final;
  std::optional<double> progress() const final { return input_.progress(); }

 protected:
  FileSource(InputBuffer input, const std::string& name) : input_(std::move(input)), name_(name), links_(name) {}

  /// Fills in an empty frame; false at the end.
  virtual bool read(Frame& frame) = 0;

  /// Makes `frame` a notice on the latest link, at the latest time. Returns true, as `read` then does.
  bool report(Frame& frame, Notice notice, std::string_view text);
  /// Reports that the input ends within `what`. Nothing more is read.
  bool report_cut(Frame& frame, std::string_view what);

  /// Numbers a packet, and unwraps what it carries.
  void finish_packet(Frame& frame, bool big_endian) {
    frame.no = ++count_;
    if (frame.link->link_type != kLinkEthernet) unwrap(frame, big_endian);
  }
  [[noreturn]] void refuse_link_type(int link_type) const;

  InputBuffer input_;
  std::string name_;
  LinkTable links_;
  std::uint64_t count_ = 0;  ///< the latest frame's number
  const LinkInfo* latest_link_ = nullptr;
  Nanos latest_time_ = 0;
  bool ended_ = false;

 private:
  void unwrap(Frame& frame, bool big_endian);
  void name_the_place(Frame& notice);
  void find_bus(Frame& frame, Bytes packet);
  bool end(Frame& frame);

  std::string notice_text_;
  CanIdOrder can_order_;
};

}  // namespace fieldtap::files
