#include "capture/link_types.h"
#include "capture/links/basic_link.h"
#include "capture/links/pseudo_terminal.h"

namespace fieldtap::links {
namespace {

class PtyLink final : public BasicLink {
 public:
  explicit PtyLink(const LinkSetup& setup) : BasicLink(setup, kLinkRtacSerial) { connect_soon(); }

  std::string describe() const override { return terminal_.describe(); }
  bool drained() const override { return terminal_.drained(); }

 private:
  void transmit(const Chunk& chunk) override {
    if (!terminal_.write(chunk.data)) count_unsent();
  }

  PseudoTerminal terminal_{loop_, spec_, [this](Bytes data) { deliver_bytes(data, Direction::Shared); }};
};

}  // namespace

std::unique_ptr<Link> open_pty_link(const LinkSetup& setup) { return std::make_unique<PtyLink>(setup); }

}  // namespace fieldtap::links
