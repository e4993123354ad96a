#pragma once

#include "analysis/output/output.h"
#include "cli/command.h"
#include "fieldtap/record_format.h"

namespace fieldtap::cli {

/// --filter, -v and --time.
std::vector<Parameter> printing_parameters();

/// Prints records on standard output, as -v, --time and a --format of text, jsonl or csv ask.
class alignas(kCacheLine) RecordPrinter final : public RecordSink {
 public:
  explicit RecordPrinter(const Arguments& arguments);

  void on_record(const Record& record) override;
  void set_origin(Nanos origin) { format_->set_origin(origin); }
  void set_capture(const CaptureView* capture) { format_->set_capture(capture); }
  Output& output() { return output_; }

 private:
  Output output_;
  std::unique_ptr<RecordFormat> format_;
};

}  // namespace fieldtap::cli
