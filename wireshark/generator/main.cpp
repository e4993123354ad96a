// Joins the Lua modules and the generated tables into plug-ins that are one file each.
#include <fmt/core.h>

#include <fstream>
#include <set>

#include "capture/text_file.h"
#include "tables.h"

namespace fieldtap::wireshark {
namespace {

constexpr std::string_view kHead =
    R"(-- fieldtap's {0} dissector for Wireshark 4.0 and later. MIT licence.
-- Generated: do not edit. Change wireshark/src or the C++ descriptors, then run
--   cmake --build build --target plugins

local modules = {{}}
local function import(name) return modules[name] end
)";

class Bundle {
 public:
  Bundle(std::string sources, std::string_view plugin)
      : sources_(std::move(sources)), plugin_(plugin), text_(fmt::format(kHead, plugin)) {
    add(plugin_ + "/plugin");
  }

  const std::string& text() const { return text_; }

 private:
  /// Appends a module, after those that it imports.
  void add(const std::string& name) {
    if (!added_.insert(name).second) return;
    const std::string source =
        name == "tables" ? tables_of(plugin_) : read_text_file(sources_ + "/" + name + ".lua.in");
    constexpr std::string_view kImport = "import(\"";
    for (std::size_t at = 0; (at = source.find(kImport, at)) != std::string::npos;) {
      at += kImport.size();
      add(source.substr(at, source.find('"', at) - at));
    }
    text_ += fmt::format("\nmodules[\"{}\"] = (function()\n{}end)()\n", name, source);
  }

  std::string sources_, plugin_, text_;
  std::set<std::string> added_;
};

void write_plugins(const std::string& sources, const std::string& destination) {
  for (const std::string_view plugin : {"lse", "vippanel", "trilys"}) {
    const Bundle bundle(sources, plugin);
    const std::string path = fmt::format("{}/{}.lua", destination, plugin);
    std::ofstream file(path);
    if (!(file << bundle.text() << std::flush)) throw Error(path + ": cannot be written; check its folder");
  }
}

}  // namespace
}  // namespace fieldtap::wireshark

int main(int argc, char** argv) {
  try {
    if (argc != 3) throw fieldtap::Error("give the folder of the modules, and the one for the plug-ins");
    fieldtap::wireshark::write_plugins(argv[1], argv[2]);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "make_plugins: %s\n", error.what());
    return 2;
  }
}
