#include "cli/live_display.h"
#include "cli/settings.h"

namespace fieldtap::cli {
namespace {

int run_bridge(const Arguments& arguments) {
  LiveDisplay display(arguments, "bridge");
  display.run(make_bridge_session(display.setup(arguments.text("LINK")), arguments.text("OTHER_LINK"),
                                  profile_from(arguments).settings, display));
  return kExitFine;
}

}  // namespace

Command bridge_command() {
  Command command{"bridge", "sit between two ends: forward, show, record, and inject faults", {}, {}, run_bridge};
  command.examples = {
      {"bridge pty:/tmp/app serial:/dev/ttyUSB0,9600 -w line.pcapng", "a serial tap in software"},
      {"bridge tcp:5020 tcp:192.168.0.10:502 --proto modbus-tcp --fault 'delay:by=2s,every=10 if from == plc'",
       "a proxy that makes every tenth answer late"}};
  return command
      .with({{"LINK", "", "on a network, the one that listens", Parameter::Required},
             {"OTHER_LINK", "", "on a network, the server to connect to", Parameter::Required}})
      .with(session_parameters())
      .with(protocol_parameters());
}

}  // namespace fieldtap::cli
