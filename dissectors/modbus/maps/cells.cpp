#include "dissectors/modbus/maps/cells.h"

#include <algorithm>

#include "fieldtap/text.h"

namespace fieldtap::modbus::maps {
namespace {

constexpr bool is_capital(char c) { return c >= 'A' && c <= 'Z'; }
constexpr char in_lower_case(char c) { return is_capital(c) ? static_cast<char>(c | 0x20) : c; }

/// The first of `choices` that passes the test; empty if none does.
template <class Test>
std::string_view first_choice(std::string_view choices, const Test& test) {
  for (std::size_t start = 0, end = 0; end <= choices.size(); ++end) {
    if (end < choices.size() && choices[end] != '|') continue;
    const std::string_view choice(choices.data() + start, end - start);
    if (!choice.empty() && test(choice)) return choice;
    start = end + 1;
  }
  return {};
}

}  // namespace

std::string plain_lower(std::string_view cell) {
  constexpr char32_t kFirstWide = 0xFF01, kLastWide = 0xFF5E;
  std::string plain;
  for (std::size_t at = 0; at < cell.size(); ++at) {
    const bool may_be_wide = cell[at] == '\xEF' && utf8_sequence_length(cell.substr(at)) == 3;
    const char32_t code = may_be_wide ? code_point_of(cell.substr(at, 3)) : 0;
    const bool is_wide = code >= kFirstWide && code <= kLastWide;
    plain += in_lower_case(is_wide ? static_cast<char>(code - kFirstWide + '!') : cell[at]);
    at += is_wide ? 2 : 0;
  }
  return plain;
}

std::string keyword_of(std::string_view cell) {
  std::string word = plain_lower(cell);
  std::erase_if(word, [](char c) { return !is_letter(c) && !is_digit(c); });
  return word;
}

std::string words_of(std::string_view cell) {
  std::string words = " ";
  char before = ' ';
  for (const char c : cell) {
    const bool in_word = is_letter(c) || is_digit(c);
    if (words.back() != ' ' && (!in_word || (is_capital(c) && before >= 'a' && before <= 'z'))) words += ' ';
    if (in_word) words += in_lower_case(c);
    before = c;
  }
  if (words.back() != ' ') words += ' ';
  return words;
}

bool is_any(std::string_view text, std::string_view choices) {
  // This runs several times for each row of a list, so it searches for the text instead of cutting out each choice.
  if (text.empty() || text.find('|') != text.npos) return false;
  for (std::size_t at = choices.find(text); at != choices.npos; at = choices.find(text, at + 1)) {
    const std::size_t end = at + text.size();
    if ((at == 0 || choices[at - 1] == '|') && (end == choices.size() || choices[end] == '|')) return true;
  }
  return false;
}

bool contains_any(std::string_view text, std::string_view choices) {
  return !first_choice(choices, [&](std::string_view choice) { return text.find(choice) != text.npos; }).empty();
}

bool take_prefix(std::string_view& text, std::string_view choices) {
  if (text.empty() || choices.find(text[0]) == choices.npos) return false;
  const std::string_view found =
      first_choice(choices, [&](std::string_view one) { return text[0] == one[0] && text.starts_with(one); });
  text.remove_prefix(found.size());
  return !found.empty();
}

bool take_suffix(std::string_view& text, std::string_view choices) {
  const std::string_view found = first_choice(choices, [&](std::string_view one) { return text.ends_with(one); });
  text.remove_suffix(found.size());
  return !found.empty();
}

void skip_spaces(std::string_view& text) { text.remove_prefix(std::min(text.find_first_not_of(' '), text.size())); }

std::optional<int> take_digits(std::string_view& text) {
  constexpr std::size_t kMaxDigits = 9;
  std::size_t digits = 0;
  int number = 0;
  for (; digits < std::min(text.size(), kMaxDigits) && is_digit(text[digits]); ++digits) {
    number = number * 10 + (text[digits] - '0');
  }
  text.remove_prefix(digits);
  return digits > 0 ? std::optional(number) : std::nullopt;
}

RemarkedCell split_remark(std::string_view cell) {
  const std::size_t open = cell.find('(');
  if (open == cell.npos || open == 0 || cell.find(')') != cell.size() - 1) return {cell, {}};
  return {trim(cell.substr(0, open)), trim(cell.substr(open + 1, cell.size() - open - 2))};
}

bool is_blank(std::string_view cell) {
  if (cell.empty()) return true;
  const bool starts_word = cell[0] >= 'A' && cell[0] <= 'z' && is_letter(cell[0]) && in_lower_case(cell[0]) != 'n';
  if (cell.size() > 4 || is_digit(cell[0]) || starts_word) return false;
  return is_any(to_lower(cell), "-|--|---|----|–|—|/|\\|_|n/a|n.a.|na|none|null|nan|#n/a|无");
}

std::optional<double> parse_number(std::string_view cell) {
  if (cell.empty()) return std::nullopt;
  std::string text = plain_lower(cell);
  std::ranges::replace(text, ',', '.');
  if (text.starts_with("−")) text.replace(0, std::string_view("−").size(), "-");
  return parse_real(text);
}

std::optional<double> take_number(std::string_view& text) {
  const std::size_t length = std::min(text.find_first_not_of(kNumberCharacters), text.size());
  const auto number = parse_number(text.substr(0, length));
  if (number) text.remove_prefix(length);
  return number;
}

std::optional<bool> parse_flag(std::string_view cell) {
  if (cell.empty()) return std::nullopt;
  const std::string word = keyword_of(cell);
  if (is_any(word, "yes|y|true|1|x|ja|j|wahr|on|oui|si|✓|✔|√")) return true;
  if (is_any(word, "no|n|false|0|nein|falsch|off|non")) return false;
  return std::nullopt;
}

std::optional<TableChoice> parse_table(std::string_view cell) {
  const std::string word = keyword_of(cell);
  if (word == "any") return TableChoice{Table::Holding, true};
  if (word == "anybit") return TableChoice{Table::Coils, true};
  if (word.size() > 40) return std::nullopt;
  const bool holding = contains_any(word, "holding|halteregister|hreg|analogoutput|outputregister|保持");
  if (holding && contains_any(word, "input")) return TableChoice{Table::Holding, true};
  if (holding || is_any(word, "4x|4xxxx|4xxxxx|hr|h|hold|ao")) return TableChoice{Table::Holding};
  if (contains_any(word, "coil|spule|discreteoutput|digitaloutput|线圈") || is_any(word, "0x|0xxxx|0xxxxx|c|co|do")) {
    return TableChoice{Table::Coils};
  }
  if (contains_any(word, "discret|diskret|inputstatus|digitalinput|inputbit|离散") ||
      is_any(word, "1x|1xxxx|1xxxxx|di|d")) {
    return TableChoice{Table::Discrete};
  }
  if (contains_any(word, "inputreg|analoginput|eingangsregister|eingaberegister|输入寄存器") ||
      is_any(word, "input|inputs|3x|3xxxx|3xxxxx|ir|i|ireg|ai|readinput|input3x|input04|input4")) {
    return TableChoice{Table::Input};
  }
  return std::nullopt;
}

std::optional<TableChoice> table_of_digit(std::string_view cell) {
  return is_any(cell, "0|1|3|4") ? parse_table(std::string(cell) + "x") : std::nullopt;
}

std::optional<TableChoice> parse_functions(std::string_view cell) {
  bool used[4] = {};
  const auto uses = [&](Table table) -> bool& { return used[static_cast<std::size_t>(table)]; };
  const std::string_view text = split_remark(cell).text;
  const std::string words = words_of(std::ranges::any_of(text, is_digit) ? text : cell);
  for (std::string_view word : split(trim(words), ' ')) {
    const bool hex = take_prefix(word, "0x") || take_suffix(word, "h");
    take_prefix(word, "fc|f");
    if (word.empty() || is_any(word, "r|w|read|write|lesen|schreiben|and|or|und|oder|unction|code")) continue;
    switch (parse_integer(hex ? "0x" + std::string(word) : std::string(word)).value_or(0)) {
      case 1:
      case 5:
      case 15: uses(Table::Coils) = true; break;
      case 2: uses(Table::Discrete) = true; break;
      case 4: uses(Table::Input) = true; break;
      case 3:
      case 6:
      case 10:  // 16 in hexadecimal
      case 16:
      case 22:
      case 23: uses(Table::Holding) = true; break;
      default: return std::nullopt;
    }
  }
  if (uses(Table::Holding)) return TableChoice{Table::Holding, uses(Table::Input)};
  if (uses(Table::Input)) return TableChoice{Table::Input};
  if (uses(Table::Coils)) return TableChoice{Table::Coils, uses(Table::Discrete)};
  return uses(Table::Discrete) ? std::optional(TableChoice{Table::Discrete}) : std::nullopt;
}

std::optional<TableChoice> table_in_heading(std::string_view heading) {
  // "Inputs" alone is as likely a group of registers that report the device's terminals.
  static constexpr std::pair<std::string_view, Table> kPhrases[] = {
      {" holding| halteregister| fc03 | fc3 | fc 03 | fc 3 | code 03 | code 0x03 | function 03 | 4xxxx|保持寄存器",
       Table::Holding},
      {" input reg| inputreg| eingangsregister| fc04 | fc4 | fc 04 | fc 4 | code 04 | code 0x04 | function 04 | "
       "3xxxx|输入寄存器",
       Table::Input},
      {" coils | read coil| coil status | coil reg| discrete output| fc01 | fc1 ", Table::Coils},
      {" discrete input| discreteinput| input bits | input status | fc02 | fc2 ", Table::Discrete}};
  const std::string words = words_of(heading);
  std::optional<TableChoice> found;
  for (const auto& [phrases, table] : kPhrases) {
    if (!contains_any(words, phrases)) continue;
    if (found) return std::nullopt;
    found = TableChoice{table};
  }
  return found;
}

std::optional<Access> parse_access(std::string_view cell) {
  // The W of "R (W)" is not a remark.
  const RemarkedCell parts = split_remark(cell);
  const std::string word = keyword_of(parts.remark.size() > 1 ? parts.text : cell);
  if (is_any(word, "r|ro|rd|read|readonly|lesen|nurlesen|只读")) return Access{true, false};
  if (is_any(word, "w|wo|write|writeonly|schreiben|nurschreiben|只写")) return Access{false, true};
  if (is_any(word, "rw|wr|readwrite|readandwrite|writeread|lesenschreiben|读写")) return Access{};
  return std::nullopt;
}

std::optional<Order> parse_order(std::string_view cell, bool of_words) {
  const std::string word = keyword_of(cell);
  const bool little = contains_any(word, "little") || is_any(word, "le|lsb|lsbfirst|intel");
  if (is_any(word, "dcba|lele|hgfedcba|4321|0123")) return Order{true, true};
  if (is_any(word, "badc|lebe|ba|badcfehg|2143|2301|sb")) return Order{true, false};
  if (is_any(word, "cdab|bele|ghefcdab|3412|1032|sw|swap|swapped|lsw|lswmsw|lowhigh|lohi|lh") ||
      contains_any(word, "lswfirst|lowword|lowfirst|lsrf")) {
    return Order{false, true};
  }
  // Letters are exact, whatever words come with them.
  for (const std::string_view letters : {"abcd", "cdab", "badc", "dcba"}) {
    if (word.size() > 4 && (word.starts_with(letters) || word.ends_with(letters))) return parse_order(letters);
  }
  if (contains_any(word, "swap")) {
    if (word.starts_with("no")) return Order{};
    const bool bytes = contains_any(word, "byte"), words = contains_any(word, "word");
    // "Little endian byte swap" is the common name of CDAB.
    return Order{bytes != little, (words || !bytes) != little};
  }
  if (little) return Order{!of_words && !contains_any(word, "word"), true};
  if (contains_any(word, "big|mswfirst|highword|highfirst|msrf") ||
      is_any(word, "abcd|bebe|ab|abcdefgh|1234|3210|be|msb|msbfirst|msw|mswlsw|highlow|hilo|hl|motorola|normal")) {
    return Order{};
  }
  return std::nullopt;
}

std::optional<BitRange> parse_bits(std::string_view cell) {
  constexpr int kLastBit = 63;
  std::string lower = to_lower(cell);
  std::erase_if(lower, [](char c) { return c == ' ' || c == '[' || c == ']' || c == '(' || c == ')' || c == '_'; });
  std::string_view text = lower;
  take_prefix(text, "bits|bit|b|.");
  const auto first = take_digits(text);
  auto last = first;
  if (take_prefix(text, "-|~|...|..|:|–|…|to")) {
    take_prefix(text, "bit|b");
    last = take_digits(text);
  }
  if (!first || !last || !text.empty() || std::max(*first, *last) > kLastBit) return std::nullopt;
  return BitRange{std::min(*first, *last), std::abs(*last - *first) + 1};
}

std::optional<BitRange> bits_within(std::string_view text) {
  const std::string lower = to_lower(text);
  for (std::size_t at = lower.find("bit"); at != lower.npos; at = lower.find("bit", at + 1)) {
    const std::size_t end = std::min(lower.find_first_not_of("0123456789 -~", at + 3), lower.size());
    std::string_view words = std::string_view(lower).substr(at, end - at);
    while (take_suffix(words, " |-|~")) continue;
    // The "bit" of "16 bit 2's complement" is part of a width.
    std::string_view before = std::string_view(lower).substr(0, at);
    const bool starts_word = at == 0 || (!is_letter(before.back()) && !is_digit(before.back()));
    const auto bits = starts_word && !take_suffix(before, "16 |32 |16-|32-") ? parse_bits(words) : std::nullopt;
    if (bits && bits->first + bits->count <= 16) return bits;
  }
  return std::nullopt;
}

}  // namespace fieldtap::modbus::maps
