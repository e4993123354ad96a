#pragma once

#include "capture/source.h"
#include "cli/command.h"
#include "dissectors/decoder.h"

namespace fieldtap::cli {

/// INPUT, and the options that matter when it is a link.
std::vector<Parameter> input_parameters();

/// The files, standard input or links of a command, as one run of frames.
/// It must outlive the decoder that it feeds, since it owns the links.
class Input {
 public:
  Input(const std::vector<std::string>& names, const Arguments& arguments, const DecodeSettings& settings);

  /// Called whenever a pipe or link falls silent: the time to flush output.
  std::function<void()> on_idle;
  /// Called with the time of the first frame, before that frame is decoded.
  std::function<void(Nanos origin)> on_origin;
  /// Draws a bar on standard error, if that is a terminal and the input is a long file.
  bool show_progress = false;

  /// Gives every frame to the sink.
  void read(FrameSink& sink);
  /// Gives every frame to the decoder, runs its time-outs while a link is silent, and finishes it.
  void decode(Decoder& decoder);

 private:
  bool idle(std::optional<Nanos> now);
  void limit_holding();

  std::unique_ptr<FrameSource> source_;
  Decoder* decoder_ = nullptr;
  bool live_ = false;  ///< it has had to wait
  Nanos holding_since_ = kNever;
};

}  // namespace fieldtap::cli
