#include "analysis/output/output.h"
#include "cli/command.h"
#include "cli/wireshark/installation.h"

namespace fieldtap::cli {
namespace {

int run_wireshark(const Arguments& arguments) {
  Output output;
  output.buffer() << (arguments.text("ACTION") == "install" ? install_into_wireshark() : uninstall_from_wireshark());
  output.flush();
  return kExitFine;
}

}  // namespace

Command wireshark_command() {
  Command command{"wireshark", "teach your Wireshark these protocols and links", {}, {}, run_wireshark};
  command.examples = {{"wireshark install", "the dissectors, the capture interfaces and a profile, for this user"},
                      {"wireshark uninstall", "remove them again, but for files that you changed"}};
  return command.with({{"ACTION", "", "what to do", Parameter::Required, {"install", "uninstall"}}});
}

}  // namespace fieldtap::cli
