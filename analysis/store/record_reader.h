#pragma once

#include "analysis/store/packing.h"
#include "analysis/store/trace.h"

namespace fieldtap::store {

/// Rebuilds stored records. Each is valid until the next is read, and for no longer than its trace lives.
class RecordReader {
 public:
  /// For a record that the trace holds.
  const Record& read(const Trace& trace, std::uint64_t no);
  const Record& read(const Trace& trace, const RecordPage& page, std::size_t index);

 private:
  /// Where the lists of one field are rebuilt.
  struct Lists {
    std::vector<std::int64_t> integers;
    std::vector<std::string_view> texts;
    std::vector<NamedValue> named;
  };

  std::string_view read_string();
  void read_frame_numbers();
  void read_bytes(const Trace& trace);
  void read_field(Field& field, Lists& lists);
  const void* read_items(const Field& field, Lists& lists);
  NamedValue read_named();

  const std::uint8_t* strings_ = nullptr;  ///< of the page
  Unpacker in_{nullptr};
  Record record_;
  std::vector<std::uint64_t> frames_;
  std::array<Lists, Record::kMaxFields> lists_;
};

}  // namespace fieldtap::store
