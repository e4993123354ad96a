#include "dissectors/canopen/meanings.h"

namespace fieldtap::canopen {
namespace {

struct Meaning {
  std::int64_t code;
  std::string_view words;
};

std::string_view words_for(std::span<const Meaning> meanings, std::int64_t code) {
  for (const Meaning& meaning : meanings) {
    if (meaning.code == code) return meaning.words;
  }
  return {};
}

constexpr Meaning kNmtCommands[] = {{kNmtStart, "start"},
                                    {kNmtStop, "stop"},
                                    {kNmtPreOperational, "enter pre-operational"},
                                    {kNmtResetNode, "reset"},
                                    {kNmtResetCommunication, "reset communication"}};

constexpr Meaning kStates[] = {
    {kOperational, "operational"}, {kPreOperational, "pre-operational"}, {kStopped, "stopped"}, {kBootUp, "boot-up"}};

constexpr Meaning kLssCommands[] = {
    {0x04, "switch all nodes"},
    {0x11, "set node id"},
    {0x13, "set bit timing"},
    {0x15, "activate bit timing"},
    {0x17, "store configuration"},
    {0x40, "select vendor id"},
    {0x41, "select product code"},
    {0x42, "select revision"},
    {0x43, "select serial number"},
    {0x44, "selected"},
    {0x46, "identify by vendor id"},
    {0x47, "identify by product code"},
    {0x48, "identify from revision"},
    {0x49, "identify up to revision"},
    {0x4A, "identify from serial number"},
    {0x4B, "identify up to serial number"},
    {0x4C, "find nodes without an id"},
    {0x4F, "identified"},
    {0x50, "a node has no id"},
    {0x51, "fast scan"},
    {0x5A, "inquire vendor id"},
    {0x5B, "inquire product code"},
    {0x5C, "inquire revision"},
    {0x5D, "inquire serial number"},
    {0x5E, "inquire node id"},
};

constexpr Meaning kAborts[] = {
    {0x05030000, "the toggle bit did not alternate"},
    {0x05040000, "the transfer timed out"},
    {0x05040001, "unknown SDO command"},
    {0x05040002, "invalid block size"},
    {0x05040003, "invalid sequence number"},
    {0x05040004, "CRC error"},
    {0x05040005, "out of memory"},
    {0x06010000, "unsupported access to the object"},
    {0x06010001, "the object is write-only"},
    {0x06010002, "the object is read-only"},
    {0x06020000, "the object does not exist"},
    {0x06040041, "the object cannot be mapped to a PDO"},
    {0x06040042, "the mapping is too long for the PDO"},
    {0x06040043, "incompatible parameter"},
    {0x06040047, "internal incompatibility in the device"},
    {0x06060000, "hardware error"},
    {0x06070010, "the length does not match the object's type"},
    {0x06070012, "the data is too long for the object"},
    {0x06070013, "the data is too short for the object"},
    {0x06090011, "the subindex does not exist"},
    {0x06090030, "the value is out of range"},
    {0x06090031, "the value is too high"},
    {0x06090032, "the value is too low"},
    {0x06090036, "the maximum is below the minimum"},
    {0x060A0023, "no SDO connection is available"},
    {0x08000000, "general error"},
    {0x08000020, "the application cannot take or store the data"},
    {0x08000021, "not possible while the device is under local control"},
    {0x08000022, "not possible in the device's present state"},
    {0x08000023, "the device has no object dictionary"},
    {0x08000024, "no data is available"},
};

constexpr Meaning kEmergencies[] = {
    {0x0000, "error reset or no error"},
    {0x1000, "generic error"},
    {0x2000, "current"},
    {0x2100, "current at the input"},
    {0x2200, "current inside the device"},
    {0x2300, "current at the output"},
    {0x3000, "voltage"},
    {0x3100, "mains voltage"},
    {0x3200, "voltage inside the device"},
    {0x3300, "output voltage"},
    {0x4000, "temperature"},
    {0x4100, "ambient temperature"},
    {0x4200, "device temperature"},
    {0x5000, "device hardware"},
    {0x6000, "device software"},
    {0x6100, "internal software"},
    {0x6200, "user software"},
    {0x6300, "data set"},
    {0x7000, "additional modules"},
    {0x8000, "monitoring"},
    {0x8100, "communication"},
    {0x8110, "CAN overrun, frames were lost"},
    {0x8120, "CAN controller is error-passive"},
    {0x8130, "life guard or heartbeat error"},
    {0x8140, "recovered from bus-off"},
    {0x8150, "CAN id collision"},
    {0x8200, "protocol error"},
    {0x8210, "PDO not processed, wrong length"},
    {0x8220, "PDO too long"},
    {0x8230, "multiplexed PDO not processed, no such object"},
    {0x8240, "unexpected SYNC length"},
    {0x8250, "RPDO time-out"},
    {0x9000, "external error"},
    {0xF000, "additional functions"},
    {0xFF00, "device-specific error"},
};

}  // namespace

std::string_view nmt_command_name(std::int64_t command) { return words_for(kNmtCommands, command); }
std::string_view state_name(std::int64_t state) { return words_for(kStates, state); }
std::string_view lss_command_name(std::int64_t command) { return words_for(kLssCommands, command); }

std::string_view abort_meaning(std::int64_t code) {
  const std::string_view words = words_for(kAborts, code);
  return words.empty() ? "a reason that the standard does not list" : words;
}

std::string_view emcy_meaning(std::int64_t code) {
  for (const std::int64_t mask : {0xFFFF, 0xFFF0, 0xFF00, 0xF000}) {
    if (code != 0 && (code & mask) == 0) break;
    if (const std::string_view words = words_for(kEmergencies, code & mask); !words.empty()) return words;
  }
  return "an error that the standard does not list";
}

void append_error_register(std::int64_t bits, TextBuffer& out) {
  static constexpr std::string_view kBits[] = {"generic",       "current",        "voltage",  "temperature",
                                               "communication", "device profile", "reserved", "manufacturer"};
  std::string_view separator;
  for (std::size_t bit = 0; bit < std::size(kBits); ++bit) {
    if ((bits >> bit & 1) == 0) continue;
    out << separator << kBits[bit];
    separator = ", ";
  }
}

void append_key(ObjectKey key, TextBuffer& out) { out << Hex{index_of(key), 4} << ':' << subindex_of(key); }

std::string key_text(ObjectKey key) {
  TextBuffer out;
  append_key(key, out);
  return out.str();
}

}  // namespace fieldtap::canopen
