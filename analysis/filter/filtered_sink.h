#pragma once

#include "analysis/filter/filter.h"

namespace fieldtap {

/// Hands on the records that match.
class FilteredSink final : public RecordSink {
 public:
  FilteredSink(Filter filter, RecordSink& target) : filter_(std::move(filter)), target_(target) {}

  void on_record(const Record& record) override {
    if (filter_.matches(record)) target_.on_record(record);
  }

 private:
  Filter filter_;
  RecordSink& target_;
};

}  // namespace fieldtap
