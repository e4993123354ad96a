#pragma once

#include <memory>
#include <optional>

#include "dissectors/value.h"

namespace fieldtap {

/// What a character display shows, shifts applied.
struct LcdView {
  int rows = 0, columns = 0;
  std::vector<std::string> text;  ///< UTF-8, a string a row, a character a cell
  ByteVector codes;               ///< the controller's character codes, row by row; 0..15 are the user glyphs
  std::array<std::array<std::uint8_t, 8>, 8> glyphs{};  ///< pixel rows from the top; bit 4 is the leftmost pixel
  bool display_on = true;
  bool cursor = false, blink = false;
  int cursor_row = -1, cursor_column = -1;  ///< from 0; -1 while it is outside the visible cells
  double backlight = 1;                     ///< 0..1
};

/// A LED or key.
struct Indicator {
  int id = 0;
  std::string name;  ///< as Endpoint::press takes it
  bool on = false;
};

struct TableRow {
  std::string key;   ///< "104", "4600:0"
  std::string name;  ///< from a map, if there is one
  Value value;
  std::string unit;
};

struct DeviceTable {
  std::string name;  ///< its key in `state --format json`: "vars", "holding"
  std::vector<TableRow> rows;
};

/// A device's state in terms that need no knowledge of its protocol.
struct DeviceView {
  std::string proto;
  std::string title;                                      ///< "LSE terminal, node 1"
  std::vector<std::pair<std::string, Value>> properties;  ///< each a key in `state --format json`
  std::optional<LcdView> lcd;
  std::optional<std::vector<Indicator>> leds, keys;
  std::vector<DeviceTable> tables;
};

/// What a device showed and held, from the records of its conversations. It applies only what the device would have
/// accepted.
class Mirror {
 public:
  virtual ~Mirror() = default;
  /// Gets every record of the device, events and broadcasts too, and may rely on nothing else.
  virtual void apply(const Record& record) = 0;
  /// Cheap, since the window takes thousands of snapshots: large tables share their unchanged parts.
  virtual std::unique_ptr<Mirror> clone() const = 0;
  virtual DeviceView view() const = 0;
};

}  // namespace fieldtap
