// A record is what the decoder produces: a message with its fields, an event, or bytes that could not be decoded.
// Implement RecordSink to receive records.
#pragma once

#include <array>

#include "fieldtap/descriptors.h"
#include "fieldtap/frame.h"
#include "fieldtap/text_buffer.h"

namespace fieldtap {

struct Protocol;

/// The traffic between the two roles of one device. The decoder keeps it, unchanged, for as long as it lives itself.
struct Conversation {
  std::uint32_t id = 0;         ///< dense, from 0
  std::uint32_t device_id = 0;  ///< dense, from 0; equal for conversations with the same device
  const LinkInfo* link = nullptr;
  const Protocol* protocol = nullptr;
  Medium medium = Medium::Can;
  std::string spec;        ///< the --proto that decodes it: "lse:node=1", "modbus-rtu"
  std::string label;       ///< the device, for people: "node 1", "unit 9", "panel"; empty for the link itself
  int address = -1;        ///< the node or unit, if it has one
  bool broadcast = false;  ///< its messages go to every device of this protocol on the link
  std::string server;      ///< on a network: host and port of the side that listens
  std::string client;      ///< on a network: the other side's host; its port changes with each connection
};

/// An entry of a FieldType::Named field.
struct NamedValue {
  enum class Kind : std::uint8_t { Signed, Unsigned, Real, Text };
  std::string_view name;
  Kind kind = Kind::Signed;
  std::int64_t integer = 0;  ///< for Unsigned, the same bits
  double real = 0;
  std::string_view text;
  std::string_view unit;

  double number() const {
    if (kind == Kind::Unsigned) return static_cast<double>(static_cast<std::uint64_t>(integer));
    return kind == Kind::Real ? real : static_cast<double>(integer);
  }
};

/// How the items of a FieldType::Integers field lie in memory, so that a list can be a view on the wire's bytes.
enum class Packing : std::uint8_t { Int64, Octets, BigEndianWords, LowBitFirst };

/// A value and its place. Like the record, it only points at its contents.
struct Field {
  const FieldDef* def;
  union {
    std::int64_t integer;  ///< Integer and Flag
    double real;
    const void* items;  ///< all other types
  };
  std::uint32_t count;   ///< of characters, bytes or list items
  std::uint32_t offset;  ///< within Record::bytes
  std::uint32_t length;  ///< 0 if the value has no place there
  FieldTraits traits;
  Packing packing;

  Field& at(std::size_t first_byte, std::size_t byte_count) {
    offset = static_cast<std::uint32_t>(first_byte);
    length = static_cast<std::uint32_t>(byte_count);
    return *this;
  }
  /// For a field whose traits depend on the message, such as raw data beside the fields made from it.
  Field& with_traits(FieldTraits these) {
    traits = these;
    return *this;
  }

  std::string_view text() const { return {static_cast<const char*>(items), count}; }
  Bytes data() const { return {static_cast<const std::uint8_t*>(items), count}; }
  std::span<const std::string_view> texts() const { return {static_cast<const std::string_view*>(items), count}; }
  std::span<const NamedValue> named() const { return {static_cast<const NamedValue*>(items), count}; }
  std::int64_t item(std::size_t i) const {
    const auto* bytes = static_cast<const std::uint8_t*>(items);
    switch (packing) {
      case Packing::BigEndianWords: return bytes[2 * i] << 8 | bytes[2 * i + 1];
      case Packing::LowBitFirst: return bytes[i / 8] >> (i % 8) & 1;
      case Packing::Octets: return bytes[i];
      case Packing::Int64: break;
    }
    return static_cast<const std::int64_t*>(items)[i];
  }
};

struct Finding {
  const FindingDef* def;
  Severity severity;
  std::string text;  ///< what was seen; the usual cause is the descriptor's advice
};

/// A message, an event or garbage. It is a view: apart from descriptors, link and conversation, what it points to is
/// valid only during the call that delivers it. Building one allocates nothing unless it has findings.
struct Record {
  static constexpr std::size_t kMaxFields = 24;
  static constexpr Nanos kNoLatency = -1;

  std::uint64_t no = 0;
  Nanos time = 0;      ///< of the first frame; of an event, when it happened
  Nanos end_time = 0;  ///< of the last frame
  const Conversation* conversation = nullptr;
  const Protocol* protocol = nullptr;  ///< the conversation's protocol, or its rider
  const TypeDef* type = nullptr;
  Role from = Role::Unknown;
  bool asks = false;          ///< it is a request that needs a response
  bool repeat = false;        ///< a copy of an earlier message, sent because that one got no response
  TypeTraits traits = 0;      ///< the type's, unless this message differs from its kind
  std::uint64_t request = 0;  ///< the `no` of its request; for an event, of the message that it is about
  Nanos latency = kNoLatency;
  std::span<const std::uint64_t> frames;  ///< ascending
  Bytes bytes;                            ///< the whole message, reassembled
  std::string_view source, destination;   ///< on a network: host and port
  std::vector<Finding> findings;

  const LinkInfo& link() const { return *conversation->link; }
  bool is_message() const { return type != &kEvent && type != &kGarbage; }
  std::span<const Field> fields() const { return {fields_.data(), field_count_}; }

  /// Starts over, keeping the memory.
  FIELDTAP_INLINE void reset(const Conversation& of, const TypeDef& kind, Role sender, Nanos first, Nanos last) {
    no = request = 0;
    time = first;
    end_time = last;
    conversation = &of;
    protocol = of.protocol;
    type = &kind;
    traits = kind.traits;
    from = sender;
    asks = repeat = false;
    latency = kNoLatency;
    frames = {};
    bytes = {};
    source = {};
    destination = {};
    if (!findings.empty()) drop_findings();
    field_count_ = 0;
  }

  /// Like assignment, but copies only the fields in use. `move_items(field)` gives the copy's `items` for each field
  /// that is not a number.
  template <class MoveItems>
  FIELDTAP_INLINE void assign(const Record& other, const MoveItems& move_items) {
    no = other.no;
    time = other.time;
    end_time = other.end_time;
    conversation = other.conversation;
    protocol = other.protocol;
    type = other.type;
    from = other.from;
    asks = other.asks;
    repeat = other.repeat;
    traits = other.traits;
    request = other.request;
    latency = other.latency;
    frames = other.frames;
    bytes = other.bytes;
    source = other.source;
    destination = other.destination;
    if (!findings.empty() || !other.findings.empty()) copy_findings(other);
    field_count_ = other.field_count_;
    Field* copy = fields_.data();
    for (const Field& field : other.fields()) {
      *copy = field;
      if (!is_number(field.def->type)) copy->items = move_items(field);
      ++copy;
    }
  }

  Field& add(const Field& field) { return next_field() = field; }
  /// For Integer and Flag.
  FIELDTAP_INLINE Field& add(const FieldDef& def, std::int64_t value) {
    Field& field = add_items(def, nullptr, 0);
    field.integer = value;
    return field;
  }
  Field& add_real(const FieldDef& def, double value) {
    Field& field = add_items(def, nullptr, 0);
    field.real = value;
    return field;
  }
  Field& add_text(const FieldDef& def, std::string_view text) { return add_items(def, text.data(), text.size()); }
  Field& add_data(const FieldDef& def, Bytes data) { return add_items(def, data.data(), data.size()); }
  Field& add_integers(const FieldDef& def, std::span<const std::int64_t> list) {
    return add_items(def, list.data(), list.size());
  }
  Field& add_packed(const FieldDef& def, Bytes packed, std::size_t count, Packing packing) {
    Field& field = add_items(def, packed.data(), count);
    field.packing = packing;
    return field;
  }
  Field& add_texts(const FieldDef& def, std::span<const std::string_view> list) {
    return add_items(def, list.data(), list.size());
  }
  Field& add_named(const FieldDef& def, std::span<const NamedValue> list) {
    return add_items(def, list.data(), list.size());
  }

  void flag(const FindingDef& def, std::string text) { flag(def, def.severity, std::move(text)); }
  void flag(const FindingDef& def, Severity severity, std::string text);

  const Field* find(const FieldDef& def) const {
    for (const Field& field : fields()) {
      if (field.def == &def) return &field;
    }
    return nullptr;
  }
  const Field* find(std::string_view name) const;
  std::int64_t integer(const FieldDef& def, std::int64_t absent = 0) const {
    const Field* field = find(def);
    return field != nullptr ? field->integer : absent;
  }
  bool has(const FindingDef& def) const;
  bool has_finding_of(Severity at_least) const;

  /// Appends the meaning in words. It may hold any text from the wire: escape it for where it goes.
  void summarize(TextBuffer& out) const;
  std::string summary() const;

 private:
  FIELDTAP_INLINE Field& next_field() {
    if (field_count_ == kMaxFields) too_many_fields();
    return fields_[field_count_++];
  }
  FIELDTAP_INLINE Field& add_items(const FieldDef& def, const void* items, std::size_t count) {
    Field& field = next_field();
    field.def = &def;
    field.items = items;
    field.count = static_cast<std::uint32_t>(count);
    field.offset = field.length = 0;
    field.traits = def.traits;
    field.packing = Packing::Int64;
    return field;
  }
  [[noreturn]] static void too_many_fields();
  void drop_findings();
  void copy_findings(const Record& other);

  std::size_t field_count_ = 0;
  std::array<Field, kMaxFields> fields_;
};

class RecordSink {
 public:
  virtual ~RecordSink() = default;
  virtual void on_record(const Record& record) = 0;
  /// An early look at a message whose record comes only with later frames; see DecodeSettings::previews.
  virtual void on_preview(const Record& /*record*/) {}
  /// A hint that a record of this conversation comes soon, so that its state can be fetched into the cache.
  virtual void prefetch(const Conversation& /*conversation*/) const {}
};

}  // namespace fieldtap
