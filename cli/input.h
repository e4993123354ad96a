#pragma once

#include "cli/command.h"
#include "cli/status_line.h"
#include "fieldtap/decoder.h"
#include "fieldtap/source.h"

namespace fieldtap {
class LiveSource;
class RecordRelay;
class Recorder;
namespace files {
class ReadAhead;
}
}  // namespace fieldtap

namespace fieldtap::cli {

/// INPUT, and the options that matter when it is a link.
std::vector<Parameter> input_parameters();
/// --force, --duration and --bpf, for a command that describes its inputs and -w in its own words.
std::vector<Parameter> live_parameters();

/// True for a regular file, and false for a link, a pipe or standard input.
bool can_be_read_twice(const std::string& input);
/// Decodes a source to its end, for a second pass over a file.
void decode_all(FrameSource& source, Decoder& decoder);

/// The files, standard input or links of a command, as one stream of frames. Links and pipes end on SIGINT and SIGTERM.
/// It must outlive the decoder that it feeds, since it owns the links.
class Input {
 public:
  enum class StandardOutput : std::uint8_t { Taken, Free };

  Input(const std::vector<std::string>& names, const Arguments& arguments, const DecodeSettings& settings,
        StandardOutput output = StandardOutput::Taken);
  ~Input();

  /// Called whenever a pipe or link has no data, so that output can be flushed.
  std::function<void()> on_idle;
  /// Called with the time of the first frame, before that frame is decoded.
  std::function<void(Nanos origin)> on_origin;
  /// Gets each frame before the sink does.
  FrameSink* observer = nullptr;
  /// If the decoder's records pass through it, `decode` runs it on a second thread while it reads files.
  RecordRelay* relay = nullptr;
  /// Draws on standard error, if that is a terminal: a bar for a long file, and `status` for links and pipes.
  bool show_progress = false;
  /// What the command has counted, for `status`.
  std::function<std::string()> counts;

  /// Gives every frame to the sink.
  void read(FrameSink& sink);
  /// Gives every frame to the decoder, runs its timeouts while a link is silent, and finishes it.
  void decode(Decoder& decoder);

  /// "12.0 s: 340 frames, 0 dropped", with `counts` in between.
  std::string status() const;
  /// Erases the status line, and prints a line on standard error.
  void print_line(std::string_view line);
  const FrameSource& source() const { return *source_; }
  /// Null without -w.
  Recorder* recorder() { return recorder_.get(); }

 private:
  void open_links(const std::vector<std::string>& specs, const Arguments& arguments);
  void open_files(const std::vector<std::string>& names, const DecodeSettings& settings);
  void forward_frames(FrameSink& sink);
  bool start_reading_ahead();
  void drain_relay() const;
  void decode_in_threads(Decoder& decoder);
  /// False once the frames that were asked for have ended.
  bool forward(const Frame& frame, FrameSink& sink);
  void end_recording();
  bool idle(std::optional<Nanos> now);
  bool must_stop() const;

  std::unique_ptr<FrameSource> source_;
  LiveSource* links_ = nullptr;  ///< the source, if it is live
  std::unique_ptr<files::ReadAhead> read_ahead_;
  std::unique_ptr<Recorder> recorder_;
  Decoder* decoder_ = nullptr;
  StatusLine status_line_;
  Nanos began_;
  Nanos duration_;
  std::uint64_t frames_ = 0;
  Nanos last_wanted_ = kNever;
  bool has_origin_ = false;
  bool piped_ = false;
  bool live_ = false;  ///< the source has had to wait for data at least once
};

}  // namespace fieldtap::cli
