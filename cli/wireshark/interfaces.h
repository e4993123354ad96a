// What fieldtap offers in Wireshark's interface list, in the sentences of extcap(4).
#pragma once

#include "cli/command.h"

namespace fieldtap::cli {

struct ExtcapInterface {
  bool slcan = false;  ///< or else a serial tap
  std::string device;  ///< empty if the user is to name it

  /// Throws Error.
  static ExtcapInterface named(std::string_view name);

  std::string link_type_sentence() const;
  std::string option_sentences() const;
  /// The link that Wireshark's options stand for. Throws Error.
  std::string link(const Arguments& arguments) const;
};

std::string extcap_interface_sentences();
/// The options that `option_sentences` tells Wireshark to pass.
std::vector<Parameter> extcap_link_parameters();

}  // namespace fieldtap::cli
