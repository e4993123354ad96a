#include "analysis/catalogue.h"
#include "analysis/output/output.h"
#include "cli/command.h"

namespace fieldtap::cli {
namespace {

int run_fields(const Arguments& arguments) {
  Output output;
  const auto append = arguments.text("--format") == "json" ? append_catalogue_json : append_catalogue_text;
  append(output.buffer(), arguments.text("PROTO"));
  output.flush();
  return kExitFine;
}

}  // namespace

Command fields_command() {
  return {"fields",
          "list the types, fields and findings that filters and columns can name",
          {{"PROTO", "", "only this protocol's"},
           {"--format", "FORMAT", "text unless told", Parameter::Optional, {"text", "json"}}},
          {{"fields modbus", "the types, fields and findings of Modbus"}},
          run_fields};
}

}  // namespace fieldtap::cli
