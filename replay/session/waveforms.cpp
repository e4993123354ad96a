#include "replay/session/waveforms.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace fieldtap {
namespace {

double waveform_number(const Waveform& waveform, Nanos elapsed) {
  const double span = waveform.max - waveform.min;
  if (waveform.shape == Waveform::Shape::Counter) {
    const Nanos ticks = elapsed / waveform.every;
    const double positions = waveform.step != 0 ? std::floor(span / std::abs(waveform.step)) + 1 : 1;
    return (waveform.step < 0 ? waveform.max : waveform.min) +
           waveform.step * std::fmod(static_cast<double>(ticks), positions);
  }
  const double phase = static_cast<double>(elapsed % waveform.period) / static_cast<double>(waveform.period);
  if (waveform.shape == Waveform::Shape::Ramp) return waveform.min + span * phase;
  return waveform.min + span * (1 + std::sin(2 * std::numbers::pi * phase)) / 2;
}

bool is_whole(double number) { return std::abs(number) < 0x1p53 && number == std::floor(number); }

}  // namespace

Value waveform_value(const Waveform& waveform, Nanos elapsed) {
  const double number = waveform_number(waveform, elapsed);
  if (is_whole(waveform.min) && is_whole(waveform.max) && is_whole(waveform.step))
    return std::int64_t{std::llround(number)};
  return number;
}

WaveformDriver::WaveformDriver(std::vector<Waveform> waveforms, Endpoint& endpoint, Nanos now)
    : waveforms_(std::move(waveforms)), due_(waveforms_.size(), now), endpoint_(endpoint), origin_(now) {
  advance(now);
}

Nanos WaveformDriver::deadline() const { return due_.empty() ? kNever : *std::min_element(due_.begin(), due_.end()); }

void WaveformDriver::advance(Nanos now) {
  for (std::size_t i = 0; i < waveforms_.size(); ++i) {
    if (due_[i] > now) continue;
    const Waveform& waveform = waveforms_[i];
    const Nanos elapsed = (now - origin_) / waveform.every * waveform.every;
    due_[i] = origin_ + elapsed + waveform.every;
    ++changes_;
    try {
      endpoint_.set(waveform.name, waveform_value(waveform, elapsed), now);
    } catch (const Error& error) {
      throw Error(fmt::format("the profile's value '{}': {}", waveform.name, error.what()));
    }
  }
}

}  // namespace fieldtap
