#pragma once

#include "dissectors/protocol.h"

namespace fieldtap {

/// Every `proto` that a record can have, riders and the pseudo-protocols of bare links included.
std::span<const Protocol* const> all_protocols();
const Protocol* find_protocol(std::string_view name);

struct DialectEntry {
  const Protocol* protocol = nullptr;
  const Dialect* dialect = nullptr;
};
std::span<const DialectEntry> all_dialects();
/// Throws Error, with the nearest name.
DialectEntry find_dialect(std::string_view name);

/// Reads "lse:node=1", checking the name, the options and their values. Throws Error.
ProtocolChoice parse_protocol_choice(std::string_view text);

/// Gives the text to the protocol whose kind of map it is. Throws Error.
std::shared_ptr<const NameMap> read_map(const MapSource& source);

/// "plc" or "hmi", or "server" and "client" as Modbus calls them.
std::optional<Role> parse_role(std::string_view text);

}  // namespace fieldtap
