// Records with every type of field, for what has to copy or store them.
#pragma once

#include <random>

#include "analysis/output/json.h"
#include "fieldtap/common_findings.h"
#include "fieldtap/protocol.h"

namespace fieldtap::test {

/// All that a record says, places and traits included.
inline std::string everything_in(const Record& record) {
  TextBuffer out;
  append_json(out, record);
  out << ' ' << record.end_time << ' ' << record.traits << (record.asks ? " asks" : "")
      << (record.repeat ? " again " : " ");
  out.append_hex(record.bytes);
  for (const Field& field : record.fields()) out << ' ' << field.offset << '+' << field.length << '/' << field.traits;
  return out.str();
}

inline constexpr TypeDef kProbe{"probe"};
inline constexpr FieldDef kWhole{"whole", FieldType::Integer, ""}, kFraction{"fraction", FieldType::Real, ""};
inline constexpr FieldDef kTruth{"truth", FieldType::Flag, ""}, kWords{"words", FieldType::Text, ""};
inline constexpr FieldDef kOctets{"octets", FieldType::Data, ""}, kNumbers{"numbers", FieldType::Integers, ""};
inline constexpr FieldDef kBits{"bits", FieldType::Integers, ""}, kTags{"tags", FieldType::Texts, ""};
inline constexpr FieldDef kByName{"by_name", FieldType::Named, ""};
inline constexpr Protocol kProbing{
    "probing", "", {}, {}, {}, {}, [](const Record& r, TextBuffer& out) { out << r.no; }};

/// Owns what the latest record points to. The next record overwrites it, as a dissector would.
class RecordFiller {
 public:
  /// The record must have just been reset, and have at least four bytes.
  void fill(Record& record, std::uint64_t previous_no) {
    const Bytes frame = record.bytes;
    text_ = "é\n" + std::to_string(random_() % 50) + std::string(random_() % 2 * (random_() % 40), 'x');
    elsewhere_.assign(random_() % 9, static_cast<std::uint8_t>(random_()));
    numbers_ = {number(), std::numeric_limits<std::int64_t>::min()};
    tags_ = {text_, ""};
    named_ = {{{"a", NamedValue::Kind::Unsigned, number(), 0, "", "V"},
               {text_, NamedValue::Kind::Real, 0, 0.1, "", text_},
               {"c", NamedValue::Kind::Text, 0, 0, text_}}};
    if (random_() % 3 == 0) record.bytes = elsewhere_;
    record.from = static_cast<Role>(random_() % 3);
    record.asks = random_() % 2 == 0;
    record.repeat = random_() % 2 == 0;
    record.traits = static_cast<TypeTraits>(random_() % 2);
    record.end_time += static_cast<Nanos>(random_() % kSecond);
    record.request = random_() % (previous_no + 1);
    record.latency = record.request == 0 ? Record::kNoLatency : static_cast<Nanos>(random_() % kSecond);
    record.source = record.destination = random_() % 2 == 0 ? std::string_view(text_) : "";
    if (random_() % 2 == 0)
      record.add(kWhole, number()).at(random_() % 3, 2).with_traits(random_() % 2 == 0 ? kKey : kLive);
    record.add_real(kFraction, static_cast<double>(number()) / 7);
    record.add(kTruth, static_cast<std::int64_t>(random_() % 2));
    record.add_text(kWords, text_).at(1, random_() % 4);
    record.add_data(kOctets, random_() % 2 == 0 ? frame.subspan(2) : elsewhere_);
    record.add_integers(kNumbers, numbers_);
    record.add_packed(kBits, frame, random_() % 3, static_cast<Packing>(1 + random_() % 3));
    record.add_texts(kTags, tags_);
    record.add_named(kByName, std::span(named_).first(random_() % 4));
    for (auto left = random_() % 3; left > 0; --left)
      record.flag(kLinkNoise, static_cast<Severity>(random_() % 3), text_);
  }

 private:
  std::int64_t number() { return static_cast<std::int64_t>(random_()) >> (random_() % 64); }

  std::mt19937_64 random_{1};
  std::string text_;
  ByteVector elsewhere_;
  std::array<std::int64_t, 2> numbers_{};
  std::array<std::string_view, 2> tags_;
  std::array<NamedValue, 3> named_;
};

}  // namespace fieldtap::test
