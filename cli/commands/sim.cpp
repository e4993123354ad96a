#include <fmt/core.h>

#include "capture/source.h"
#include "capture/text.h"
#include "cli/live_display.h"
#include "cli/settings.h"
#include "dissectors/device_set.h"

namespace fieldtap::cli {
namespace {

/// A capture's devices as they were at its end, with all that their mirrors may point at.
struct LastState final : RecordSink {
  LastState(const std::string& path, const DecodeSettings& settings)
      : source(open_capture_file(path)), devices(settings.maps), decoder(settings, *this) {
    for (Frame frame; source->next(frame);) decoder.on_frame(frame);
    decoder.finish();
  }

  void on_record(const Record& record) override { devices.apply(record); }

  std::vector<std::shared_ptr<const Mirror>> mirrors_of(const Protocol& protocol) const {
    std::vector<std::shared_ptr<const Mirror>> mirrors;
    for (const auto& [conversation, mirror] : devices.devices()) {
      if (mirror && conversation->protocol == &protocol) mirrors.push_back(mirror);
    }
    return mirrors;
  }

  std::unique_ptr<FrameSource> source;
  DeviceSet devices;
  Decoder decoder;
};

int run_sim(const Arguments& arguments) {
  FakeSetup fake{parse_device_choice(arguments.text("DEVICE")), role_from(arguments), profile_from(arguments)};
  fake.paced = !arguments.has("--unpaced");
  std::optional<LastState> last_state;
  if (arguments.has("--state-from")) {
    const Protocol& protocol = fake.device.protocol(fake.device.usual_medium());
    // The recording is of this device, so it is read with the device's options, such as the size of its LCD.
    DecodeSettings settings = fake.profile.settings;
    ProtocolChoice defaults = fake.device.decoding(fake.device.usual_medium());
    defaults.pinned = false;
    settings.choices.insert(settings.choices.begin(), std::move(defaults));
    fake.initial_state = last_state.emplace(arguments.text("--state-from"), settings).mirrors_of(protocol);
    if (fake.initial_state.empty()) {
      throw Error(fmt::format("{}: no {} device was found in it; see what it holds with fieldtap state",
                              arguments.text("--state-from"), protocol.name));
    }
  }
  LiveDisplay display(arguments, fmt::format("{} as {}", fake.device.str(), name_of(fake.role)));
  display.run(make_fake_session(display.setup(arguments.text("--on")), std::move(fake), display));
  return kExitFine;
}

std::string device_help() {
  std::vector<std::string> names;
  for (const DeviceKind* kind : all_devices()) names.emplace_back(kind->name);
  return join(names, ", ") + "; with options as for --proto, such as lse:node=1";
}

}  // namespace

Command sim_command() {
  Command command{"sim", "stand in for a missing PLC or panel; type help while it runs", {}, {}, run_sim};
  command.examples = {
      {"sim vippanel --role hmi --on pty:/tmp/panel", "a panel on a new pseudo-terminal, with its LCD drawn here"},
      {"sim modbus --role plc --on tcp:5020 --state-from meter.pcapng", "a server with the values of a recording"},
      {"sim lse:node=1 --role hmi --on can:can0 --fault 'drop:chance=5% if from == plc'",
       "a terminal that loses frames"}};
  return command
      .with({{"DEVICE", "", device_help(), Parameter::Required},
             {"--role", "ROLE", "plc or hmi, the side to play; for Modbus also server or client", Parameter::Required},
             {"--on", "LINK", "as `fieldtap links` lists them", Parameter::Required},
             {"--state-from", "CAPTURE", "start with the values that the real device last showed"},
             {"--unpaced", "", "skip the time that the real device takes to think"}})
      .with(session_parameters())
      .with(map_parameters());
}

}  // namespace fieldtap::cli
