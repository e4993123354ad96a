#include "analysis/maps/map_summary.h"

#include <fmt/core.h>

#include "analysis/maps/lse_map_summary.h"
#include "analysis/maps/map_source.h"
#include "analysis/maps/register_csv.h"
#include "analysis/output/counts.h"
#include "dissectors/canopen/dictionary/dictionary.h"
#include "dissectors/canopen/standard/code_names.h"
#include "dissectors/modbus/maps/register_list.h"
#include "dissectors/modbus/protocol.h"
#include "fieldtap/registry.h"
#include "fieldtap/text.h"

namespace fieldtap {
namespace {

void append_list(TextBuffer& out, std::string_view heading, const std::vector<std::string>& lines) {
  if (!lines.empty()) out << '\n' << heading << '\n';
  for (const std::string& line : lines) out << "  " << printable(line) << '\n';
}

void append_register_list(TextBuffer& out, const modbus::maps::RegisterList& list, std::vector<std::string> guesses) {
  out << "a register list with " << counted(list.map->all().size(), "value") << "\n\n";
  append_register_table(out, list.map->all());
  append_list(out, "Columns", list.columns);
  guesses.insert(guesses.end(), list.guesses.begin(), list.guesses.end());
  append_list(out, "Guesses", guesses);
  std::vector<std::string> skipped;
  skipped.reserve(list.skipped.size() + 1);
  for (const auto& row : list.skipped) skipped.push_back(fmt::format("{}: {}", row.place, row.problem));
  if (list.skipped_count > skipped.size())
    skipped.push_back(fmt::format("and {} more", list.skipped_count - skipped.size()));
  append_list(out, "Skipped rows", skipped);
}

void append_dictionary(TextBuffer& out, const canopen::Dictionary& dictionary) {
  out << "an EDS or DCF with " << counted(dictionary.entries().size(), "value");
  out << (dictionary.node() != 0 ? fmt::format(", for node {}\n\n", dictionary.node()) : ", for every node\n\n");
  for (const canopen::Entry& entry : dictionary.entries()) {
    const char* access = !entry.writable ? "ro" : entry.readable ? "rw" : "wo";
    out << fmt::format("{:<8} {}  {}\n", canopen::key_text(entry.key), access, printable(entry.name));
  }
}

}  // namespace

void append_map_summary(TextBuffer& out, const std::string& argument) {
  std::vector<std::string> doubts;
  const MapSource source = read_map_source(argument, &doubts);
  const std::vector<std::string> of_encoding = doubts;
  // A register list is shown with the notes of its reader, which its map does not keep.
  std::shared_ptr<const NameMap> map;
  for (const Protocol* protocol : all_protocols()) {
    if (map || protocol->read_map == nullptr) continue;
    if (protocol != &modbus::protocol()) {
      map = protocol->read_map(source);
    } else if (const auto list = modbus::maps::read_register_list(source)) {
      return append_register_list(out << printable(source.path) << ": ", *list, of_encoding);
    }
  }
  if (!map) map = read_map(source);  // for its error
  out << printable(source.path) << ": ";
  if (const auto* dictionary = dynamic_cast<const canopen::Dictionary*>(map.get())) {
    append_dictionary(out, *dictionary);
  } else if (const auto easy_map = std::dynamic_pointer_cast<const lse::EasyMap>(map)) {
    append_lse_map(out, easy_map);
  }
  append_list(out, "Warnings", doubts);
}

void append_map_as_csv(TextBuffer& out, const std::string& argument, std::vector<std::string>& doubts) {
  const MapSource source = read_map_source(argument, &doubts);
  const auto map = std::dynamic_pointer_cast<const modbus::RegisterMap>(read_map(source));
  if (!map)
    throw Error(fmt::format("{}: only a Modbus register list can be written as CSV; leave out --format", source.path));
  append_register_csv(out, map->all());
}

}  // namespace fieldtap
