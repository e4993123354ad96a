#pragma once

#include "dissectors/canopen/dictionary.h"
#include "dissectors/mirror.h"
#include "dissectors/shared_table.h"

namespace fieldtap::canopen {

/// The values of a node's objects, now and after its next restart. Cheap to copy.
class ObjectStore {
 public:
  static constexpr std::size_t kMaxObjects = 65'536;
  static constexpr std::size_t kMaxBytes = std::size_t{64} << 20;

  /// Good until the next change.
  std::optional<Bytes> find(ObjectKey key) const;
  /// A value that a restart undoes. False if there is no room.
  bool write(ObjectKey key, Bytes data);
  /// A value that the node was found to have. Unless it was written since, it has it after a restart too.
  void observe(ObjectKey key, Bytes data);
  void save() { saved_ = now_; }
  /// Returns the objects up to `last_index` to their saved values.
  void revert(std::uint16_t last_index = 0xFFFF);
  void forget_saved() { saved_ = {}; }

  template <class Visit>
  void for_each(const Visit& visit) const {
    now_.values.for_each([&](ObjectKey key, const Contents& contents) { visit(key, contents.bytes()); });
  }
  DeviceTable table(const Dictionary& dictionary) const;

 private:
  /// Numbers need no allocation, and copies share a domain.
  class Contents {
   public:
    explicit Contents(Bytes data);
    Bytes bytes() const { return large_ ? Bytes(*large_) : small_.bytes(); }
    bool operator==(const Contents& other) const;

   private:
    Payload small_;
    std::shared_ptr<const ByteVector> large_;
  };

  struct Generation {
    SharedTable<Contents> values;
    std::size_t bytes = 0;

    bool set(ObjectKey key, const Contents& contents);
  };

  Generation now_, saved_;
};

}  // namespace fieldtap::canopen
