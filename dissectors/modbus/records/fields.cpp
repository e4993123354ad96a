#include <fmt/core.h>

#include <algorithm>

#include "capture/text_file.h"
#include "dissectors/modbus/records/describe.h"

namespace fieldtap::modbus {
namespace {

/// Whether encoding the decoded fields again would give different bytes.
bool needs_raw_pdu(const Pdu& pdu) {
  if (pdu.from == kClient && pdu.bytes[0] != pdu.code()) return true;
  if (pdu.function != &function_of(pdu.code())) return true;
  return pdu.flaw != Flaw::None && !(pdu.flaw == Flaw::Quantity && pdu.layout->tail == Tail::None);
}

/// Adds fields at their places in the record's bytes, where ASCII takes two characters for a byte.
class FieldPlacer {
 public:
  FieldPlacer(Record& record, Framing framing, const Pdu& pdu, bool has_raw_pdu)
      : record_(record),
        pdu_(pdu),
        has_raw_pdu_(has_raw_pdu),
        scale_(framing == Framing::Ascii ? 2 : 1),
        start_(has_mbap(framing) ? kMbapSize : 2 * scale_ - 1) {}

  void unit(std::uint8_t value) { record_.add(kUnit, value).at(start_ - scale_, scale_); }
  Field& place(Field& field, std::size_t at, std::size_t size) const {
    return field.at(start_ + scale_ * at, scale_ * size);
  }
  Field& place_payload(Field& field, std::size_t size) const {
    if (has_raw_pdu_) field.traits |= kDerived;
    return place(field, pdu_.bytes.size() - pdu_.payload.size(), size);
  }
  void number(const FieldDef& def, std::size_t at, std::size_t width, FieldTraits more = 0) {
    if (at + width > pdu_.bytes.size()) return;
    place(record_.add(def, width == 1 ? pdu_.bytes[at] : be16(pdu_.bytes, at)), at, width).traits |= more;
  }

 private:
  Record& record_;
  const Pdu& pdu_;
  bool has_raw_pdu_;
  std::size_t scale_, start_;
};

void add_slots(FieldPlacer& placer, const Pdu& pdu) {
  std::size_t at = 1;
  for (const Slot& slot : pdu.layout->slots()) {
    const bool counts_values = pdu.layout->tail == Tail::Values && at + slot.width == pdu.layout->head;
    placer.number(*slot.field, at, slot.width, counts_values ? kDerived : 0);
    at += slot.width;
  }
}

/// Adds the fields of the request that the response does not repeat.
void add_from_request(Record& record, const Pdu& pdu, const Request& request) {
  const Layout& asked = function_of(request.function).request;
  if (!request.standard || asked.storage[0].field != &kAddress || pdu.layout->storage[0].field == &kAddress) return;
  record.add(kAddress, request.address);
  if (request.function != function_code::kMaskWriteRegister && request.function != function_code::kReadFifoQueue)
    record.add(kQuantity, request.quantity).traits |= kDerived;
}

Block add_values(Record& record, FieldPlacer& placer, const Pdu& pdu, const Request* request) {
  Block block = pdu.values();
  const bool single = pdu.layout->tail == Tail::OneValue, bits = holds_bits(block.table);
  const std::size_t size = single ? 2 : pdu.payload.size();
  if (single && block.count == 0) return {};
  std::size_t shown = block.count;
  if (single) {
    record.add(kQuantity, 1).traits |= kDerived;
  } else if (pdu.from == kServer && request != nullptr && request->function == pdu.code() && pdu.function->reads()) {
    block.address = request->address;
    block.count = std::min<std::size_t>(block.count, request->quantity);
    // Extra registers are shown, but their address is unknown. With 32-bit (Enron) registers, no address is known.
    if (bits) shown = block.count;
    if (shown == 2 * block.count || shown == 4 * block.count) block.table = Table::None;
  } else if (pdu.from == kServer) {
    block.table = Table::None;
  }
  const Packing packing = bits ? Packing::LowBitFirst : Packing::BigEndianWords;
  placer.place_payload(record.add_packed(kValues, block.packed, shown, packing), size);
  return block;
}

void add_raw_tail(Record& record, FieldPlacer& placer, const Pdu& pdu) {
  if (pdu.function->type == &kEventLog) {
    placer.number(kStatus, 2, 2, kDerived);
    placer.number(kEventCount, 4, 2, kDerived);
    placer.number(kMessageCount, 6, 2);
  } else if (pdu.function->type == &kWriteFileRecord ||
             (pdu.function->type == &kReadFileRecord && pdu.from == kClient)) {
    placer.number(kFile, 3, 2);
    placer.number(kFileRecord, 5, 2);
    placer.number(kQuantity, 7, 2, kDerived);
  }
  placer.place_payload(record.add_data(kData, pdu.payload), pdu.payload.size());
}

Block add_tail(Record& record, FieldPlacer& placer, const Pdu& pdu, const Request* request) {
  switch (pdu.layout->tail) {
    case Tail::None: break;
    case Tail::OneValue:
    case Tail::Values:
    case Tail::Queue: return add_values(record, placer, pdu, request);
    case Tail::Counted:
    case Tail::Open: add_raw_tail(record, placer, pdu); break;
  }
  return {};
}

void add_head(Record& record, FieldPlacer& placer, Framing framing, const Adu& adu, const Pdu& pdu) {
  record.bytes = adu.bytes;
  record.add_text(kFraming, kFramingNames[static_cast<std::size_t>(framing)]);
  if (has_mbap(framing)) record.add(kTransaction, adu.transaction).at(0, 2);
  placer.unit(adu.unit);
  placer.place(record.add(kFunction, pdu.code()), 0, 1).with_traits(pdu.function->known() ? kDerived : kKey);
}

}  // namespace

[[gnu::flatten]] Block add_fields(Record& record, Framing framing, const Adu& adu, const Pdu& pdu,
                                  const Request* request) {
  const bool has_raw_pdu = needs_raw_pdu(pdu);
  FieldPlacer placer(record, framing, pdu, has_raw_pdu);
  add_head(record, placer, framing, adu, pdu);
  if (request != nullptr) add_from_request(record, pdu, *request);
  add_slots(placer, pdu);
  const Block block = add_tail(record, placer, pdu, request);
  if (has_raw_pdu) placer.place(record.add_data(kRawPdu, pdu.bytes), 0, pdu.bytes.size());
  return block;
}

/// The steps are the same, but with so much known beforehand, the compiler leaves out half of their instructions.
Block add_access_fields(Record& record, Framing framing, const Adu& adu, const Pdu& pdu, const Request* request) {
  FieldPlacer placer(record, Framing::Tcp, pdu, false);
  add_head(record, placer, framing == Framing::Udp ? Framing::Udp : Framing::Tcp, adu, pdu);
  if (request != nullptr) add_from_request(record, pdu, *request);
  add_slots(placer, pdu);
  return pdu.layout->tail == Tail::None ? Block{} : add_values(record, placer, pdu, request);
}

void add_identity(Record& record, const Pdu& pdu, Names::Values& storage) {
  static constexpr const char* kObjects[] = {"vendor",       "product_code", "revision",   "url",
                                             "product_name", "model",        "application"};
  if (pdu.flaw != Flaw::None || pdu.is_exception() || pdu.bytes[1] != kMeiDeviceIdentification) return;
  storage.list.clear();
  storage.texts.clear();
  for (std::size_t at = device_id::kFirstObjectAt; at + 2 <= pdu.bytes.size(); at += 2 + pdu.bytes[at + 1]) {
    const std::uint8_t id = pdu.bytes[at];
    if (at + 2 + pdu.bytes[at + 1] > pdu.bytes.size()) break;
    NamedValue& object = storage.list.emplace_back();
    object.name = storage.texts.emplace_back(id < std::size(kObjects) ? kObjects[id] : fmt::format("object_{}", id));
    object.kind = NamedValue::Kind::Text;
    object.text = storage.texts.emplace_back(decode_wire_text(pdu.bytes.subspan(at + 2, pdu.bytes[at + 1])));
  }
  record.add_named(kIdentity, storage.list);
}

}  // namespace fieldtap::modbus
