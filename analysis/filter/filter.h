#pragma once

#include <memory>

#include "dissectors/record.h"

namespace fieldtap {

class FilterError : public Error {
 public:
  FilterError(const std::string& message, std::string its_cause, std::size_t its_offset, std::size_t its_length)
      : Error(message), cause(std::move(its_cause)), offset(its_offset), length(its_length) {}

  std::string cause;           ///< the message without the place
  std::size_t offset, length;  ///< the bytes of the expression that are at fault
};

/// A compiled expression such as `lse.var == 5 && from == hmi`. Copies share it, and any thread may use it.
class Filter {
 public:
  static constexpr std::size_t kMaxLength = 65536;
  static constexpr int kMaxNesting = 100;

  /// Matches everything.
  Filter() = default;
  /// A blank expression matches everything. Throws FilterError.
  explicit Filter(std::string_view expression);

  bool empty() const { return !root_; }
  bool matches(const Record& record) const { return !root_ || evaluate(record); }

  struct Node;

 private:
  bool evaluate(const Record& record) const;

  std::shared_ptr<const Node> root_;
};

/// Every name that a filter or a CSV column can use.
const std::vector<std::string>& filter_names();
/// The expression that selects this field with this value: `lse.var == 5`.
std::string filter_for(const Record& record, const Field& field);

}  // namespace fieldtap
