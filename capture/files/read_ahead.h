#pragma once

#include <functional>
#include <memory>

#include "fieldtap/source.h"

namespace fieldtap::files {

/// Reads a file on a thread of its own, up to about 2 MB ahead of the caller. The caller gets the same frames, and
/// then the same error, as from the source itself. Not for pipes or links: their frames would wait for a full batch.
///
/// A reader can change a link as it goes, for example when a log turns out to have no times. So the frames point to
/// copies of the links, which change only when the caller reaches the link's next frame, or the end.
class ReadAhead {
 public:
  /// Nothing else may use `source` until `stop`. `before_link_change` is called from `next`, so that any other thread
  /// that reads the links can finish first. Throws std::system_error, with the source untouched, if no thread can be
  /// started.
  explicit ReadAhead(FrameSource& source, std::function<void()> before_link_change = {});
  /// Frees the links, so it must outlive the decoder.
  ~ReadAhead();

  /// The next frames, valid until the next call; empty at the end.
  std::span<const Frame> next();
  std::optional<double> progress() const;
  /// Ends the thread. `next` must not be called again.
  void stop();

 private:
  class Worker;
  std::unique_ptr<Worker> worker_;
};

}  // namespace fieldtap::files
