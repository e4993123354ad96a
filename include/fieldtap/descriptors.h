// Static descriptions of a protocol's message types, fields and findings. Outputs, filters, diff, scenarios and the
// window work from these alone. Each is an `inline constexpr` object, and is identified by its address.
#pragma once

#include "fieldtap/basics.h"

namespace fieldtap {

/// The two sides of a conversation. Protocol::role_names has each protocol's own words for them.
enum class Role : std::uint8_t { Plc, Hmi, Unknown };
enum class Severity : std::uint8_t { Note, Warning, Error };

constexpr Role opposite(Role role) { return role == Role::Unknown ? role : role == Role::Plc ? Role::Hmi : Role::Plc; }
constexpr std::string_view name_of(Role role) {
  return role == Role::Plc ? "plc" : role == Role::Hmi ? "hmi" : "unknown";
}
constexpr std::string_view name_of(Severity severity) {
  return severity == Severity::Note ? "note" : severity == Severity::Warning ? "warning" : "error";
}

enum class FieldType : std::uint8_t {
  Integer,
  Real,
  Flag,
  Text,      ///< UTF-8
  Data,      ///< a byte string
  Integers,  ///< a list
  Texts,     ///< a list
  Named,     ///< an object from names to values
};

/// Whether the value is in the Field itself, and not behind a pointer.
constexpr bool is_number(FieldType type) {
  return type == FieldType::Integer || type == FieldType::Flag || type == FieldType::Real;
}

using FieldTraits = std::uint8_t;
/// Differs from run to run (counters, transaction ids, retries): diff ignores it, and scenarios leave it out.
inline constexpr FieldTraits kLive = 1;
/// Follows from the other fields, the conversation or a map: scenarios leave it out. The fields that are neither live
/// nor derived must be enough for an endpoint to send the message again.
inline constexpr FieldTraits kDerived = 2;
/// Tells what the message is about (a variable, an address): diff aligns on it, and polls and plots group by it.
inline constexpr FieldTraits kKey = 4;
/// A process value, worth plotting.
inline constexpr FieldTraits kMeasured = 8;
/// People read it in hexadecimal.
inline constexpr FieldTraits kHex = 16;
// The next three are read from the FieldDef, so Field::with_traits does not change them.
/// The address of the device itself (a node or unit), and not of one of its values.
inline constexpr FieldTraits kDeviceAddress = 32;
/// The name that a map gives to the one value that the message is about.
inline constexpr FieldTraits kSubjectName = 64;
/// That value. If a record has several such fields, the first counts.
inline constexpr FieldTraits kSubjectValue = 128;

struct FieldDef {
  std::string_view name;
  FieldType type;
  std::string_view help;
  FieldTraits traits = 0;
};

using TypeTraits = std::uint8_t;
/// A heartbeat or ping: it may come at any point, any number of times.
inline constexpr TypeTraits kKeepAlive = 1;
/// Changes the device that receives it.
inline constexpr TypeTraits kWrites = 2;
/// Erases or programs flash memory.
inline constexpr TypeTraits kFlash = 4;
/// A plain acknowledge, which endpoints send by themselves: scenarios leave it out.
inline constexpr TypeTraits kAcknowledge = 8;

struct TypeDef {
  std::string_view name;
  TypeTraits traits = 0;
};

/// A finding that belongs to no message.
inline constexpr TypeDef kEvent{"event"};
/// Bytes that are not a valid frame of the protocol.
inline constexpr TypeDef kGarbage{"garbage"};

/// What a finding means for the delivery of its message. `check` counts retries and missing responses by it. A replay
/// treats a message with any other error as damaged, and expects the receiver to ignore it.
enum class Tally : std::uint8_t { Other, Retry, Unanswered, Delivered };

struct FindingDef {
  std::string_view code;
  Severity severity;
  std::string_view title;   ///< what happened, in a few words: "no response"
  std::string_view advice;  ///< the usual cause and the next step, in a sentence or two
  Tally tally = Tally::Other;
};

}  // namespace fieldtap
