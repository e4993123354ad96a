#include "cli/settings.h"

#include "dissectors/registry.h"

namespace fieldtap::cli {

std::vector<Parameter> map_parameters() {
  return {{"--map", "FILE", "names from an EasyMap, an EDS or DCF, or a register CSV; may be repeated", Parameter::Any},
          {"--profile", "FILE", "protocols, maps and time-outs from one TOML file"}};
}

std::vector<Parameter> protocol_parameters() {
  std::vector<Parameter> parameters = map_parameters();
  parameters.insert(parameters.begin(), {"--proto", "NAME[:key=value,...]",
                                         "pin a protocol instead of detecting it; may be repeated", Parameter::Any});
  return parameters;
}

Profile profile_from(const Arguments& arguments) {
  Profile profile = arguments.has("--profile") ? load_profile(arguments.text("--profile")) : Profile{};
  std::vector<ProtocolChoice> given;
  for (const std::string& text : arguments.all("--proto")) {
    given.push_back(parse_protocol_choice(text));
    std::erase_if(profile.settings.choices, [&](const ProtocolChoice& choice) {
      return choice.pinned && choice.dialect == given.back().dialect;
    });
  }
  profile.settings.choices.insert(profile.settings.choices.end(), given.begin(), given.end());
  for (const std::string& map : arguments.all("--map")) profile.settings.maps.push_back(load_map(map));
  return profile;
}

}  // namespace fieldtap::cli
