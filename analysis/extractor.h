#pragma once

#include <functional>

#include "dissectors/record.h"

namespace fieldtap {

/// Saves the files that messages carried, each under its record's number and a name of ours.
class Extractor final : public RecordSink {
 public:
  using OnSaved = std::function<void(const std::string& path, std::size_t size, const Record& record)>;

  /// Makes the folder if need be. Throws Error.
  Extractor(std::string folder, bool overwrite, OnSaved on_saved);

  /// Throws Error if a file cannot be written, or is there already.
  void on_record(const Record& record) override;

 private:
  std::string folder_;
  bool overwrite_;
  OnSaved on_saved_;
};

}  // namespace fieldtap
