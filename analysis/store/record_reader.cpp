#include "analysis/store/record_reader.h"

#include <bit>

namespace fieldtap::store {

const Record& RecordReader::read(const Trace& trace, std::uint64_t no) {
  const RecordPage& page = trace.page_of(no);
  return read(trace, page, no - page.first_no);
}

const Record& RecordReader::read(const Trace& trace, const RecordPage& page, std::size_t index) {
  strings_ = page.on_disk.strings.or_else(page.strings).data();
  in_ = Unpacker(page.packed_record(index));
  const Lane lane = in_.small();
  const Nanos time = page.all_times()[index], duration = in_.signed_number();
  const std::int64_t back = in_.signed_number();
  const RecordPage::Shape& shape = page.on_disk.shapes.or_else(page.shapes)[in_.number()];

  record_.reset(*trace.conversations[conversation_of(lane)].conversation, *shape.type, role_of(lane), time,
                time + duration);
  record_.no = page.first_no + index;
  record_.request = back == 0 ? 0 : record_.no - static_cast<std::uint64_t>(back);
  record_.protocol = shape.protocol;
  record_.asks = shape.asks;
  record_.repeat = shape.repeat;
  record_.traits = shape.traits;
  record_.latency = in_.signed_number();
  read_frame_numbers();
  read_bytes(trace);
  record_.source = read_string();
  record_.destination = read_string();
  const auto fields =
      page.on_disk.shape_fields.or_else(page.shape_fields).subspan(shape.first_field, shape.field_count);
  for (std::size_t i = 0; i < fields.size(); ++i) read_field(record_.add(fields[i]), lists_[i]);
  for (std::uint64_t left = in_.number(); left > 0; --left) {
    const std::uint64_t kind = in_.number();
    record_.flag(*page.finding_defs[kind >> 2], static_cast<Severity>(kind & 3), std::string(read_string()));
  }
  return record_;
}

std::string_view RecordReader::read_string() {
  const std::uint64_t place = in_.number();
  if (place == 0) return "";
  Unpacker string(strings_ + place - 1);
  return chars_of(string.bytes(string.number()));
}

void RecordReader::read_frame_numbers() {
  frames_.resize(in_.number());
  std::uint64_t no = 0;
  for (std::uint64_t& frame : frames_) frame = no += in_.number();
  record_.frames = frames_;
}

void RecordReader::read_bytes(const Trace& trace) {
  const std::size_t size = in_.number();
  if (size == 0) return;
  const std::size_t place = in_.number();
  record_.bytes = place == 0 ? in_.bytes(size) : trace.frame(frames_.back()).value().data.subspan(place - 1, size);
}

void RecordReader::read_field(Field& field, Lists& lists) {
  if (field.def->type == FieldType::Real) {
    field.real = std::bit_cast<double>(le64(in_.bytes(8), 0));
    return;
  }
  if (is_number(field.def->type)) {
    field.integer = in_.signed_number();
    return;
  }
  field.offset = in_.small();
  field.length = in_.small();
  if (field.def->type == FieldType::Text) {
    const std::string_view text = read_string();
    field.items = text.data();
    field.count = static_cast<std::uint32_t>(text.size());
  } else {
    field.count = in_.small();
    field.items = read_items(field, lists);
  }
}

const void* RecordReader::read_items(const Field& field, Lists& lists) {
  const auto fill = [&field](auto& list, const auto& read_one) -> const void* {
    list.resize(field.count);
    for (auto& item : list) item = read_one();
    return list.data();
  };
  if (field.def->type == FieldType::Texts) return fill(lists.texts, [this] { return read_string(); });
  if (field.def->type == FieldType::Named) return fill(lists.named, [this] { return read_named(); });
  if (field.def->type == FieldType::Integers && field.packing == Packing::Int64) {
    return fill(lists.integers, [this] { return in_.signed_number(); });
  }
  const std::size_t place = in_.number();
  return place == 0 ? in_.bytes(packed_size(field)).data() : record_.bytes.data() + (place - 1);
}

NamedValue RecordReader::read_named() {
  NamedValue named;
  named.name = read_string();
  named.unit = read_string();
  named.kind = static_cast<NamedValue::Kind>(in_.number());
  named.text = read_string();
  if (named.kind == NamedValue::Kind::Real) {
    named.real = std::bit_cast<double>(le64(in_.bytes(8), 0));
  } else if (named.kind != NamedValue::Kind::Text) {
    named.integer = in_.signed_number();
  }
  return named;
}

}  // namespace fieldtap::store
