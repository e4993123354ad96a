// A packed record is: lane, duration, distance to its request, shape, latency, frames, bytes, addresses, the fields'
// values, findings.
#include "analysis/store/record_packer.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>

#include "analysis/store/packing.h"

namespace fieldtap::store {
namespace {

constexpr std::size_t kRecordBytesPerPage = std::size_t{1} << 20;

Field shape_part(const Field& field) {
  Field part{};
  part.def = field.def;
  part.traits = field.traits;
  part.packing = field.packing;
  if (is_number(field.def->type)) part.at(field.offset, field.length);
  return part;
}

bool same_shape(const Field& a, const Field& b) {
  return a.def == b.def && a.traits == b.traits && a.packing == b.packing && a.offset == b.offset &&
         a.length == b.length;
}

std::size_t shape_hash(const Record& record) {
  std::size_t hash = std::bit_cast<std::uintptr_t>(record.type);
  const auto mix = [&hash](std::size_t value) { hash = (hash ^ value) * 0x100000001B3 + (hash >> 29); };
  mix(record.traits << 2 | record.asks << 1 | record.repeat);
  for (const Field& field : record.fields()) {
    const Field part = shape_part(field);
    mix(std::bit_cast<std::uintptr_t>(part.def));
    mix(std::size_t{part.offset} << 32 | part.length << 8 | part.traits);
  }
  return hash;
}

std::optional<std::size_t> offset_within(Bytes whole, const void* start, std::size_t size) {
  const std::size_t offset = std::bit_cast<std::uintptr_t>(start) - std::bit_cast<std::uintptr_t>(whole.data());
  return offset <= whole.size() && size <= whole.size() - offset ? std::optional(offset) : std::nullopt;
}

struct IndexEntry {
  Lane lane;
  std::optional<Severity> worst;
  std::uint16_t index;
  Nanos end;
};

void add_to_index(RecordPage& page, const IndexEntry& entry, Nanos& longest) {
  const Nanos time = page.times[entry.index];
  if (page.runs.empty() || page.runs.back().lane != entry.lane || page.runs.back().worst != entry.worst) {
    page.runs.push_back({entry.lane, entry.worst, static_cast<std::uint16_t>(page.order.size()), 0, entry.index, time});
    longest = 0;
  }
  Run& run = page.runs.back();
  if (run.count++ == 0) run.first_index = entry.index;
  run.last_index = entry.index;
  run.last = time;
  run.end = std::max({run.end, entry.end, time});
  if (entry.end - time > longest) {
    longest = entry.end - time;
    run.longest = entry.index;
  }
  page.order.push_back(entry.index);
}

void build_index(RecordPage& page, const std::vector<std::optional<Severity>>& worst) {
  std::vector<std::uint16_t> by_time(page.size());
  std::iota(by_time.begin(), by_time.end(), std::uint16_t{0});
  if (!std::is_sorted(page.times.begin(), page.times.end())) {
    std::stable_sort(by_time.begin(), by_time.end(), [&](auto a, auto b) { return page.times[a] < page.times[b]; });
  }
  std::vector<IndexEntry> entries;
  entries.reserve(2 * page.size());
  for (const std::uint16_t index : by_time) {
    const Outline outline = page.outline(index);
    for (const Lane lane : {kAllLanes, outline.lane}) {
      entries.push_back({lane, std::nullopt, index, outline.end_time});
      if (worst[index]) entries.push_back({lane, worst[index], index, outline.end_time});
    }
  }
  std::stable_sort(entries.begin(), entries.end(), [](const IndexEntry& a, const IndexEntry& b) {
    return a.lane != b.lane ? a.lane < b.lane : a.worst < b.worst;
  });
  page.order.reserve(entries.size());
  Nanos longest = 0;
  for (const IndexEntry& entry : entries) add_to_index(page, entry, longest);
  page.runs.shrink_to_fit();
}

}  // namespace

void RecordPacker::append(const Record& record, const std::optional<Frame>& last_frame) {
  if (empty()) page_.first_no = record.no;
  ByteVector& out = page_.packed;
  page_.times.push_back(record.time);
  page_.offsets.push_back(static_cast<std::uint32_t>(out.size()));
  page_.earliest = std::min(page_.earliest, record.time);
  page_.latest = std::max({page_.latest, record.time, record.end_time});
  page_.latest_so_far = std::max(page_.latest_so_far, page_.latest);
  if (record.request != 0) page_.oldest_request = std::min(page_.oldest_request, record.request);

  pack(out, lane_of(record.conversation->id, record.from));
  pack_signed(out, record.end_time - record.time);
  pack_signed(out, record.request == 0 ? 0 : static_cast<std::int64_t>(record.no - record.request));
  pack(out, shape_of(record));
  pack_signed(out, record.latency);
  pack(out, record.frames.size());
  std::uint64_t before = 0;
  for (const std::uint64_t frame : record.frames) {
    pack(out, frame - before);
    before = frame;
  }
  pack_bytes(record, last_frame);
  pack_string(record.source);
  pack_string(record.destination);
  for (const Field& field : record.fields()) pack_field(field, record.bytes);
  pack_findings(record);
}

std::shared_ptr<const RecordPage> RecordPacker::page() const { return copy_page(); }

std::shared_ptr<RecordPage> RecordPacker::copy_page() const {
  auto copy = std::make_shared<RecordPage>(page_);
  build_index(*copy, worst_);
  return copy;
}

void RecordPacker::start_next(const DeviceSet& devices) {
  start_next_without_checkpoint();
  page_.devices_before = devices;
  page_.is_checkpoint = true;
}

void RecordPacker::start_next_without_checkpoint() {
  RecordPage next;
  next.latest_so_far = page_.latest_so_far;
  next.is_checkpoint = false;
  page_ = std::move(next);
  worst_.clear();
  shapes_.clear();
  strings_.clear();
}

bool RecordPacker::full() const {
  return page_.size() == RecordPage::kCapacity || page_.packed.size() + page_.strings.size() >= kRecordBytesPerPage;
}

bool RecordPacker::has_shape(const Record& record, const RecordPage::Shape& shape) const {
  const auto fields = record.fields();
  return shape.protocol == record.protocol && shape.type == record.type && shape.asks == record.asks &&
         shape.repeat == record.repeat && shape.traits == record.traits && shape.field_count == fields.size() &&
         std::equal(fields.begin(), fields.end(), page_.shape_fields.begin() + shape.first_field,
                    [](const Field& field, const Field& part) { return same_shape(shape_part(field), part); });
}

std::uint32_t RecordPacker::shape_of(const Record& record) {
  const auto [known, is_new] = shapes_.try_emplace(shape_hash(record));
  if (!is_new && has_shape(record, page_.shapes[known->second])) return known->second;
  known->second = static_cast<std::uint32_t>(page_.shapes.size());
  page_.shapes.push_back({record.protocol, record.type, record.asks, record.repeat, record.traits,
                          static_cast<std::uint8_t>(record.fields().size()),
                          static_cast<std::uint32_t>(page_.shape_fields.size())});
  for (const Field& field : record.fields()) page_.shape_fields.push_back(shape_part(field));
  return known->second;
}

void RecordPacker::pack_string(std::string_view text) {
  if (text.empty()) return pack(page_.packed, 0);
  const auto [known, is_new] = strings_.try_emplace(std::hash<std::string_view>{}(text));
  const auto stored = [&](std::uint32_t offset) {
    Unpacker in(page_.strings.data() + offset);
    return chars_of(in.bytes(in.number()));
  };
  if (is_new || stored(known->second) != text) {
    known->second = static_cast<std::uint32_t>(page_.strings.size());
    pack(page_.strings, text.size());
    fieldtap::append(page_.strings, bytes_of(text));
  }
  pack(page_.packed, std::uint64_t{known->second} + 1);
}

void RecordPacker::pack_bytes(const Record& record, const std::optional<Frame>& last_frame) {
  const Bytes bytes = record.bytes;
  pack(page_.packed, bytes.size());
  if (bytes.empty()) return;
  const Bytes carrier = last_frame ? last_frame->data : Bytes{};
  const std::size_t found = chars_of(carrier).find(chars_of(bytes));
  if (last_frame && found != std::string_view::npos) {
    pack(page_.packed, found + 1);
    page_.oldest_frame = std::min(page_.oldest_frame, last_frame->no);
  } else {
    pack(page_.packed, 0);
    fieldtap::append(page_.packed, bytes);
  }
}

void RecordPacker::pack_field(const Field& field, Bytes message) {
  ByteVector& out = page_.packed;
  if (field.def->type == FieldType::Real) return append_le(out, std::bit_cast<std::uint64_t>(field.real), 8);
  if (is_number(field.def->type)) return pack_signed(out, field.integer);
  pack(out, field.offset);
  pack(out, field.length);
  if (field.def->type == FieldType::Text) return pack_string(field.text());
  pack(out, field.count);
  pack_items(field, message);
}

void RecordPacker::pack_items(const Field& field, Bytes message) {
  ByteVector& out = page_.packed;
  if (field.def->type == FieldType::Texts) {
    for (const std::string_view text : field.texts()) pack_string(text);
  } else if (field.def->type == FieldType::Named) {
    for (const NamedValue& named : field.named()) pack_named(named);
  } else if (field.def->type == FieldType::Integers && field.packing == Packing::Int64) {
    for (std::size_t i = 0; i < field.count; ++i) pack_signed(out, field.item(i));
  } else if (const auto offset = offset_within(message, field.items, packed_size(field))) {
    pack(out, *offset + 1);
  } else {
    pack(out, 0);
    fieldtap::append(out, {static_cast<const std::uint8_t*>(field.items), packed_size(field)});
  }
}

void RecordPacker::pack_named(const NamedValue& named) {
  pack_string(named.name);
  pack_string(named.unit);
  pack(page_.packed, static_cast<unsigned>(named.kind));
  pack_string(named.text);
  if (named.kind == NamedValue::Kind::Real) {
    append_le(page_.packed, std::bit_cast<std::uint64_t>(named.real), 8);
  } else if (named.kind != NamedValue::Kind::Text) {
    pack_signed(page_.packed, named.integer);
  }
}

void RecordPacker::pack_findings(const Record& record) {
  std::optional<Severity> worst;
  auto& defs = page_.finding_defs;
  pack(page_.packed, record.findings.size());
  for (const Finding& finding : record.findings) {
    const auto def = static_cast<std::size_t>(std::find(defs.begin(), defs.end(), finding.def) - defs.begin());
    if (def == defs.size()) defs.push_back(finding.def);
    pack(page_.packed, def << 2 | static_cast<unsigned>(finding.severity));
    pack_string(finding.text);
    worst = std::max(worst, std::optional(finding.severity));
  }
  worst_.push_back(worst);
}

}  // namespace fieldtap::store
