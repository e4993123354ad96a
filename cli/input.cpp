#include "cli/input.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <ctime>
#include <system_error>
#include <thread>
#include <utility>

#include "analysis/captures.h"
#include "analysis/relay/record_relay.h"
#include "base/platform/files.h"
#include "capture/files/described_source.h"
#include "capture/files/read_ahead.h"
#include "capture/links/link.h"
#include "capture/links/link_hints.h"
#include "capture/links/link_spec.h"
#include "capture/links/live_source.h"
#include "capture/links/stop_signal.h"
#include "cli/progress_bar.h"
#include "cli/recording_options.h"
#include "cli/standard_error.h"
#include "fieldtap/text.h"
#include "replay/session/traffic_recognizer.h"

namespace fieldtap::cli {
namespace {

bool is_pipe(const std::string& name) {
  const platform::FileKind kind = platform::file_status(name, platform::kStandardInput).kind;
  return kind != platform::FileKind::Missing && kind != platform::FileKind::Regular;
}

bool is_net_link(const std::string& name) {
  return is_link(name) && links::parse_link_spec(name).scheme == links::Scheme::Net;
}

/// `PORT 9600` and `serial:PORT 9600` put the baud rate where a second input would stand.
void refuse_misspelt_links(const std::vector<std::string>& names) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string next = i + 1 < names.size() ? names[i + 1] : "";
    links::refuse_link_as_file(names[i], next);
    const bool takes_rate = names[i].starts_with("serial:") || names[i].starts_with("slcan:");
    if (takes_rate && !next.empty() && std::isdigit(bytes_of(next)[0]) != 0 && !platform::path_exists(next)) {
      throw Error(fmt::format("{0} {1}: a link must not contain spaces; write {0},{1}", names[i], next));
    }
  }
}

}  // namespace

std::vector<Parameter> live_parameters() {
  return {{"--force", "", "overwrite existing files"},
          {"--duration", "SECONDS", "stop after this time; default: read a link until Ctrl-C"},
          {"--bpf", "EXPR", "on a net: link, capture only these packets, such as 'tcp port 502'"}};
}

std::vector<Parameter> input_parameters() {
  std::vector<Parameter> parameters = live_parameters();
  parameters.insert(parameters.begin(),
                    {{"INPUT", "", "a capture file, a link, or - for standard input; several inputs are merged by time",
                      Parameter::AtLeastOne},
                     {"-w,--write", "FILE", "also save the frames, as .pcapng, .pcap, .log or .asc"}});
  return parameters;
}

bool can_be_read_twice(const std::string& input) {
  return input != "-" && !is_link(input) && platform::file_status(input).kind == platform::FileKind::Regular;
}

void decode_all(FrameSource& source, Decoder& decoder) {
  for (Frame frame; source.next(frame);) decoder.on_frame(frame);
  decoder.finish();
}

Input::Input(const std::vector<std::string>& names, const Arguments& arguments, const DecodeSettings& settings,
             StandardOutput output)
    : began_(steady_now()), duration_(arguments.duration("--duration").value_or(kNever)) {
  refuse_misspelt_links(names);
  std::optional<RecordingPlan> plan = recording_plan_from(arguments, names);
  if (plan && plan->path == "-" && output == StandardOutput::Taken) {
    throw Error("-w -: this command already prints to standard output; use a file name, or `fieldtap capture`");
  }
  if (arguments.has("--bpf") && std::none_of(names.begin(), names.end(), is_net_link)) {
    throw Error("--bpf needs a net: link; for other inputs, use --filter");
  }
  if (std::any_of(names.begin(), names.end(), is_link)) {
    open_links(names, arguments);
  } else {
    open_files(names, settings);
    const auto* const guessed = dynamic_cast<const files::DescribedSource*>(source_.get());
    if (guessed != nullptr && arguments.has("--verbose")) {
      for (const std::string& description : guessed->descriptions()) print_line("fieldtap: " + description);
    }
  }
  // The output is created last, so that no file is created or overwritten if the input cannot be opened.
  if (plan) recorder_ = std::make_unique<Recorder>(std::move(*plan), std::time(nullptr) * kSecond);
}

Input::~Input() = default;

void Input::open_links(const std::vector<std::string>& specs, const Arguments& arguments) {
  if (const auto file = std::find_if_not(specs.begin(), specs.end(), is_link); file != specs.end()) {
    throw Error(*file + ": a file cannot be merged with a live link; record the link first, with `fieldtap capture`");
  }
  catch_stop_signals();
  auto source = std::make_unique<LiveSource>(
      specs, LiveOptions{arguments.text("--bpf"), duration_, [this](std::optional<Nanos> now) { return idle(now); },
                         [this](std::string_view text) { print_line(text); }, is_known_serial_traffic});
  links_ = source.get();
  source_ = std::move(source);
  began_ = steady_now();
}

void Input::open_files(const std::vector<std::string>& names, const DecodeSettings& settings) {
  // Ctrl-C is not caught for files: a verdict on part of a file could be mistaken for a verdict on all of it.
  piped_ = std::any_of(names.begin(), names.end(), is_pipe);
  if (piped_) catch_stop_signals();
  source_ = open_captures(names, settings, [this](std::optional<Nanos> now) { return idle(now); });
}

void Input::read(FrameSink& sink) {
  forward_frames(sink);
  end_recording();
}

void Input::decode(Decoder& decoder) {
  if (start_reading_ahead()) return decode_in_threads(decoder);
  decoder_ = &decoder;
  forward_frames(decoder);
  decoder_ = nullptr;
  decoder.finish();  // its last records may still fire a trigger
  end_recording();
}

bool Input::start_reading_ahead() {
  // Links and pipes are decoded as their frames come. A recording's trigger needs each frame's records at once.
  if (links_ != nullptr || piped_ || recorder_ || std::thread::hardware_concurrency() < 2) return false;
  try {
    read_ahead_ = std::make_unique<files::ReadAhead>(*source_, [this] { drain_relay(); });
  } catch (const std::system_error&) {
    return false;  // the system allows no more threads
  }
  return true;
}

void Input::drain_relay() const {
  if (relay != nullptr) relay->drain();
}

void Input::decode_in_threads(Decoder& decoder) {
  // The relay's records point into the decoder, so it must also stop if an error is thrown.
  const std::unique_ptr<RecordRelay, void (*)(RecordRelay*)> guard(relay, [](RecordRelay* own) { own->stop(); });
  ProgressBar progress(show_progress);
  bool relaying = false;
  for (bool more = true; more; progress.show(read_ahead_->progress())) {
    const std::span<const Frame> frames = read_ahead_->next();
    more = !frames.empty();
    // `on_origin` may touch the relay's sink. A short file is done before the thread would have paid for itself.
    if (more && has_origin_ && relay != nullptr && !std::exchange(relaying, true)) relay->start();
    if (has_origin_ && observer == nullptr && last_wanted_ == kNever) {
      decoder.on_frames(frames);
    } else {
      for (const Frame& frame : frames) more = more && forward(frame, decoder);
    }
  }
  read_ahead_->stop();
  decoder.finish();
  drain_relay();
}

void Input::forward_frames(FrameSink& sink) {
  constexpr std::uint64_t kProgressStride = 4096;
  if (links_ != nullptr) print_line("ready: listening on " + links_->describe());
  ProgressBar progress(show_progress);
  for (Frame frame; source_->next(frame) && forward(frame, sink);) {
    if (frame.no != 0 && frames_ % kProgressStride == 0) {
      if (piped_ && must_stop()) last_wanted_ = -1;  // a busy pipe never idles
      progress.show(source_->progress());
    }
    if (live_ && decoder_ != nullptr) decoder_->limit_holding(steady_now());
  }
  status_line_.erase();
}

bool Input::forward(const Frame& frame, FrameSink& sink) {
  if (frame.time > last_wanted_) return false;
  // A file's notice before its first frame has no time; a link's has.
  if (!has_origin_ && (frame.no != 0 || links_ != nullptr)) {
    has_origin_ = true;
    if (on_origin) on_origin(frame.time);
    if (links_ == nullptr && duration_ != kNever) last_wanted_ = frame.time + duration_;
  }
  frames_ += frame.no != 0;
  if (recorder_) recorder_->on_frame(frame);
  if (observer != nullptr) observer->on_frame(frame);
  sink.on_frame(frame);
  return true;
}

void Input::end_recording() {
  if (!recorder_) return;
  recorder_->close();
  for (const std::string& loss : recorder_->losses()) print_line("fieldtap: " + loss);
}

std::string Input::status() const {
  return fmt::format("{}: {}, {}{} dropped", format_duration(steady_now() - began_), counted(frames_, "frame"),
                     counts ? counts() + ", " : "", links_ != nullptr ? links_->dropped() : 0);
}

void Input::print_line(std::string_view line) {
  status_line_.erase();
  print_notice(line);
}

bool Input::idle(std::optional<Nanos> now) {
  live_ = true;
  if (decoder_ != nullptr) decoder_->limit_holding(steady_now());
  if (decoder_ != nullptr && now) decoder_->advance(*now);
  if (recorder_) recorder_->flush();
  if (on_idle) on_idle();
  if (show_progress && status_line_.due()) status_line_.draw(status());
  return !must_stop();
}

bool Input::must_stop() const { return stop_signal_caught() || (piped_ && steady_now() - began_ >= duration_); }

}  // namespace fieldtap::cli
