// Classic pcap, through libpcap. It reads pipes, gzip and memory from a stdio stream that we feed.
#include <fcntl.h>
#include <fmt/core.h>
#include <pcap/pcap.h>
#include <stdio_ext.h>

#include <bit>
#include <exception>

#include "capture/files/file_source.h"
#include "capture/files/link_layer.h"
#include "capture/files/readers.h"

namespace fieldtap::files {
namespace {

class PcapReader final : public FileSource {
 public:
  PcapReader(InputBuffer input, const std::string& name) : FileSource(std::move(input), name) {
    // glibc copies from a stream that we feed byte by byte, which costs a tenth of all the time on small packets.
    const int descriptor = input_.hand_over();
    file_ =
        descriptor >= 0 ? fdopen(fcntl(descriptor, F_DUPFD_CLOEXEC, 0), "r") : fopencookie(this, "r", {.read = feed});
    if (file_ == nullptr) throw Error(fmt::format("{}: cannot be read: too many files are open", name_));
    setvbuf(file_, stdio_buffer_.data(), _IOFBF, stdio_buffer_.size());
    __fsetlocking(file_, FSETLOCKING_BYCALLER);

    char problem[PCAP_ERRBUF_SIZE] = "";
    pcap_.reset(pcap_fopen_offline_with_tstamp_precision(file_, PCAP_TSTAMP_PRECISION_NANO, problem));
    if (!pcap_) {
      fclose(file_);
      if (failure_) std::rethrow_exception(failure_);
      throw Error(fmt::format("{}: its pcap header is unusable ({}); copy or record it again", name_, problem));
    }
    const int link_type = link_type_of_dlt(pcap_datalink(pcap_.get()));
    if (!is_readable_link_type(link_type)) refuse_link_type(link_type);
    link_ = &links_.get(default_link_name(link_type, 0), link_type);
  }

 private:
  /// An exception must not pass through libpcap, so it is kept for later.
  static ssize_t feed(void* cookie, char* into, std::size_t size) {
    auto& self = *static_cast<PcapReader*>(cookie);
    try {
      return static_cast<ssize_t>(self.input_.read({reinterpret_cast<std::uint8_t*>(into), size}));
    } catch (...) {
      self.failure_ = std::current_exception();
      return -1;
    }
  }

  bool read(Frame& frame) override {
    pcap_pkthdr* header = nullptr;
    const std::uint8_t* data = nullptr;
    const int result = pcap_next_ex(pcap_.get(), &header, &data);
    if (result != 1) return result != PCAP_ERROR_BREAK && report_failure(frame);
    // The file's seconds are unsigned, though libpcap takes them as signed.
    frame.time = clamp_time(Nanos{static_cast<std::uint32_t>(header->ts.tv_sec)} * kSecond + header->ts.tv_usec);
    frame.link = link_;
    frame.data = {data, header->caplen};
    frame.wire_length = header->len;
    // libpcap has already put cooked CAN ids into this machine's order.
    finish_packet(frame, std::endian::native == std::endian::big);
    return true;
  }

  bool report_failure(Frame& frame) {
    if (failure_) std::rethrow_exception(failure_);
    if (feof(file_) != 0) return report_cut(frame, "a packet");
    ended_ = true;
    return report(frame, Notice::Unreadable,
                  fmt::format("all after frame {} is lost: {}", count_, pcap_geterr(pcap_.get())));
  }

  std::vector<char> stdio_buffer_ = std::vector<char>(std::size_t{64} << 10);
  FILE* file_ = nullptr;  ///< owned by pcap_
  std::unique_ptr<pcap_t, void (*)(pcap_t*)> pcap_{nullptr, pcap_close};
  std::exception_ptr failure_;
  const LinkInfo* link_ = nullptr;
};

}  // namespace

std::unique_ptr<FrameSource> open_pcap(InputBuffer input, const std::string& name) {
  return std::make_unique<PcapReader>(std::move(input), name);
}

}  // namespace fieldtap::files
