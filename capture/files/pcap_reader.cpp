// Classic pcap: a file header, and then a small header before each packet. libpcap cannot read it for us, since it
// takes only a stdio stream, and Windows has no way to feed one from gzip or memory.
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "capture/files/file_source.h"
#include "capture/files/link_layer.h"
#include "capture/files/local_time.h"
#include "capture/files/readers.h"

namespace fieldtap::files {
namespace {

class PcapReader final : public FileSource {
 public:
  PcapReader(InputBuffer input, const std::string& name) : FileSource(std::move(input), name) {
    if (!input_.ensure(kFileHeaderSize)) refuse_header("the file ends inside it");
    const Bytes header = input_.unread();
    big_endian_ = header[0] == 0xA1;
    const std::uint32_t magic = word(0);
    if (magic == kNanosecondMagic) tick_ = 1;
    if (magic == kModifiedMagic) header_size_ += 8;

    const unsigned major = big_endian_ ? be16(header, 4) : le16(header, 4);
    minor_version_ = big_endian_ ? be16(header, 6) : le16(header, 6);
    if (major != 2 || minor_version_ > 4) refuse_header(fmt::format("unknown version {}.{}", major, minor_version_));

    const int link_type = link_type_of_dlt(static_cast<int>(word(20) & kLinkTypeMask));
    if (!is_readable_link_type(link_type)) refuse_link_type(link_type);
    link_ = &links_.get(default_link_name(link_type, 0), link_type);
    if (word(16) != 0) snap_length_ = std::min(word(16), kMaxPacketSize);
    input_.consume(kFileHeaderSize);
  }

 private:
  static constexpr std::size_t kFileHeaderSize = 24;
  static constexpr Nanos kDay = 24 * kHour;
  /// The modified format, of some old Linux versions and of routers, has longer packet headers.
  static constexpr std::uint32_t kNanosecondMagic = 0xA1B23C4D, kModifiedMagic = 0xA1B2CD34;
  /// The higher bits describe frame check sequences.
  static constexpr std::uint32_t kLinkTypeMask = 0x03FF'FFFF;

  struct PacketHeader {
    Nanos seconds, fraction;
    std::uint32_t captured, length;

    Nanos time() const { return seconds + fraction; }
  };

  [[noreturn]] void refuse_header(std::string_view cause) const {
    throw Error(fmt::format("{}: the pcap header is unusable ({}); copy or record it again", name_, cause));
  }

  std::uint32_t word(std::size_t at) const {
    return big_endian_ ? be32(input_.unread(), at) : le32(input_.unread(), at);
  }

  template <std::endian Order>
  PacketHeader header_in_order() const {
    const auto at = [bytes = input_.unread()](std::size_t offset) {
      return word_at<std::uint32_t, Order>(bytes, offset);
    };
    return {Nanos{at(0)} * kSecond, Nanos{at(4)} * tick_, at(8), at(12)};
  }

  PacketHeader peek_header() const {
    PacketHeader header = big_endian_ ? header_in_order<std::endian::big>() : header_in_order<std::endian::little>();
    // The two lengths changed places during version 2.3.
    if (minor_version_ < 3 || (minor_version_ == 3 && header.captured > header.length)) {
      std::swap(header.captured, header.length);
    }
    return header;
  }

  [[gnu::flatten]] bool read(Frame& frame) override {
    if (!input_.ensure(header_size_)) return !input_.unread().empty() && report_cut(frame, "a packet");
    const PacketHeader header = peek_header();
    if (is_damaged(header)) return skip_damage(frame);
    if (!input_.ensure(header_size_ + header.captured)) return report_cut(frame, "a packet");
    frame.time = header.time();  // 32 bits of seconds cannot pass kLatestTime
    frame.link = link_;
    frame.data = input_.unread().subspan(header_size_, header.captured);
    frame.wire_length = header.length;
    input_.consume(header_size_ + header.captured);
    finish_packet(frame, big_endian_);
    return true;
  }

  bool is_near_latest(Nanos time) const { return count_ == 0 || std::abs(time - latest_time_) <= kDay; }

  /// Some writers get lengths wrong, and clocks can jump. Only both at once mean damage.
  bool is_damaged(const PacketHeader& header) const {
    if (header.captured > kMaxPacketSize) return true;
    if (header.captured != 0 && header.captured <= header.length && header.length <= kMaxPacketSize) return false;
    const bool zeros = header.time() == 0 && header.length == 0;
    return zeros || !is_near_latest(header.time());
  }

  /// Nothing marks a packet's start, so this is strict.
  bool starts_packet(const PacketHeader& header) const {
    return header.length != 0 && header.length <= kMaxPacketSize &&
           header.captured == std::min(header.length, snap_length_) && header.fraction < kSecond &&
           is_near_latest(header.seconds);
  }

  /// Leaves the input at the next packet, or at its end.
  [[gnu::noinline]] bool skip_damage(Frame& frame) {
    for (input_.consume(1); input_.ensure(header_size_); input_.consume(1)) {
      if (starts_packet(peek_header())) {
        return report(frame, Notice::Unreadable, fmt::format("a part after frame {} is damaged", count_));
      }
    }
    input_.consume(input_.unread().size());
    return report(frame, Notice::Unreadable, fmt::format("all after frame {} is damaged", count_));
  }

  bool big_endian_ = false;
  unsigned minor_version_ = 0;
  Nanos tick_ = kMicrosecond;
  std::size_t header_size_ = 16;
  std::uint32_t snap_length_ = kMaxPacketSize;
  const LinkInfo* link_ = nullptr;
};

}  // namespace

std::unique_ptr<FrameSource> open_pcap(InputBuffer input, const std::string& name) {
  return std::make_unique<PcapReader>(std::move(input), name);
}

}  // namespace fieldtap::files
