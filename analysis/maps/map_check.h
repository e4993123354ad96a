#pragma once

#include "dissectors/modbus/maps/coverage.h"

namespace fieldtap {

/// Passes records on to another sink, and checks whether the maps fit the traffic.
class MapCheck final : public RecordSink {
 public:
  MapCheck(const NameMaps& maps, RecordSink& next) : coverage_(maps), next_(next), has_maps_(!maps.empty()) {}

  /// Where the records should go: without a map, straight to the next sink.
  RecordSink& sink() { return has_maps_ ? *this : next_; }
  void on_record(const Record& record) override {
    coverage_.on_record(record);
    next_.on_record(record);
  }
  void prefetch(const Conversation& conversation) const override { next_.prefetch(conversation); }
  /// A sentence for each map that does not fit.
  std::vector<std::string> doubts() const { return coverage_.doubts(); }

 private:
  modbus::maps::MapCoverage coverage_;
  RecordSink& next_;
  bool has_maps_;
};

}  // namespace fieldtap
