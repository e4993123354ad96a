#include "ui/model/export.h"

#include <algorithm>
#include <atomic>
#include <thread>

#include "analysis/html/html_report.h"
#include "analysis/output/counts.h"
#include "analysis/output/csv_format.h"
#include "analysis/output/json.h"
#include "analysis/store/record_reader.h"
#include "analysis/store/trace_filter.h"
#include "base/replace_file.h"
#include "fieldtap/text.h"
#include "fieldtap/writer.h"
#include "replay/scenario/transcriber.h"
#include "ui/model/document.h"
#include "ui/model/values_csv.h"

namespace fieldtap::ui {

class Export::Job {
 public:
  Job(std::shared_ptr<const store::Trace> trace, ExportRequest its_request, std::function<void()> wake)
      : request(std::move(its_request)), trace_(std::move(trace)), wake_(std::move(wake)), thread_([this] { run(); }) {}
  ~Job() {
    cancelled_ = true;
    thread_.join();
  }

  std::optional<Outcome> outcome() const { return done_ ? std::optional(outcome_) : std::nullopt; }

  const ExportRequest request;
  std::atomic<double> progress = 0;

 private:
  static constexpr std::size_t kFlushSize = std::size_t{1} << 16;

  void run() {
    try {
      NewFile file(request.path);
      const std::string what = write(file);
      file.commit();
      outcome_ = {false, "Saved " + file_name_of(request.path) + ": " + what};
    } catch (const std::exception& error) {
      outcome_ = {true, error.what()};
      // The writers know the draft's name only.
      const std::size_t at = draft_.empty() ? std::string::npos : outcome_.text.find(draft_);
      if (at != std::string::npos) outcome_.text.replace(at, draft_.size(), request.path);
    }
    done_ = true;
    wake_();
  }

  /// Returns what was written, in words.
  std::string write(NewFile& file) {
    switch (request.format) {
      case ExportFormat::Capture: return write_capture(file);
      case ExportFormat::Scenario: return write_as_scenario(file);
      case ExportFormat::PlottedValues: return write_plotted(file);
      case ExportFormat::Report: return write_report(file);
      default: return write_lines(file);
    }
  }

  std::string write_report(NewFile& file) {
    const auto read_again = [this](RecordSink& sink) {
      for_each_in_scope([&](const Record& record) { sink.on_record(record); });
    };
    file.append(html::report_as_html(*request.report, {request.source, request.maps, read_again}));
    return "the report";
  }

  void report(std::size_t done, std::size_t total) {
    constexpr double kVisibleStep = 0.01;
    if (cancelled_) throw Error("the export was cancelled");
    const double share = static_cast<double>(done) / static_cast<double>(total);
    if (std::abs(share - progress) < kVisibleStep) return;
    progress = share;
    wake_();
  }

  /// Without looking at the filter.
  void for_each_in_scope(const std::function<void(const Record&)>& visit) {
    const ExportScope& scope = request.scope;
    store::RecordReader reader;
    std::size_t done = 0;
    for (const auto& page : trace_->record_pages) {
      report(done++, trace_->record_pages.size());
      for (std::size_t index = 0; index < page->size(); ++index) {
        const bool named = scope.records.empty() ||
                           std::binary_search(scope.records.begin(), scope.records.end(), page->first_no + index);
        if (named && (!scope.time || scope.time->contains(page->all_times()[index])))
          visit(reader.read(*trace_, *page, index));
      }
    }
  }

  std::string write_lines(NewFile& file) {
    const auto format = request.format == ExportFormat::Csv ? csv_format(request.columns, separator()) : jsonl_format();
    TextBuffer out;
    const store::TraceView frames(*trace_);
    format->set_capture(&frames);
    format->set_origin(trace_->origin);
    format->begin(out);
    std::uint64_t count = 0;
    for_each_in_scope([&](const Record& record) {
      if (!store::matches(request.scope.filter, *trace_, record)) return;
      format->append(out, record);
      ++count;
      if (out.size() < kFlushSize) return;
      file.append(out.view());
      out.clear();
    });
    file.append(out.view());
    return counted(count, "record");
  }

  char separator() const { return request.semicolons ? ';' : ','; }

  std::string write_plotted(NewFile& file) {
    ValuesCsv csv(request.plotted, separator());
    TextBuffer out;
    csv.begin(out);
    std::uint64_t count = 0;
    for_each_in_scope([&](const Record& record) {
      if (store::matches(request.scope.filter, *trace_, record)) count += csv.append(out, *trace_, record);
      if (out.size() < kFlushSize) return;
      file.append(out.view());
      out.clear();
    });
    file.append(out.view());
    return counted(count, "row");
  }

  std::string write_as_scenario(NewFile& file) {
    Transcriber transcriber(request.source, request.maps,
                            {.filter = request.scope.filter.bound_to(std::make_shared<store::TraceView>(*trace_))});
    transcriber.set_origin(trace_->origin);
    for_each_in_scope([&](const Record& record) { transcriber.on_record(record); });
    const Scenario scenario = transcriber.finish();
    TextBuffer out;
    write_scenario(scenario, out);
    file.append(out.view());
    const auto steps =
        std::count_if(scenario.steps.begin(), scenario.steps.end(), [](auto& step) { return !step.left_out; });
    return counted(static_cast<std::uint64_t>(steps), "step");
  }

  /// By frame number; empty if the records do not matter.
  std::vector<bool> frames_of_records() {
    std::vector<bool> wanted;
    if (request.scope.filter.empty() && request.scope.records.empty()) return wanted;
    wanted.resize(trace_->frame_pages.empty() ? 1 : trace_->frame_pages.back()->last_no() + 1);
    for_each_in_scope([&](const Record& record) {
      if (!store::matches(request.scope.filter, *trace_, record)) return;
      for (const std::uint64_t no : record.frames) {
        if (no < wanted.size()) wanted[no] = true;
      }
    });
    return wanted;
  }

  std::string write_capture(const NewFile& file) {
    draft_ = file.draft();
    const auto writer = create_capture_file(draft_, true);
    const std::vector<bool> wanted = frames_of_records();
    const std::optional<TimeRange>& time = request.scope.time;
    std::size_t done = 0, count = 0;
    for (const auto& page : trace_->frame_pages) {
      report(done++, trace_->frame_pages.size());
      for (std::size_t index = 0; index < page->size(); ++index) {
        const Frame frame = page->at(index);
        if (wanted.empty() ? time && !time->contains(frame.time) : !wanted[frame.no]) continue;
        writer->on_frame(frame);
        count += frame.no != 0 ? 1 : 0;
      }
    }
    writer->close();
    std::vector<std::string> words = writer->losses();
    words.insert(words.begin(), counted(count, "frame"));
    return join(words, "; ");
  }

  std::shared_ptr<const store::Trace> trace_;
  std::function<void()> wake_;
  std::string draft_;
  Outcome outcome_;
  std::atomic<bool> cancelled_ = false, done_ = false;
  std::thread thread_;
};

Export::Export(std::shared_ptr<const store::Trace> trace, ExportRequest request, std::function<void()> wake)
    : job_(std::make_unique<Job>(std::move(trace), std::move(request), std::move(wake))) {}
Export::~Export() = default;

const ExportRequest& Export::request() const { return job_->request; }
double Export::progress() const { return job_->progress; }
std::optional<Export::Outcome> Export::outcome() const { return job_->outcome(); }

std::string copy_text(const Record& record, CopyFormat format, Nanos origin) {
  TextBuffer out;
  if (format == CopyFormat::Json) {
    append_json(out, record);
  } else if (format == CopyFormat::Hex) {
    out << SpacedHex{record.bytes, record.bytes.size()};
  } else if (format == CopyFormat::Text) {
    const auto text = text_format({.verbose = true});
    text->set_origin(origin);
    text->append(out, record);
  } else if (record.is_message() && record.from != Role::Unknown) {
    out << name_of(record.from) << ' ' << Vocabulary(record.conversation->protocol).write(Pattern::of(record));
  } else {
    throw Error("only a message with a known sender can be copied as a scenario line; copy it as text instead");
  }
  if (out.size() > kMaxCopy) throw Error("this message is too large for the clipboard; export it instead");
  return out.str();
}

}  // namespace fieldtap::ui
