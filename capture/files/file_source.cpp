#include "capture/files/file_source.h"

#include <fmt/core.h>

#include <cstring>

namespace fieldtap::files {
namespace {

/// A cooked capture of all interfaces, or one that does not name its interface.
bool mixes_buses(const LinkInfo& link) { return link.name == "any" || link.name.starts_with("net"); }

/// Link types that people capture by mistake, when they look for a serial line or for Ethernet.
std::string_view link_type_remark(int link_type) {
  static constexpr std::pair<int, std::string_view> kRemarks[] = {
      {9, " (PPP)"},         {105, " (Wi-Fi)"}, {127, " (Wi-Fi)"},
      {187, " (Bluetooth)"}, {189, " (USB)"},   {201, " (Bluetooth)"},
      {220, " (USB)"},       {249, " (USB)"},   {252, " (PDUs exported from Wireshark)"},
      {257, " (PROFIBUS)"}};
  for (const auto& [known, remark] : kRemarks) {
    if (known == link_type) return remark;
  }
  return "";
}

}  // namespace

bool FileSource::next(Frame& frame) {
  if (ended_) return false;
  // Copied from a constant: GCC would build a temporary with narrow stores, and stall on reading it back.
  static constexpr Frame kBlank;
  std::memcpy(&frame, &kBlank, sizeof frame);
  if (!read(frame)) return end(frame);
  latest_link_ = frame.link;
  latest_time_ = frame.time;
  return true;
}

[[gnu::noinline]] bool FileSource::end(Frame& frame) {
  ended_ = true;
  const std::string damage = input_.damage();
  return !damage.empty() && report(frame, Notice::Truncated, fmt::format("{}, after frame {}", damage, count_));
}

[[gnu::noinline]] bool FileSource::report(Frame& frame, Notice notice, std::string_view text) {
  if (latest_link_ == nullptr) latest_link_ = links_.all().empty() ? &links_.get("file", 0) : &links_.all().front();
  notice_text_ = fmt::format("{}: {}", name_, text);
  frame = {.time = latest_time_, .link = latest_link_};
  make_notice(frame, notice, notice_text_);
  return true;
}

[[gnu::noinline]] bool FileSource::report_cut(Frame& frame, std::string_view what) {
  ended_ = true;
  const std::string damage = input_.damage();
  return report(
      frame, Notice::Truncated,
      fmt::format("the file ends inside {}, after frame {}{}{}", what, count_, damage.empty() ? "" : "; ", damage));
}

void FileSource::unwrap(Frame& frame, bool big_endian) {
  const Bytes packet = frame.data;
  can_order_.big_endian_writer = big_endian;
  unwrap_packet(frame, can_order_);
  if (frame.kind == FrameKind::Status) {
    name_the_place(frame);
  } else if (frame.kind == FrameKind::Can && frame.link->link_type != kLinkSocketCan) {
    find_bus(frame, packet);
  }
}

[[gnu::noinline]] void FileSource::name_the_place(Frame& notice) {
  notice_text_ = fmt::format("{}: frame {}: {}", name_, count_, chars_of(notice.data));
  notice.data = bytes_of(notice_text_);
}

[[gnu::noinline]] void FileSource::find_bus(Frame& frame, Bytes packet) {
  if (!mixes_buses(*frame.link)) return;
  // Only version 2 of the cooked header has the interface's index.
  frame.link = &links_.can_channel(frame.link->link_type == kLinkCookedV2 ? be32(packet, 4) : 0);
}

void FileSource::refuse_link_type(int link_type) const {
  throw Error(
      fmt::format("{}: its packets have link type {}{}, which cannot be read; capture on Ethernet, "
                  "CAN or a serial line",
                  name_, link_type, link_type_remark(link_type)));
}

}  // namespace fieldtap::files
