#include "replay/lse/fake_terminal.h"

#include <utility>

namespace fieldtap::lse {
namespace {

constexpr std::int64_t kScreenWidth = 320, kScreenHeight = 240;
constexpr std::int64_t kRoomTemperature = 235, kFakeHwVersion = 100, kFakeSwVersion = 150;

HardwareInfo hardware_of(const TerminalState& state) {
  return state.hardware.value_or(HardwareInfo{1, TerminalMirror::kMaxKeptFlash, 1 << 20, "fieldtap"});
}

}  // namespace

FakeTerminal::FakeTerminal(const EndpointSetup& setup, const Station& station, const TerminalState* recorded)
    : Actor(setup, station) {
  TerminalState& state = mirror_.state();
  if (recorded != nullptr) state = *recorded;
  state.offline = state.silent = false;
  state.screen = state.screen.value_or(0);
  state.backlight = state.backlight.value_or(1);
  state.brightness = state.brightness.value_or(100);
  const EasyMap* map = mirror_.names().map();
  if (const auto crc = setup.options.integer("crc", 1, kNoFile)) {
    mirror_.set_project(*crc);
  } else if (state.crc_of(kProjectFile) == kNoFile && map != nullptr && map->crc) {
    mirror_.set_project(*map->crc);
  }
}

void FakeTerminal::on_command(Code code, const Record& record, bool whole, Nanos now) {
  plc_heard_ = now;
  if (!whole) {
    if (code == Code::FlashWrite) say(Code::FlashError, {{"file", record.integer(kFile)}});
  } else if (code == Code::Reboot || code == Code::Firmware) {
    restarted_ = true;
    next_alive_ = now + kAlivePeriod;
  } else {
    answer(code, record);
  }
}

void FakeTerminal::answer(Code query, const Record& record) {
  const TerminalState& state = mirror_.state();
  switch (query) {
    case Code::AskAlive: return say(Code::Alive);
    case Code::AskHwVersion: return say(Code::HwVersion, {{"version", state.hw_version.value_or(kFakeHwVersion)}});
    case Code::AskSwVersion: return say(Code::SwVersion, {{"version", state.sw_version.value_or(kFakeSwVersion)}});
    case Code::AskActScreen: return say(Code::ActScreen, {{"screen", state.screen.value_or(0)}});
    case Code::AskBacklight:
      return say(Code::BacklightInfo, {{"on", *state.backlight}, {"percent", *state.brightness}});
    case Code::AskFileCrc: return say(Code::FileCrc, {{"crc", state.crc_of(record.integer(kFile))}});
    case Code::FlashErase: return say(Code::FlashReady, {{"file", kNoFile}});
    case Code::FlashWrite: return say(Code::FlashReady, {{"file", record.integer(kFile)}});
    case Code::FlashRead: return tell_file(record.integer(kFile));
    case Code::AskProjectInfo: return tell_project();
    case Code::AskScreenshot: return tell_screenshot();
    case Code::AskTemp: {
      Message temp{{}, {}, {{"decidegrees", state.decidegrees.value_or(kRoomTemperature)}}};
      if (state.humidity) temp.set("humidity", *state.humidity);
      return say(Code::Temp, temp.fields);
    }
    case Code::AskHardware: {
      const HardwareInfo info = hardware_of(state);
      return say(Code::Hardware,
                 {{"version", info.version}, {"flash", info.flash}, {"ram", info.ram}, {"name", info.name}});
    }
    case Code::AskVariable: {
      const auto* number = std::get_if<std::int64_t>(state.vars.find(static_cast<std::uint32_t>(record.integer(kVar))));
      return say(Code::Variable, {{"var", record.integer(kVar)}, {"value", number != nullptr ? *number : 0}});
    }
    default: return;
  }
}

void FakeTerminal::tell_file(std::int64_t number) {
  const FlashFile* file = mirror_.state().files.find(static_cast<std::uint32_t>(number));
  say(Code::FlashWrite, {{"file", number},
                         {"crc", mirror_.state().crc_of(number)},
                         {"content", file != nullptr && file->content ? *file->content : ByteVector()}});
}

void FakeTerminal::tell_project() {
  const TerminalState& state = mirror_.state();
  std::int64_t unused = hardware_of(state).flash;
  ByteVector entries;
  state.files.for_each([&](std::uint32_t number, const FlashFile& file) {
    if (file.crc == kNoFile) return;
    unused -= static_cast<std::int64_t>(file.size.value_or(0));
    if (number == kProjectFile) return;
    // A file's list and its number there are in the project's directory, which the fake does not read.
    append_le(entries, 0, 4);
    append_le(entries, number, 2);
    append_le(entries, file.crc, 4);
  });
  say(Code::ProjectInfo, {{"crc", state.crc_of(kProjectFile)},
                          {"unused", std::max<std::int64_t>(unused, 0)},
                          {"content", std::move(entries)}});
}

/// It cannot draw the project's screens, so the picture is just the backlight.
void FakeTerminal::tell_screenshot() {
  const std::uint8_t level = mirror_.state().backlight != 0 ? 0xFF : 0;
  say(Code::Screenshot, {{"width", kScreenWidth},
                         {"height", kScreenHeight},
                         {"content", ByteVector(2 * kScreenWidth * kScreenHeight, level)}});
}

void FakeTerminal::on_sent(Code code, bool /*delivered*/, Nanos now) {
  if (is_sign_of_life(code)) next_alive_ = now + kAlivePeriod;
}

Nanos FakeTerminal::offline_at() const {
  const TerminalState& state = mirror_.state();
  if (!plc_heard_ || state.offline || !state.running.value_or(false)) return kNever;
  return std::max(*plc_heard_, last_transfer()) + kOfflineAfter;
}

Nanos FakeTerminal::due() const { return std::min(sending() ? kNever : next_alive_, offline_at()); }

void FakeTerminal::act(Nanos now) {
  if (offline_at() <= now) {
    mirror_.state().offline = true;
    report("nothing from the PLC for 4 s; showing the offline page");
  }
  if (sending() || now < next_alive_) return;
  const std::int64_t project = mirror_.state().crc_of(kProjectFile);
  if (std::exchange(restarted_, false) && project != kNoFile) {
    say(Code::Run, {{"crc", project}});
  } else {
    say(Code::Alive);
  }
}

}  // namespace fieldtap::lse
