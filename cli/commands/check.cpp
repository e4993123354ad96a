#include <optional>
#include <utility>

#include "analysis/check/report_formats.h"
#include "analysis/diagnosis/diagnose.h"
#include "analysis/maps/map_check.h"
#include "analysis/output/output.h"
#include "analysis/relay/record_relay.h"
#include "cli/html_check.h"
#include "cli/input.h"
#include "cli/selection.h"
#include "cli/settings.h"
#include "cli/standard_error.h"
#include "fieldtap/text.h"

namespace fieldtap::cli {
namespace {

/// Passes each record to two checkers: one for the whole capture, and one behind the filter.
class RecordTee final : public RecordSink {
 public:
  RecordTee(RecordSink& whole, RecordSink& filtered) : whole_(whole), filtered_(filtered) {}
  void on_record(const Record& record) override {
    whole_.on_record(record);
    filtered_.on_record(record);
  }

 private:
  RecordSink &whole_, &filtered_;
};

void print_report(const Report& report, const Arguments& arguments, Severity fail_on,
                  const std::optional<HtmlCheck>& html) {
  const std::string format = arguments.text("--format");
  Output output;
  if (html) {
    output.buffer() << html->page(report);
  } else if (format == "json") {
    append_report_json(output.buffer(), report, fail_on);
  } else if (format == "junit") {
    output.buffer() << report_as_junit(report, "fieldtap check " + join(arguments.all("INPUT"), " "), fail_on);
  } else {
    output.wrap_to_terminal();
    append_report_text(output.buffer(), report, output.wants_colour(), arguments.has("--all"), output.width());
  }
  output.flush_last();
}

int run_check(const Arguments& arguments) {
  const Profile profile = profile_from(arguments);
  const std::uint32_t bitrate =
      arguments.has("--bitrate") ? parse_bitrate(arguments.text("--bitrate")) : profile.bitrate;
  const Severity fail_on = arguments.text("--fail-on") == "warning" ? Severity::Warning : Severity::Error;
  Checker checker, matching;
  Selection selection(arguments, matching);
  Input input(arguments.all("INPUT"), arguments, profile.settings);
  input.show_progress = true;
  RecordTee both(checker, selection.attach(input));
  RecordSink& checkers = selection.selects() ? static_cast<RecordSink&>(both) : checker;
  std::optional<HtmlCheck> html;
  if (arguments.text("--format") == "html") html.emplace(arguments.all("INPUT"), profile.settings, checkers);
  MapCheck maps(profile.settings.maps, html ? *html : checkers);
  RecordRelay relay(maps.sink());
  if (!selection.selects()) input.relay = &relay;  // a filter reads the latest frames
  Decoder decoder(profile.settings, relay);
  input.decode(decoder);
  print_warnings(maps.doubts());

  Report report = checker.report(decoder.totals(), bitrate);
  if (selection.selects()) {
    selection.warn_if_empty();
    const Report whole = std::exchange(report, matching.report(decoder.totals(), bitrate));
    diagnosis::narrow_diagnosis(report, whole);
  }
  print_report(report, arguments, fail_on, html);
  return report.fails(fail_on) ? kExitFaultFound : kExitSuccess;
}

}  // namespace

Command check_command() {
  Command command{"check", "find faults and their causes, and show link statistics", {}, {}, run_check};
  command.examples = {
      {"check machine.pcapng", "show the verdict, the likely causes of any faults, and statistics"},
      {"check can:can0 --duration 60 --bitrate 500k", "check a live bus for one minute, and show the bus load"},
      {"check run.pcapng --format junit --fail-on warning", "use a capture as a test in CI"},
      {"check machine.pcapng --format html > report.html", "write a report with charts for a vendor or colleague"}};
  return command.with(input_parameters())
      .with({{"--format",
              "FORMAT",
              "output format; default: text",
              Parameter::Optional,
              {"text", "json", "junit", "html"}},
             {"--fail-on",
              "SEVERITY",
              "error: exit with 1 if the verdict is FAULTY; warning: also if it is SUSPECT; default: error",
              Parameter::Optional,
              {"error", "warning"}},
             {"--bitrate", "RATE",
              "the bit rate, such as 500k or 9600; needed for the bus load if the capture does not contain it"},
             {"--filter", "EXPR", "check only the records that match"},
             {"--all", "", "list all causes, findings and conversations, not only the first few"},
             {"-v,--verbose", "", "show how a log file was interpreted"}})
      .with(span_parameters())
      .with(protocol_parameters());
}

}  // namespace fieldtap::cli
