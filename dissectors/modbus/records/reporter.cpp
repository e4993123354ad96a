#include "dissectors/modbus/records/reporter.h"

#include <algorithm>

namespace fieldtap::modbus {

namespace {

/// One side may use the other framing, which shows in the size of the ADU.
Framing framing_of(const Adu& adu, Framing of_channel) {
  if (of_channel == Framing::Ascii) return of_channel;
  const bool has_header = adu.bytes.size() == adu.pdu.size() + kMbapSize;
  return has_header == has_mbap(of_channel) ? of_channel : has_header ? Framing::Tcp : Framing::Rtu;
}

bool is_read_only_diagnostic(std::uint16_t subfunction) {
  return subfunction == kReturnQueryData || subfunction == kReturnDiagnosticRegister ||
         (subfunction >= kReturnBusMessageCount && subfunction <= kReturnOverrunCount);
}

}  // namespace

Reporter::Reporter(const DissectorSetup& setup, Framing framing)
    : host_(setup.host),
      channel_(setup.channel),
      timeout_(setup.choices[0].options.duration("timeout").value_or(kDefaultTimeout)),
      framing_(framing),
      previews_(setup.previews) {
  const ProtocolChoice& choice = setup.choices[0];
  const bool emac200 = choice.dialect == kEmac200Dialect;
  spec_ = emac200 ? choice.dialect : "modbus-" + std::string(kFramingNames[static_cast<std::size_t>(framing)]);
  if (const auto timeout = choice.options.text("timeout")) spec_ += ":timeout=" + *timeout;
  if (Names names(setup.maps, emac200); !names.empty())
    naming_ = std::make_unique<Naming>(Naming{std::move(names), {}});
}

[[gnu::noinline]] const Conversation& Reporter::find_conversation(int unit) {
  auto place = std::partition_point(conversations_.begin(), conversations_.end(),
                                    [&](const auto& entry) { return entry.first < unit; });
  if (place == conversations_.end() || place->first != unit) {
    ConversationKey key{spec_, unit == kNoUnit ? "" : "unit " + std::to_string(unit), unit,
                        unit == kBroadcastUnit && !has_mbap(framing_)};
    // A device server or a modem may dial in, so that the Modbus client is the side that listens.
    if (client_ == Direction::Backward && channel_.from_start && channel_.medium == Medium::Tcp) {
      key.server_role = kClient;
    } else if (client_ == Direction::Backward) {
      key.server_direction = Direction::Forward;
    }
    place = conversations_.emplace(place, unit, &host_.conversation(key));
  }
  latest_unit_ = unit;
  return *(latest_ = place->second);
}

Record& Reporter::start(int unit, const TypeDef& type, Role from, const Origin& origin) {
  Record& record = host_.start(conversation(unit), type, from, origin.first, origin.last);
  record.frames = origin.frames;
  return record;
}

Record& Reporter::message(const Adu& adu, const Pdu& pdu, const Origin& origin, const Request* request) {
  Record& record = start(request != nullptr ? request->unit : adu.unit, *pdu.function->type, pdu.from, origin);
  const Block block = add_fields(record, framing_of(adu, framing_), adu, pdu, request);
  if (naming_ && block.table != Table::None) {
    add_names(record, adu.unit, block, pdu.from == kClient || !pdu.function->reads());
  } else if (record.type == &kDeviceIdentification && pdu.from == kServer) {
    if (!naming_) naming_ = std::make_unique<Naming>();
    add_identity(record, pdu, naming_->values);
  } else if (record.type == &kDiagnostics && pdu.bytes.size() >= 3) {
    if (is_read_only_diagnostic(be16(pdu.bytes, 1))) record.traits = 0;
  }
  return record;
}

Record& Reporter::access(const Adu& adu, const Pdu& pdu, const Frame& frame, const Request* request) {
  Record& record = start(adu.unit, *pdu.function->type, pdu.from, Origin::of(frame));
  const Block block = add_access_fields(record, framing_, adu, pdu, request);
  if (naming_ && block.table != Table::None) {
    add_names(record, adu.unit, Block(block), pdu.from == kClient || !pdu.function->reads());
  }
  return record;
}

[[gnu::noinline]] void Reporter::add_names(Record& record, std::uint8_t unit, const Block& block, bool written) {
  naming_->names.decode(unit, block, written, naming_->values);
  if (!naming_->values.list.empty()) record.add_named(kNamed, naming_->values.list);
}

Record& Reporter::event(int unit, Role from, const Origin& origin) {
  Record& record = start(unit, kEvent, from, origin);
  if (unit != kNoUnit) record.add(kUnit, unit);
  return record;
}

Record& Reporter::garbage(int unit, Role from, Bytes bytes, const Origin& origin) {
  Record& record = start(unit, kGarbage, from, origin);
  record.bytes = bytes;
  if (unit != kNoUnit) record.add(kUnit, unit);
  record.add_data(kData, bytes).at(0, bytes.size());
  return record;
}

void Reporter::emit(Record& record, const FindingDef& finding, std::string text) {
  record.flag(finding, std::move(text));
  host_.emit(record);
}

}  // namespace fieldtap::modbus
