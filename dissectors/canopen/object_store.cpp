#include "dissectors/canopen/object_store.h"

#include <algorithm>

#include "dissectors/canopen/meanings.h"

namespace fieldtap::canopen {

ObjectStore::Contents::Contents(Bytes data) {
  if (data.size() <= kFrameSize) {
    small_.add(data);
  } else {
    large_ = std::make_shared<const ByteVector>(data.begin(), data.end());
  }
}

bool ObjectStore::Contents::operator==(const Contents& other) const {
  return (large_ && large_ == other.large_) || std::ranges::equal(bytes(), other.bytes());
}

bool ObjectStore::Generation::set(ObjectKey key, const Contents& contents) {
  const Contents* old = values.find(key);
  const std::size_t total = bytes + contents.bytes().size() - (old != nullptr ? old->bytes().size() : 0);
  if (total > kMaxBytes || (old == nullptr && values.size() == kMaxObjects)) return false;
  values.set(key, contents);
  bytes = total;
  return true;
}

std::optional<Bytes> ObjectStore::find(ObjectKey key) const {
  const Contents* contents = now_.values.find(key);
  return contents != nullptr ? std::optional(contents->bytes()) : std::nullopt;
}

bool ObjectStore::write(ObjectKey key, Bytes data) { return now_.set(key, Contents(data)); }

void ObjectStore::observe(ObjectKey key, Bytes data) {
  const Contents contents(data), *present = now_.values.find(key), *saved = saved_.values.find(key);
  if (present == nullptr || (saved != nullptr && *saved == *present)) saved_.set(key, contents);
  now_.set(key, contents);
}

void ObjectStore::revert(std::uint16_t last_index) {
  Generation reverted = saved_;
  if (last_index != 0xFFFF) {
    now_.values.for_each([&](ObjectKey key, const Contents& contents) {
      if (index_of(key) > last_index) reverted.set(key, contents);
    });
  }
  now_ = std::move(reverted);
}

DeviceTable ObjectStore::table(const Dictionary& dictionary) const {
  DeviceTable objects{"objects", {}};
  for_each([&](ObjectKey key, Bytes data) {
    const Entry* entry = dictionary.find_or_standard(key);
    const DataType guess = data.size() <= kUnsigned32.size() ? kUnsigned32 : DataType{};
    const auto typed = decode_value(entry != nullptr ? entry->type : guess, data);
    objects.rows.push_back({key_text(key), entry != nullptr ? entry->name : "",
                            typed ? value_of(*typed) : Value(ByteVector(data.begin(), data.end())),
                            entry != nullptr ? entry->unit : ""});
  });
  return objects;
}

}  // namespace fieldtap::canopen
