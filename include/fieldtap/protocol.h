// The description of a protocol. To add one, fill in a Protocol and pass it to add_protocol (registry.h). It is then
// detected, decoded, filtered and checked like the built-in ones.
#pragma once

#include "fieldtap/dissector.h"

namespace fieldtap {

class Mirror;
namespace diagnosis {
class Diagnoser;
}

/// How well some frames fit a dialect, 0..100. The highest wins; on CAN, all that are plausible share the bus.
using Evidence = int;
/// Enough when the look-ahead has ended. Foreign traffic must stay below this.
inline constexpr Evidence kPlausible = 50;
/// Enough at once: a connection is not held back any longer.
inline constexpr Evidence kCertain = 90;

using MediumSet = std::uint8_t;
constexpr MediumSet on(Medium medium) { return static_cast<MediumSet>(1U << static_cast<unsigned>(medium)); }

struct OptionDef {
  std::string_view name;
  std::string_view help;
};

/// A NAME of --proto. Beside its own options, each takes `link=`, and `port=` if it runs on a network.
struct Dialect {
  std::string_view name;
  std::string_view help;
  MediumSet media = 0;
  std::span<const OptionDef> options;
  std::uint16_t default_port = 0;
  /// Judges a channel by some of its frames, in time linear in their size. Null if the user must name the dialect.
  Evidence (*probe)(const ChannelInfo& channel, std::span<const Frame> frames) = nullptr;
  /// Never detected. Its probe only keeps other traffic out when the user has named it.
  bool only_by_name = false;
};

/// A file that a message carried.
struct Artifact {
  std::string name;  ///< made of our words and of numbers, never of the wire's text; with its extension
  ByteVector contents;
  int width = 0, height = 0;  ///< if not 0, `contents` is RGB, a byte each, and is to be saved as PNG
};

/// A protocol's own word for a role, such as "server".
struct RoleName {
  std::string_view word;
  Role role;
};

/// Another name for a field in filters, such as Wireshark's "mbtcp.unit_id" for "modbus.unit".
struct FieldAlias {
  std::string_view alias, name;
};

/// All that the rest of the program knows of a protocol. Any function but `summarize` may be null.
struct Protocol {
  std::string_view name;
  std::string_view title;
  std::span<const TypeDef* const> types;
  std::span<const FieldDef* const> fields;
  std::span<const FindingDef* const> findings;
  std::span<const Dialect> dialects;

  /// Puts a message into words, from the record alone, since stored records are summarized much later.
  void (*summarize)(const Record& record, TextBuffer& out) = nullptr;
  /// Throws Error for an option whose value does not fit.
  void (*validate)(const ProtocolChoice& choice) = nullptr;
  std::unique_ptr<Dissector> (*make_dissector)(const DissectorSetup& setup) = nullptr;
  /// Null if the conversation has no device to show. Options come from `conversation.spec`.
  std::unique_ptr<Mirror> (*make_mirror)(const Conversation& conversation, const NameMaps& maps) = nullptr;
  /// Null if the text is not this protocol's kind of map; throws Error, naming file and line, if it is but is wrong.
  std::shared_ptr<const NameMap> (*read_map)(const MapSource& source) = nullptr;
  std::optional<Artifact> (*extract)(const Record& record) = nullptr;

  /// A protocol on top of this one, as Trilys is on CANopen. It shares this one's dissector and conversations.
  const Protocol* rider = nullptr;
  /// The role of the device that a conversation's label names.
  Role device_role = Role::Hmi;
  /// The rules of `check` that only this protocol knows. Without it, the general rules still apply.
  std::unique_ptr<diagnosis::Diagnoser> (*make_diagnoser)() = nullptr;
  /// The first word for each role is shown to people; all are accepted from them. If empty, "PLC" and "HMI" are shown.
  std::span<const RoleName> role_names;
  std::span<const FieldAlias> field_aliases;
};

}  // namespace fieldtap
