// CAN frames in a table with a row of titles, as IXXAT's, python-can's and most loggers' CSV:
//   "Time";"Identifier (hex)";"Format";"Flags";"Data (hex)"
//   "00:00:00.01";"605";"Std";"";"40 A2 23 01 00 00 00 00 "
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "capture/files/can_codes.h"
#include "capture/files/logs/base64.h"
#include "capture/files/logs/byte_runs.h"
#include "capture/files/logs/can/can_columns.h"
#include "capture/files/logs/can/can_ids.h"
#include "capture/files/logs/log_clock.h"
#include "capture/files/logs/log_parser.h"
#include "capture/socket_can.h"

namespace fieldtap::files::logs {
namespace {

bool says_yes(std::string_view cell) {
  return cell == "1" || equal_ignoring_case(cell, "true") || equal_ignoring_case(cell, "wahr") ||
         equal_ignoring_case(cell, "yes") || equal_ignoring_case(cell, "x");
}

class CanTableParser final : public LogParser {
 public:
  using LogParser::LogParser;

  /// The first pass finds the number bases and the unit of time, which the second needs.
  void preview(std::string_view head) override {
    for (const Pass pass : {Pass::Styles, Pass::Count}) {
      pass_ = pass;
      in_sample = {};
      rows_ = 0;
      for_each_line(head, [this](std::string_view line) {
        Frame frame;
        const Line result = parse(line, frame);
        rows_ += result != Line::Skipped ? 1 : 0;
        in_sample.frames += result == Line::Frame ? 1 : 0;
      });
      if (!std::exchange(columns_, std::nullopt)) break;
    }
    if (2 * in_sample.frames < rows_ || 2 * id_like_ < in_sample.frames) in_sample.frames = 0;
    in_sample.proven = in_sample.frames;
    clock_.choose();
    pass_ = Pass::Read;
  }

  Line parse(std::string_view line, Frame& frame) override {
    if (columns_ && parse_row(line, *columns_, frame)) return can_frame(frame);
    if (auto titles = parse_can_titles(line)) {
      columns_ = std::move(titles);
      return Line::Skipped;
    }
    const bool is_row = columns_ && cells_.size() > std::max(columns_->id, columns_->data) &&
                        std::any_of(line.begin(), line.end(), is_digit) && !line.starts_with("# ");
    return is_row ? Line::Unreadable : Line::Skipped;
  }

  std::string description() const override {
    return fmt::format("a table of CAN frames, with ids in {}; {}", ids_are_decimal_ ? "decimal" : "hex",
                       counts_ticks_ && tick_ != 0 ? "times in steps of " + format_duration(tick_) : clock_.describe());
  }

 private:
  enum class Pass : std::uint8_t { Styles, Count, Read };

  std::string_view cell(std::size_t column) const { return column < cells_.size() ? cells_[column] : ""; }

  /// The cell's only token, if it is a number.
  const Token* number_in(std::size_t column) {
    tokens_.cut(cell(column));
    const TokenSpan tokens = tokens_.all();
    return tokens.size() == 1 && tokens[0].kind == Token::Number ? tokens.data() : nullptr;
  }

  bool parse_row(std::string_view line, const CanColumns& columns, Frame& frame) {
    split_row(line, columns.separator, cells_);
    read_flags(columns, frame.can);
    const Token* const id = number_in(columns.id);
    if (id == nullptr) return false;
    if (pass_ == Pass::Styles) {
      ids_.count(*id);
      id_like_ += id->marked_hex || id->text.size() >= 3 || columns.length != CanColumns::kNone ? 1 : 0;
    }
    ids_are_decimal_ = columns.decimal_ids.value_or(ids_.is_decimal());
    if (!ids_.read(*id, ids_are_decimal_, frame.can) || !read_data(columns, frame.can)) return false;
    if (columns.extended != CanColumns::kNone)
      frame.can.extended = frame.can.id > kCanStandardIdMask || says_yes(cell(columns.extended));
    if (!read_time(columns, frame)) return false;
    const std::string_view bus = cell(columns.bus);
    const auto channel = parse_digits(bus.substr(bus.find_last_not_of("0123456789") + 1), 10);
    if (pass_ != Pass::Read) return true;
    LinkInfo& link = links_.can_channel(channel.value_or(0));
    link.timed = counts_ticks_ ? tick_ != 0 : clock_.is_exact();
    frame.link = &link;
    return true;
  }

  void read_flags(const CanColumns& columns, CanHeader& can) const {
    can.remote = says_yes(cell(columns.remote));
    can.error = says_yes(cell(columns.error));
    const auto starts = [](std::string_view text, std::string_view word) {
      return equal_ignoring_case(text.substr(0, word.size()), word);
    };
    for (const std::size_t column : columns.flags) {
      can.extended = can.extended || starts(cell(column), "ext");
      can.remote = can.remote || starts(cell(column), "rtr") || starts(cell(column), "remote");
    }
  }

  bool read_data(const CanColumns& columns, CanHeader& can) {
    std::optional<std::uint32_t> length;
    if (const Token* const stated = number_in(columns.length)) length = stated->decimal().value_or(stated->value);
    data_.clear();
    if (can.remote) {
      can.remote_length = length_of_code(length.value_or(0), false);
      return true;
    }
    if (columns.byte_a_cell) {
      for (std::size_t i = 0; i < length.value_or(kMaxCanDataSize) && !cell(columns.data + i).empty(); ++i) {
        if (!append_cell(columns, columns.data + i, false)) return false;
      }
    } else if (!(columns.base64 && append_base64(cell(columns.data), data_) && data_.size() == length)) {
      data_.clear();
      if (!append_cell(columns, columns.data, true)) return false;
    }
    if (length && *length < data_.size() && data_.size() == kMaxCanDataSize) data_.resize(*length);
    can.fd = data_.size() > kMaxCanDataSize;
    if (!length) return length_of_code(code_of_length(data_.size()), true) == data_.size();
    return *length == data_.size() || length_of_code(*length, can.fd) == data_.size();
  }

  bool append_cell(const CanColumns& columns, std::size_t column, bool may_be_unbroken) {
    tokens_.cut(cell(column));
    TokenSpan tokens = tokens_.all();
    if (!tokens.empty() && tokens[0].text == "x") tokens = tokens.subspan(1);
    const auto all_are = [tokens](Spelling spelling) {
      return std::all_of(tokens.begin(), tokens.end(),
                         [spelling](const Token& token) { return is_spelled(token, spelling); });
    };
    const bool unbroken = may_be_unbroken && tokens.size() == 1 && all_are(Spelling::Blob);
    if (pass_ == Pass::Styles && !unbroken) {
      has_hundreds_ = has_hundreds_ || (all_are(Spelling::Decimal) && !all_are(Spelling::Unpadded));
      has_hex_ = has_hex_ || !all_are(Spelling::Decimal);
    }
    const bool decimal = columns.decimal_data.value_or(!has_hex_ && (has_hundreds_ || ids_are_decimal_));
    const Spelling spelling = decimal && all_are(Spelling::Decimal) ? Spelling::Decimal
                              : unbroken                            ? Spelling::Blob
                                                                    : Spelling::Unpadded;
    if (!all_are(spelling)) return false;
    append_run(tokens, spelling, data_);
    return true;
  }

  bool read_time(const CanColumns& columns, Frame& frame) {
    const std::string_view text = cell(columns.time);
    const bool whole_number = !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
    if (pass_ == Pass::Styles) {
      counts_ticks_ = (counts_ticks_ || in_sample.frames == 0) && whole_number;
      // Without a unit in the title, only a count since 1970 can be recognised, by its length.
      const Nanos since_1970 = text.size() == 13   ? kMillisecond
                               : text.size() == 16 ? kMicrosecond
                               : text.size() == 19 ? 1
                                                   : 0;
      tick_ = columns.time_unit != 0 ? columns.time_unit : since_1970;
      return true;
    }
    if (counts_ticks_) {
      const std::optional<Nanos> time =
          tick_ != 0 ? parse_time(text.substr(0, 18), text.size() > 18 ? 10 * tick_ : tick_) : 0;
      frame.time = time.value_or(0);
      return time.has_value();
    }
    clock_.real_unit = columns.time_unit;
    // A spreadsheet writes a decimal comma, and no fraction where it is zero.
    stamp_.assign(text).append(whole_number ? ".0" : "");
    std::replace(stamp_.begin(), stamp_.end(), ',', '.');
    // Python writes small numbers with an exponent.
    const bool has_exponent = std::any_of(text.begin(), text.end(), [](char c) { return c == 'e' || c == 'E'; });
    if (const auto real = has_exponent ? parse_real(stamp_) : std::nullopt) stamp_ = fmt::format("{:.9f}", *real);
    tokens_.cut(stamp_);
    if (!clock_.read(tokens_.all()) && clock_.is_exact()) return false;
    if (pass_ == Pass::Count) clock_.count_frame();
    frame.time = clock_.now();
    return true;
  }

  Pass pass_ = Pass::Read;
  std::optional<CanColumns> columns_;
  std::vector<std::string_view> cells_;
  Tokens tokens_;
  LogClock clock_;
  std::string stamp_;
  CanIdStyle ids_;
  std::size_t rows_ = 0, id_like_ = 0;
  Nanos tick_ = 0;
  bool ids_are_decimal_ = false, has_hundreds_ = false, has_hex_ = false, counts_ticks_ = false;
};

}  // namespace

const TextFormat kCanTableFormat{nullptr, create_parser<CanTableParser>};

}  // namespace fieldtap::files::logs
