#include "analysis/relay/record_batch.h"

#include <bit>

#include "analysis/store/record_page.h"

namespace fieldtap {

[[gnu::noinline]] const void* RecordBatch::copy_list(const Field& field) {
  if (field.def->type == FieldType::Texts) {
    const std::span texts(contents_.copy(field.texts().data(), field.count), field.count);
    for (std::string_view& text : texts) text = contents_.copy(text);
    return texts.data();
  }
  if (field.def->type == FieldType::Named) {
    const std::span values(contents_.copy(field.named().data(), field.count), field.count);
    for (NamedValue& value : values) {
      for (std::string_view* text : {&value.name, &value.text, &value.unit}) *text = contents_.copy(*text);
    }
    return values.data();
  }
  if (field.def->type == FieldType::Integers && field.packing == Packing::Int64) {
    return contents_.copy(static_cast<const std::int64_t*>(field.items), field.count);
  }
  return contents_.copy(static_cast<const std::uint8_t*>(field.items), store::packed_size(field));
}

FIELDTAP_INLINE const void* RecordBatch::copy_items(const Field& field, Bytes old_message, Bytes new_message) {
  const FieldType type = field.def->type;
  if (type == FieldType::Text) return contents_.copy(field.text()).data();
  // Most byte strings and packed lists are part of the message, which has been copied already.
  const bool is_bytes = type == FieldType::Data || (type == FieldType::Integers && field.packing != Packing::Int64);
  const std::size_t offset =
      std::bit_cast<std::uintptr_t>(field.items) - std::bit_cast<std::uintptr_t>(old_message.data());
  if (is_bytes && offset <= old_message.size() && store::packed_size(field) <= old_message.size() - offset) {
    return new_message.data() + offset;
  }
  return copy_list(field);
}

void RecordBatch::add(const Record& record) {
  if (records_.empty()) records_.reserve(kMaxRecords);
  Record& copy = size_ < records_.size() ? records_[size_] : records_.emplace_back();
  // The other core has read this memory. Writing would wait for each line to come back.
  if (constexpr std::size_t kAhead = 4; size_ + kAhead < records_.size()) prefetch<1>(records_[size_ + kAhead]);
  contents_.prefetch();
  const Bytes message = contents_.copy(record.bytes);
  copy.assign(record, [&](const Field& field) { return copy_items(field, record.bytes, message); });
  copy.bytes = message;
  copy.frames = {contents_.copy(record.frames.data(), record.frames.size()), record.frames.size()};
  if (!record.source.empty() || !record.destination.empty()) {
    copy.source = contents_.copy(record.source);
    copy.destination = contents_.copy(record.destination);
  }
  ++size_;  // last, so that a copy that has run out of memory is never delivered
}

}  // namespace fieldtap
