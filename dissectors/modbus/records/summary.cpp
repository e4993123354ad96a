#include <algorithm>

#include "dissectors/modbus/records/describe.h"

namespace fieldtap::modbus {
namespace {

constexpr std::size_t kMaxRegistersShown = 12, kMaxBitsShown = 32, kMaxNamesShown = 8;

void write_range(TextBuffer& out, std::int64_t address, std::int64_t quantity) {
  out << address;
  if (quantity > 1) out << ".." << address + quantity - 1;
}

/// In groups of eight, the first bit on the left.
void write_bits(TextBuffer& out, const std::uint8_t* packed, std::size_t count) {
  char* at = out.reserve(2 * kMaxBitsShown);
  for (std::size_t done = 0; done < count; done += 8) {
    if (done > 0) *at++ = ' ';
    // Each byte of the product keeps one bit, and the sum carries it to that byte's top.
    const std::uint64_t spread = packed[done / 8] * std::uint64_t{0x0101010101010101} & 0x8040201008040201;
    write_digits(at, (spread + 0x7F7F7F7F7F7F7F7F) >> 7 & 0x0101010101010101, 0);
    at += std::min<std::size_t>(count - done, 8);
  }
  out.commit(at);
}

void write_registers(TextBuffer& out, const Field values, std::size_t count) {
  char* at = out.reserve(kMaxRegistersShown * kMaxDigits);
  for (std::size_t i = 0; i < count; ++i) {
    at = write_short_decimal(at, static_cast<std::uint16_t>(values.item(i)));
    *at++ = ' ';
  }
  out.commit(count > 0 ? at - 1 : at);
}

void write_values(TextBuffer& out, const Field& values) {
  const bool bits = values.packing == Packing::LowBitFirst;
  const std::size_t shown = std::min<std::size_t>(values.count, bits ? kMaxBitsShown : kMaxRegistersShown);
  if (bits) {
    write_bits(out, values.data().data(), shown);
  } else {
    write_registers(out, values, shown);
  }
  if (shown < values.count) out << " ...";
  if (values.count == 0) out << "no values";
}

[[gnu::noinline]] void write_named(TextBuffer& out, std::span<const NamedValue> list) {
  const std::size_t shown = std::min(list.size(), kMaxNamesShown);
  for (std::size_t i = 0; i < shown; ++i) {
    const NamedValue& value = list[i];
    out << (i > 0 ? ", " : "") << value.name << " = ";
    switch (value.kind) {
      case NamedValue::Kind::Signed: out << value.integer; break;
      case NamedValue::Kind::Unsigned: out << static_cast<std::uint64_t>(value.integer); break;
      case NamedValue::Kind::Real: out << value.real; break;
      case NamedValue::Kind::Text: out << '"' << value.text << '"'; break;
    }
    if (!value.unit.empty()) out << ' ' << value.unit;
    if (value.kind != NamedValue::Kind::Text && !value.text.empty()) out << " (" << value.text << ')';
  }
  if (shown < list.size()) out << " and " << list.size() - shown << " more";
}

/// The fields that most summaries need, found in one pass.
struct CommonFields {
  explicit CommonFields(const Record& record) {
    for (const Field& field : record.fields()) {
      if (field.def == &kAddress) address = &field;
      if (field.def == &kQuantity) quantity = field.integer;
      if (field.def == &kValues) values = &field;
      if (field.def == &kNamed || field.def == &kIdentity) named = &field;
      if (field.def == &kExceptionCode) exception = &field;
    }
  }
  const Field *address = nullptr, *values = nullptr, *named = nullptr, *exception = nullptr;
  std::int64_t quantity = 1;
};

void write_access(const Record& record, const CommonFields& fields, TextBuffer& out) {
  const Field* first = fields.address;
  if (record.type == &kReadWriteRegisters && record.from == kClient && first != nullptr) {
    write_range(out << "read ", first->integer, fields.quantity);
    out << ", write ";
    first = record.find(kWriteAddress);
  }
  if (fields.named != nullptr) {
    write_named(out, fields.named->named());
  } else if (fields.values != nullptr) {
    if (first != nullptr) {
      // Surplus values have no address.
      const std::int64_t count = fields.values->count;
      write_range(out, first->integer,
                  record.type == &kReadFifo ? 1
                  : record.from == kServer  ? std::min(count, fields.quantity)
                                            : count);
      out << " = ";
    }
    write_values(out, *fields.values);
  } else if (first != nullptr) {
    write_range(out, first->integer, fields.quantity);
    if (fields.quantity == 0) out << ", quantity 0";
  }
  if (record.from == kServer && (record.type->traits & kWrites) != 0 && record.type != &kReadWriteRegisters) {
    out << " written";
  }
}

std::string_view diagnostic_name(std::int64_t subfunction) {
  switch (subfunction) {
    case kReturnQueryData: return "loopback";
    case kRestartCommunications: return "restart communications";
    case kReturnDiagnosticRegister: return "diagnostic register";
    case kChangeAsciiDelimiter: return "change ASCII delimiter";
    case kForceListenOnly: return "force listen-only mode";
    case kClearCounters: return "clear counters";
    case kReturnBusMessageCount: return "bus message count";
    case kReturnBusErrorCount: return "bus error count";
    case kReturnExceptionCount: return "exception count";
    case kReturnServerMessageCount: return "server message count";
    case kReturnNoResponseCount: return "no-response count";
    case kReturnNakCount: return "NAK count";
    case kReturnBusyCount: return "busy count";
    case kReturnOverrunCount: return "character overrun count";
    case kClearOverrunCounter: return "clear overrun counter";
    default: return "vendor-specific sub-function";
  }
}

Hex hex_field(const Record& record, const FieldDef& def, int digits) {
  return {static_cast<std::uint64_t>(record.integer(def)), digits};
}

[[gnu::noinline]] void write_other(const Record& record, TextBuffer& out) {
  const Field* field = record.find(kData);
  const Bytes data = field != nullptr ? field->data() : Bytes();
  if (record.type == &kDiagnostics) {
    const std::int64_t subfunction = record.integer(kSubfunction);
    out << diagnostic_name(subfunction);
    if (subfunction == kReturnQueryData) out << ' ' << SpacedHex{data};
    if (subfunction != kReturnQueryData && record.from == kServer && data.size() == 2) out << ": " << be16(data, 0);
  } else if (record.find(kStatus) != nullptr) {
    out << "status 0x" << hex_field(record, kStatus, 2);
    if (const Field* events = record.find(kEventCount))
      out << ", " << events->integer << (events->integer == 1 ? " event" : " events");
  } else if (record.find(kFile) != nullptr) {
    write_range(out << "file " << record.integer(kFile) << (record.integer(kQuantity) > 1 ? ", records " : ", record "),
                record.integer(kFileRecord), record.integer(kQuantity));
  } else {
    if (record.type == &kUnknown) out << "function " << record.integer(kFunction) << (data.empty() ? "" : ": ");
    out << SpacedHex{data};
  }
}

}  // namespace

[[gnu::flatten]] void summarize(const Record& record, TextBuffer& out) {
  const CommonFields fields(record);
  if (fields.exception != nullptr) {
    if (fields.address != nullptr) {
      write_range(out, fields.address->integer, fields.quantity);
      out << ' ';
    }
    const std::string_view meaning = exception_meaning(static_cast<std::uint8_t>(fields.exception->integer));
    out << "refused" << (meaning.empty() ? "" : ": ") << meaning;
  } else if (record.type == &kMaskWriteRegister) {
    out << record.integer(kAddress) << ": keep 0x" << hex_field(record, kAndMask, 4) << ", set the rest from 0x"
        << hex_field(record, kOrMask, 4);
  } else if (fields.address != nullptr || fields.values != nullptr || fields.named != nullptr) {
    write_access(record, fields, out);
  } else {
    write_other(record, out);
  }
}

}  // namespace fieldtap::modbus
