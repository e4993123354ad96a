#include "analysis/output/json.h"
#include "analysis/relay/record_relay.h"
#include "cli/input.h"
#include "cli/record_printer.h"
#include "cli/selection.h"
#include "cli/settings.h"
#include "replay/scenario/transcriber.h"

namespace fieldtap::cli {
namespace {

class FramePrinter final : public FrameSink {
 public:
  explicit FramePrinter(bool as_json) : as_json_(as_json) {
    if (!as_json) output.wrap_to_terminal();
  }

  void on_frame(const Frame& frame) override {
    if (as_json_) {
      append_json(output.buffer(), frame);
      output.buffer() << '\n';
    } else {
      append_frame_line(output.buffer(), frame, origin == kNever ? frame.time : origin);
    }
    output.flush_if_full();
  }

  Output output;
  Nanos origin = kNever;

 private:
  bool as_json_;
};

void print_frames(const Arguments& arguments, const DecodeSettings& settings) {
  const std::string format = arguments.text("--format", "text");
  if (format != "text" && format != "jsonl")
    throw Error("--frames supports only text and jsonl; for other formats, use `fieldtap convert`");
  if (arguments.has("--filter"))
    throw Error("--filter cannot be used with --frames, because it selects records, not frames");
  if (arguments.has("--from") || arguments.has("--to")) {
    throw Error("--from and --to cannot be used with --frames, because they select records, not frames");
  }
  FramePrinter printer(format == "jsonl");
  Input input(arguments.all("INPUT"), arguments, settings);
  input.on_origin = [&](Nanos origin) { printer.origin = origin; };
  input.on_idle = [&] { printer.output.flush(); };
  input.read(printer);
  printer.output.flush();
}

void print_records(const Arguments& arguments, const DecodeSettings& settings) {
  const Filter filter = filter_from(arguments);
  RecordPrinter printer(arguments);
  RecordRelay relay(printer);
  Selection selection(arguments, filter, relay);
  Input input(arguments.all("INPUT"), arguments, settings);
  input.on_origin = [&](Nanos origin) { printer.set_origin(origin); };
  input.on_idle = [&] { printer.output().flush(); };
  input.show_progress = !printer.output().is_terminal();
  if (arguments.has("--columns")) {
    // Columns can come from the latest frames, so they are not printed on another thread.
    input.observer = selection.frames().get();
    printer.set_capture(selection.frames().get());
  } else {
    input.relay = &relay;
  }
  Decoder decoder(settings, selection.attach(input));
  input.decode(decoder);
  printer.output().flush();
  selection.warn_if_empty();
}

void print_scenario(const Arguments& arguments, const DecodeSettings& settings) {
  // The transcriber filters for itself, since it learns from the records that it leaves out.
  const auto frames = std::make_shared<RecentFrames>();
  Transcriber transcriber(arguments.all("INPUT")[0], settings.maps,
                          {0, kNever, filter_from(arguments).bound_to(frames)});
  SpanSink span(moment_from(arguments, "--from"), moment_from(arguments, "--to"), *frames, transcriber);
  Input input(arguments.all("INPUT"), arguments, settings);
  input.observer = frames.get();
  input.show_progress = true;
  Decoder decoder(settings, span);
  input.decode(decoder);
  Output output;
  write_scenario(transcriber.finish(), output.buffer());
  output.flush();
}

int run_decode(const Arguments& arguments) {
  const DecodeSettings settings = profile_from(arguments).settings;
  if (arguments.has("--frames")) {
    print_frames(arguments, settings);
  } else if (arguments.text("--format") == "scenario") {
    print_scenario(arguments, settings);
  } else {
    print_records(arguments, settings);
  }
  return kExitSuccess;
}

}  // namespace

Command decode_command() {
  Command command{"decode", "print the messages in a capture or on a link", {}, {}, run_decode};
  command.examples = {
      {"decode machine.pcapng", "detect the protocols, and print every message with its findings"},
      {"decode can0.log --map EasyMap.txt --filter 'lse.var == 5'", "show one variable, with its name from the map"},
      {"decode tap.log --proto modbus-rtu:timeout=300ms --format jsonl",
       "set the protocol and its timeout, and print JSON for a script"}};
  return command.with(input_parameters())
      .with({{"--format",
              "FORMAT",
              "output format; default: text",
              Parameter::Optional,
              {"text", "jsonl", "csv", "scenario"}},
             {"--frames", "", "print raw frames instead of messages"},
             {"--columns", "NAME,...", "the CSV columns; `fieldtap fields` lists the names"},
             {"--semicolons", "", "write CSV with semicolons and decimal commas, for European spreadsheets"}})
      .with(printing_parameters())
      .with(span_parameters())
      .with(protocol_parameters());
}

}  // namespace fieldtap::cli
