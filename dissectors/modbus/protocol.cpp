#include "dissectors/modbus/protocol.h"

#include "dissectors/modbus/dissectors.h"
#include "dissectors/modbus/mirror.h"
#include "dissectors/modbus/prescan.h"
#include "dissectors/modbus/records/reporter.h"
#include "dissectors/modbus/rules/rules.h"

namespace fieldtap::modbus {
namespace {

template <Framing Kind>
Evidence probe_framing(const ChannelInfo& channel, std::span<const Frame> frames) {
  return Prescan(Kind, channel, frames).evidence;
}

/// The framing that fits best, and how well.
std::pair<Framing, Evidence> best_framing(const ChannelInfo& channel, std::span<const Frame> frames) {
  const bool serial = channel.medium == Medium::Serial;
  const bool colon = serial && !frames.empty() && chars_of(frames[0].data).starts_with(':');
  std::pair best{colon ? Framing::Ascii : serial ? Framing::Rtu : Framing::Tcp, 0};
  for (const Framing framing : {Framing::Tcp, Framing::Rtu, Framing::Ascii}) {
    if ((serial && has_mbap(framing)) || best.second >= kCertain) continue;
    const Evidence evidence = Prescan(framing, channel, frames).evidence;
    if (evidence > best.second) best = {framing, evidence};
  }
  return best;
}

Evidence probe_any_framing(const ChannelInfo& channel, std::span<const Frame> frames) {
  return best_framing(channel, frames).second;
}

std::unique_ptr<Dissector> make_for_framing(Framing framing, const DissectorSetup& setup) {
  if (has_mbap(framing)) return make_mbap_dissector(setup);
  return framing == Framing::Rtu ? make_rtu_dissector(setup) : make_ascii_dissector(setup);
}

/// Hands over to the dissector of the framing that the first bytes suggest.
class AnyFramingDissector final : public Dissector {
 public:
  explicit AnyFramingDissector(DissectorSetup setup) : setup_(std::move(setup)) {}

  void survey(std::span<const Frame> ahead) override {
    choose(ahead);
    chosen_->survey(ahead);
  }
  bool feed(const Frame& frame) override {
    if (!chosen_) choose({&frame, 1});
    return chosen_->feed(frame);
  }
  void gap(Direction direction, Nanos now) override {
    if (chosen_) chosen_->gap(direction, now);
  }
  void expire(Nanos now) override { chosen_->expire(now); }
  void finish(Ending ending, Nanos now) override {
    if (chosen_) chosen_->finish(ending, now);
  }
  void list_memory(WorkingSet& memory) const override {
    if (chosen_) chosen_->list_memory(memory);
  }

 private:
  void choose(std::span<const Frame> frames) {
    chosen_ = make_for_framing(best_framing(setup_.channel, frames).first, setup_);
  }

  DissectorSetup setup_;
  std::unique_ptr<Dissector> chosen_;
};

std::unique_ptr<Dissector> make_dissector(const DissectorSetup& setup) {
  const std::string& dialect = setup.choices[0].dialect;
  if (dialect == "modbus") return std::make_unique<AnyFramingDissector>(setup);
  if (dialect == "modbus-rtu") return make_rtu_dissector(setup);
  return dialect == "modbus-ascii" ? make_ascii_dissector(setup) : make_mbap_dissector(setup);
}

std::unique_ptr<Mirror> make_mirror(const Conversation& conversation, const NameMaps& maps) {
  return std::make_unique<UnitMirror>(conversation.address,
                                      Names(maps, conversation.spec.starts_with(kEmac200Dialect)));
}

constexpr OptionDef kDialectOptions[] = {{"timeout", "the client's response timeout (default: 1s)"}};
constexpr MediumSet kLineOrTunnel = on(Medium::Serial) | on(Medium::Tcp) | on(Medium::Udp);

constexpr Dialect kDialects[] = {
    {"modbus-tcp", "Modbus/TCP", on(Medium::Tcp), kDialectOptions, kDefaultPort, probe_framing<Framing::Tcp>},
    {"modbus-udp", "Modbus/TCP messages over UDP", on(Medium::Udp), kDialectOptions, kDefaultPort,
     probe_framing<Framing::Udp>},
    {"modbus-rtu", "Modbus RTU, on a serial line or tunnelled", kLineOrTunnel, kDialectOptions, 0,
     probe_framing<Framing::Rtu>},
    {"modbus-ascii", "Modbus ASCII, on a serial line or tunnelled", kLineOrTunnel, kDialectOptions, 0,
     probe_framing<Framing::Ascii>},
    {"modbus", "Modbus, with the framing detected automatically", kLineOrTunnel, kDialectOptions, kDefaultPort,
     probe_any_framing, true},
    {kEmac200Dialect, "Modbus/TCP with the register map of the EMAC200 motion controller", on(Medium::Tcp),
     kDialectOptions, kDefaultPort, probe_framing<Framing::Tcp>, true},
};

constexpr const FieldDef* kAllFields[] = {
    &kFraming,       &kTransaction,  &kUnit,          &kFunction, &kAddress, &kQuantity,    &kValues, &kNamed,
    &kExceptionCode, &kWriteAddress, &kWriteQuantity, &kAndMask,  &kOrMask,  &kSubfunction, &kStatus, &kEventCount,
    &kMessageCount,  &kFile,         &kFileRecord,    &kIdentity, &kData,    &kRawPdu};
constexpr const FindingDef* kAllFindings[] = {
    &kException, &kNoResponse, &kLateResponse, &kUnsolicited,      &kMismatch,     &kBadCrc,         &kBadLength,
    &kBadValue,  &kEcho,       &kTruncated,    &kWrongTransaction, &kWrongFraming, &kDoubtfulPairing};

constexpr FieldAlias kWiresharkNames[] = {{"mbtcp.trans_id", "modbus.transaction"},
                                          {"mbtcp.unit_id", "modbus.unit"},
                                          {"mbrtu.unit_id", "modbus.unit"},
                                          {"modbus.func_code", "modbus.function"},
                                          {"modbus.reference_num", "modbus.address"},
                                          {"modbus.regnum16", "modbus.register"},
                                          {"modbus.bitnum", "modbus.bit"}};
constexpr RoleName kRoleNames[] = {{"server", kServer}, {"client", kClient}, {"slave", kServer}, {"master", kClient}};

}  // namespace

const Protocol& protocol() {
  static const std::vector<const TypeDef*> types = [] {
    std::vector<const TypeDef*> list;
    for (const Function& function : all_functions()) list.push_back(function.type);
    return list;
  }();
  static const Protocol modbus{
      .name = "modbus",
      .title = "Modbus TCP, UDP, RTU and ASCII",
      .types = types,
      .fields = kAllFields,
      .findings = kAllFindings,
      .dialects = kDialects,
      .summarize = summarize,
      .validate = [](const ProtocolChoice& choice) { choice.options.duration("timeout"); },
      .make_dissector = make_dissector,
      .make_mirror = make_mirror,
      .read_map = [](const MapSource& source) -> std::shared_ptr<const NameMap> { return read_register_map(source); },
      .device_role = kServer,
      .make_diagnoser = make_diagnoser,
      .role_names = kRoleNames,
      .field_aliases = kWiresharkNames,
  };
  return modbus;
}

}  // namespace fieldtap::modbus
