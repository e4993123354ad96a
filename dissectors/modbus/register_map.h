// Names, types and scales for registers and bits.
#pragma once

#include <deque>

#include "dissectors/modbus/pdu.h"
#include "dissectors/settings.h"
#include "dissectors/value.h"

namespace fieldtap::modbus {

/// One row of a map.
struct Register {
  enum class Kind : std::uint8_t { Unsigned, Signed, Float, Text };
  static constexpr int kAnyUnit = -1;

  std::string name;
  std::string unit;  ///< of measure
  double scale = 1;
  int unit_id = kAnyUnit;
  std::uint16_t address = 0;
  std::uint16_t size = 2;       ///< in bytes; a text's may be odd
  std::uint16_t mask = 0xFFFF;  ///< of a bit or byte within one register
  Table table = Table::Holding;
  Kind kind = Kind::Unsigned;
  bool swap_bytes = false, swap_words = false;
  bool readable = true, writable = true;

  /// Of registers or bits.
  std::size_t count() const { return (size + 1U) / 2; }
  bool partial() const { return mask != 0xFFFF; }
  bool applies_to(int id) const { return unit_id == kAnyUnit || unit_id == id; }

  /// From count() words. A text is kept in `text`.
  NamedValue decode(std::span<const std::uint16_t> words, std::string& text) const;
  /// Into count() words, whose other bits stay. Throws Error for a value that does not fit.
  void encode(const Value& value, std::span<std::uint16_t> words) const;
};

class RegisterMap final : public NameMap {
 public:
  explicit RegisterMap(std::vector<Register> registers);

  /// By table and address.
  std::span<const Register> all() const { return registers_; }
  /// Those that begin at `address` or later in `table`, and then the later tables'.
  std::span<const Register> from(Table table, std::uint16_t address) const;

 private:
  std::vector<Register> registers_;
};

/// All the maps in force. Where two name the same thing, the first wins.
class Names {
 public:
  Names() = default;
  Names(const NameMaps& maps, bool emac200);

  bool empty() const { return maps_.empty(); }
  /// Null if no map has the name for this unit, which may be Register::kAnyUnit.
  const Register* find(std::string_view name, int unit) const;
  /// The same, but throws an Error that suggests a name.
  const Register& get(std::string_view name, int unit) const;
  /// For Register::kAnyUnit, those of all units.
  std::vector<const Register*> of_unit(int unit) const;

  struct Values {
    std::vector<NamedValue> list;
    std::deque<std::string> texts;
  };
  /// Replaces `out` by the values that lie wholly within `block`.
  void decode(int unit, const Block& block, bool written, Values& out) const;

 private:
  std::vector<std::shared_ptr<const RegisterMap>> maps_;
};

/// Null if the text has no header row with a name and an address or reference. Throws Error, naming the line.
std::shared_ptr<const RegisterMap> read_register_map(const MapSource& source);
std::shared_ptr<const RegisterMap> emac200_map();

}  // namespace fieldtap::modbus
