#include "replay/session/far_end.h"

#include <utility>

namespace fieldtap {

FarEnd::FarEnd(std::string_view spec, EventLoop& loop, std::function<void(const Frame&)> on_frame)
    : on_frame_(std::move(on_frame)),
      link_(open_link(spec, {true, false}, loop, *this)),
      connect_by_(loop.now() + 5 * kSecond) {}

bool FarEnd::send(const Chunk& chunk) {
  if (peer_) {
    link_->send({chunk.data, chunk.can, *peer_});
    return true;
  }
  const std::size_t size = chunk.data.size() + sizeof(OwnedChunk);
  if (waiting_bytes_ + size > kMostWaitingBytes) return false;
  waiting_bytes_ += size;
  waiting_.push_back(OwnedChunk::of(chunk));
  return true;
}

void FarEnd::on_connect(PeerId peer, const SocketAddress& /*local*/, const SocketAddress& /*remote*/) {
  peer_ = peer;
  connect_by_ = kNever;
  waiting_bytes_ = 0;
  for (const OwnedChunk& chunk : std::exchange(waiting_, {})) send(chunk.view());
}

void FarEnd::on_disconnect(PeerId /*peer*/) {
  peer_.reset();
  disconnected_ = true;
}

}  // namespace fieldtap
