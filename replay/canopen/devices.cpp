#include "replay/canopen/devices.h"

#include "dissectors/canopen/descriptors.h"
#include "replay/canopen/fake_display.h"
#include "replay/canopen/fake_masters.h"
#include "replay/canopen/fake_node.h"
#include "replay/canopen/master.h"
#include "replay/canopen/scripted_node.h"

namespace fieldtap::canopen {
namespace {

std::unique_ptr<Endpoint> make_scripted(const EndpointSetup& setup, bool trilys) {
  Device device = Device::of(setup, trilys);
  if (setup.role == Role::Plc) return std::make_unique<Master>(setup, std::move(device));
  return make_scripted_node(setup, std::move(device));
}

std::unique_ptr<Endpoint> make_canopen_endpoint(const EndpointSetup& setup) {
  if (setup.conduct == Conduct::Scripted) return make_scripted(setup, false);
  return setup.role == Role::Plc ? make_node_master(setup) : make_fake_node(setup);
}

std::unique_ptr<Endpoint> make_trilys_endpoint(const EndpointSetup& setup) {
  if (setup.conduct == Conduct::Scripted) return make_scripted(setup, true);
  return setup.role == Role::Plc ? make_display_master(setup) : make_fake_display(setup);
}

ProtocolChoice decoding_as(std::string dialect, const Options& options) {
  ProtocolChoice choice{std::move(dialect), {}};
  for (const auto& [key, value] : options.entries()) {
    if (key == "node" || key == "lcd" || key == "timeout") choice.options.set(key, value);
  }
  return choice;
}

ProtocolChoice canopen_decoding(const Options& options, Medium /*medium*/) { return decoding_as("canopen", options); }

ProtocolChoice trilys_decoding(const Options& options, Medium /*medium*/) {
  ProtocolChoice choice = decoding_as("trilys", options);
  if (!options.text("node")) choice.options.set("node", std::to_string(trilys::kFactoryNode));
  return choice;
}

bool abort_sdo(const Record& request, const Chunk& chunk, Wire& back) {
  if (request.type != &kSdoRead && request.type != &kSdoWrite) return false;
  const bool display = request.conversation->spec.starts_with("trilys");
  transmit(back, {kSdoAnswerBase + static_cast<std::uint32_t>(node_in(chunk.can.id)),
                  sdo::encode_abort(key_of(request.integer(kIndex), request.integer(kSubindex)),
                                    display ? std::nullopt : std::optional(sdo::kAbortCannotStore))});
  return true;
}

constexpr OptionDef kFakeNodeOptions[] = {{"heartbeat", "hmi: the heartbeat period, 0 for none (the EDS's, or 1s)"},
                                          {"start", "plc: off leaves a node that appears in pre-operational (on)"}};

constexpr DeviceKind kCanopenDevices[] = {{.name = "canopen",
                                           .help = "a CANopen node, from an EDS if one is given, or its master",
                                           .media = on(Medium::Can),
                                           .options = kFakeNodeOptions,
                                           .address_option = "node",
                                           .make = make_canopen_endpoint,
                                           .decoding = canopen_decoding,
                                           .refuse = abort_sdo},
                                          {.name = "trilys",
                                           .help = "a Trilys CAN display, or its master",
                                           .media = on(Medium::Can),
                                           .address_option = "node",
                                           .make = make_trilys_endpoint,
                                           .decoding = trilys_decoding,
                                           .refuse = abort_sdo}};

}  // namespace

std::span<const DeviceKind> devices() { return kCanopenDevices; }

}  // namespace fieldtap::canopen
