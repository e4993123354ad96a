// Fills in the fields, findings and summary of a message's record.
#pragma once

#include "dissectors/modbus/maps/register_map.h"
#include "dissectors/modbus/transactions/request.h"

namespace fieldtap::modbus {

/// Adds the fields of a message, which may be incomplete. `request` is null except for a matched response. Returns the
/// values in the message, if their address is known.
Block add_fields(Record& record, Framing framing, const Adu& adu, const Pdu& pdu, const Request* request);
/// The same, but faster, for a faultless read or write with MBAP.
Block add_access_fields(Record& record, Framing framing, const Adu& adu, const Pdu& pdu, const Request* request);
/// Adds the objects of a response to function 43, which `storage` keeps.
void add_identity(Record& record, const Pdu& pdu, Names::Values& storage);

/// Adds the findings that depend only on the message itself.
void flag_content(Record& record, const Pdu& pdu, const Request* request);
void flag_mismatch(Record& record, const Adu& adu, const Pdu& pdu, const Request& request);
/// "read_coils 100..107".
std::string request_in_words(const Request& request);

void summarize(const Record& record, TextBuffer& out);

}  // namespace fieldtap::modbus
