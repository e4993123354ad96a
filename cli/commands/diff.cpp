#include "analysis/diff/diff.h"

#include "analysis/output/output.h"
#include "cli/input.h"
#include "cli/selection.h"
#include "cli/settings.h"
#include "fieldtap/text.h"

namespace fieldtap::cli {
namespace {

/// A trace, with the input and the decoder that its messages point into.
struct DiffSide {
  DiffSide(const std::string& name, const Arguments& arguments, const DecodeSettings& settings, const Filter& filter)
      : trace(arguments.list("--ignore")),
        selection(arguments, filter, trace),
        input({arguments.text(name)}, arguments, settings),
        decoder(settings, selection.attach(input)) {
    input.show_progress = true;
    input.on_origin = [this](Nanos origin) { trace.origin = origin; };
  }

  Trace trace;
  Selection selection;
  Input input;
  Decoder decoder;
};

void print_result(const DiffResult& result, const Arguments& arguments) {
  constexpr std::size_t kMaxShownByDefault = 50;
  Output output;
  try {
    if (arguments.text("--format") == "json") {
      print_diff_json(output, result);
    } else {
      output.wrap_to_terminal();
      print_diff_text(output, result, arguments.has("--all") ? result.differences.size() : kMaxShownByDefault);
    }
    output.flush();
  } catch (const OutputClosed&) {
    // The reader has closed the pipe, as `head` does. The exit status is still the verdict.
  }
}

int run_diff(const Arguments& arguments) {
  const DecodeSettings settings = profile_from(arguments).settings;
  const std::optional<Nanos> tolerance = arguments.duration("--latency");
  if (arguments.text("A") == "-" && arguments.text("B") == "-")
    throw Error("only one of A and B can be standard input");
  const Filter filter = filter_from(arguments);
  DiffSide a("A", arguments, settings, filter), b("B", arguments, settings, filter);
  a.input.decode(a.decoder);
  b.input.decode(b.decoder);
  if (a.trace.conversations().empty() && b.trace.conversations().empty()) {
    if (!a.selection.why_empty().empty()) throw Error("there is nothing to compare: " + a.selection.why_empty());
    throw Error("neither capture contains any messages; run `fieldtap check` on them to see why");
  }

  const DiffResult result = diff_traces(a.trace, b.trace, tolerance);
  print_result(result, arguments);
  return result.differences.empty() ? kExitSuccess : kExitFaultFound;
}

}  // namespace

Command diff_command() {
  Command command{"diff", "compare two captures message by message", {}, {}, run_diff};
  command.examples = {
      {"diff before.pcapng after.pcapng", "list added, missing and changed messages; times and counters are ignored"},
      {"diff a.log b.log --ignore lse.value --latency 20ms",
       "ignore the values, but report response times that differ by more than 20 ms"}};
  return command
      .with({{"A", "", "the reference capture", Parameter::Required},
             {"B", "", "the capture to compare with it", Parameter::Required},
             {"--ignore", "FIELD", "do not compare this field (value, lse.value) or message type; may be repeated",
              Parameter::Any},
             {"--latency", "TOLERANCE", "also report response times that differ by more than this, such as 20ms"},
             {"--filter", "EXPR", "compare only the records that match"},
             {"--format", "FORMAT", "output format; default: text", Parameter::Optional, {"text", "json"}},
             {"--all", "", "list all differences, not only the first 50"}})
      .with(protocol_parameters());
}

}  // namespace fieldtap::cli
