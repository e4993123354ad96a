#include <algorithm>
#include <bit>

#include "dissectors/lse/codec/codec.h"
#include "fieldtap/text.h"

namespace fieldtap::lse {
namespace {

bool lacks_pixels(const Record& screenshot) {
  const Field* pixels = screenshot.find(kContent);
  const std::int64_t needed = 2 * screenshot.integer(kWidth) * screenshot.integer(kHeight);
  return screenshot.integer(kState) == kScreenshotRaw &&
         (screenshot.find(kHeight) == nullptr || needed > (pixels != nullptr ? pixels->count : 0));
}

class SlotReader {
 public:
  SlotReader(const Command& command, Record& record, std::string& text)
      : command_(command), record_(record), bytes_(record.bytes), text_(text) {}

  Fit read() {
    at_ = command_.has_code() ? 1 : 0;
    for (const Slot& slot : command_.layout) {
      if (slot.field == nullptr || fit_ == Fit::Short) break;
      if (at_ == bytes_.size() && slot.need == Slot::Need::Optional) break;
      read_slot(slot);
    }
    if (at_ < bytes_.size()) lower_fit(Fit::Loose);
    if (command_.code == Code::Screenshot && lacks_pixels(record_)) lower_fit(Fit::Short);
    for (std::size_t i = 0; fit_ != Fit::Exact && i < added_count_; ++i) added_[i]->traits |= kDerived;
    return fit_;
  }

 private:
  void read_slot(const Slot& slot) {
    switch (slot.shape) {
      case Slot::Shape::Twin: place(record_.add(*slot.field, Code{bytes_[0]} == command_.twin), 0, 1); break;
      case Slot::Shape::Utf16: read_text(slot, 2); break;
      case Slot::Shape::Latin1: read_text(slot, 1); break;
      case Slot::Shape::Octets:
      case Slot::Shape::Rest: read_rest(slot); break;
      default: read_number(slot);
    }
  }

  void read_number(const Slot& slot) {
    const std::size_t size = std::min<std::size_t>(slot.size, bytes_.size() - at_);
    if (size < slot.size) lower_fit(slot.need == Slot::Need::Narrow && size > 0 ? Fit::Loose : Fit::Short);
    if (fit_ == Fit::Short) return;
    std::int64_t value = 0;
    for (std::size_t i = size; i-- > 0;) value = value << 8 | bytes_[at_ + i];
    if (slot.shape == Slot::Shape::Signed && bytes_[at_ + size - 1] >= 0x80) value -= std::int64_t{1} << (8 * size);
    if (slot.shape == Slot::Shape::Bits) value = (value & slot.mask) >> std::countr_zero(slot.mask);
    if (slot.shape == Slot::Shape::Measure) claimed_ = (value - slot.bias) * slot.unit;
    place(record_.add(*slot.field, value), at_, size);
    if (slot.shape != Slot::Shape::Bits || (slot.mask & 1) != 0) at_ += size;
  }

  void read_text(const Slot& slot, std::size_t width) {
    const std::size_t start = at_;
    bool ended = false;
    text_.clear();
    while (!ended && at_ + width <= bytes_.size()) {
      const char32_t code = width == 1 ? bytes_[at_++] : next_utf16();
      ended = code == 0;
      if (code >= 0x80) {
        append_utf8(text_, code);
      } else if (!ended) {
        text_ += static_cast<char>(code);
      }
    }
    if (!ended) lower_fit(Fit::Loose);
    place(record_.add_text(*slot.field, text_), start, at_ - start);
  }

  char32_t next_utf16() {
    const char32_t unit = le16(bytes_, at_);
    at_ += 2;
    if (unit < 0xD800 || unit > 0xDFFF) return unit;
    const char32_t low = at_ + 2 <= bytes_.size() ? le16(bytes_, at_) : 0;
    if (unit > 0xDBFF || low < 0xDC00 || low > 0xDFFF) {
      lower_fit(Fit::Loose);
      return U'\uFFFD';
    }
    at_ += 2;
    return 0x10000 + ((unit - 0xD800) << 10) + (low - 0xDC00);
  }

  void read_rest(const Slot& slot) {
    Bytes rest = bytes_.subspan(at_);
    if (claimed_) {
      if (*claimed_ < 0 || *claimed_ > std::ssize(rest)) {
        lower_fit(Fit::Short);
      } else {
        rest = rest.first(static_cast<std::size_t>(*claimed_));
      }
    }
    if (slot.shape == Slot::Shape::Octets) {
      place(record_.add_packed(*slot.field, rest, rest.size(), Packing::Octets), at_, rest.size());
    } else if (!rest.empty()) {
      place(record_.add_data(*slot.field, rest), at_, rest.size());
    }
    at_ += rest.size();
  }

  void place(Field& field, std::size_t offset, std::size_t size) { added_[added_count_++] = &field.at(offset, size); }
  void lower_fit(Fit fit) { fit_ = std::max(fit_, fit); }

  const Command& command_;
  Record& record_;
  Bytes bytes_;
  std::string& text_;
  std::size_t at_ = 0;
  std::optional<std::int64_t> claimed_;
  Fit fit_ = Fit::Exact;
  std::array<Field*, kMaxSlots> added_;
  std::size_t added_count_ = 0;
};

}  // namespace

Fit read_fields(const Command& command, Record& record, std::string& text) {
  if (command.code != Code::Firmware && !record.bytes.empty()) record.add(kCommand, record.bytes[0]).at(0, 1);
  const Fit fit = SlotReader(command, record, text).read();
  record.add_data(kData, record.bytes).at(0, record.bytes.size()).with_traits(fit == Fit::Exact ? kDerived : 0);
  return fit;
}

bool is_too_short(const Record& record) {
  if (!record.has(kBadLength)) return false;
  CommandReader reader;
  reader.read(*command_of(*record.type), record.from, record.bytes);
  return reader.fit() == Fit::Short;
}

const Record& CommandReader::read(const Command& command, Role from, Bytes bytes) {
  static const Conversation kNone;
  record_.reset(kNone, command.type, from, 0, 0);
  record_.bytes = bytes;
  fit_ = read_fields(command, record_, text_);
  return record_;
}

}  // namespace fieldtap::lse
