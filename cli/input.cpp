#include "cli/input.h"

#include "cli/progress_bar.h"
#include "dissectors/registry.h"

namespace fieldtap::cli {
namespace {

bool pins_serial_protocol(const DecodeSettings& settings) {
  for (const ProtocolChoice& choice : settings.choices) {
    if (choice.pinned && (find_dialect(choice.dialect).dialect->media & on(Medium::Serial)) != 0) return true;
  }
  return false;
}

}  // namespace

std::vector<Parameter> input_parameters() {
  return {{"INPUT", "", "a capture file, - for standard input, or a link; several are merged by time",
           Parameter::AtLeastOne}};
}

Input::Input(const std::vector<std::string>& names, const Arguments& /*arguments*/, const DecodeSettings& settings) {
  const ReadOptions options{pins_serial_protocol(settings), [this](std::optional<Nanos> now) { return idle(now); }};
  std::vector<std::unique_ptr<FrameSource>> sources;
  sources.reserve(names.size());
  for (const std::string& name : names) sources.push_back(open_capture_file(name, options));
  source_ = sources.size() == 1 ? std::move(sources[0]) : merge_sources(std::move(sources));
}

void Input::read(FrameSink& sink) {
  constexpr std::uint64_t kProgressStride = 4096;
  ProgressBar progress(show_progress);
  std::uint64_t count = 0;
  for (Frame frame; source_->next(frame);) {
    if (frame.no != 0 && count++ % kProgressStride == 0) {
      if (count == 1 && on_origin) on_origin(frame.time);
      progress.show(source_->progress());
    }
    sink.on_frame(frame);
    if (live_) limit_holding();
  }
}

void Input::decode(Decoder& decoder) {
  decoder_ = &decoder;
  read(decoder);
  decoder_ = nullptr;
  decoder.finish();
}

bool Input::idle(std::optional<Nanos> now) {
  live_ = true;
  limit_holding();
  if (decoder_ != nullptr && now) decoder_->advance(*now);
  if (on_idle) on_idle();
  return true;
}

void Input::limit_holding() {
  // With the 100 ms between idle calls, output is never a second late.
  constexpr Nanos kLongestHold = 800 * kMillisecond;
  if (decoder_ == nullptr || !decoder_->holding()) {
    holding_since_ = kNever;
  } else if (holding_since_ == kNever) {
    holding_since_ = steady_now();
  } else if (steady_now() - holding_since_ >= kLongestHold) {
    decoder_->release();
    holding_since_ = kNever;
  }
}

}  // namespace fieldtap::cli
