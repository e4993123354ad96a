#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fieldtap::ui {

struct Completion {
  std::size_t offset = 0, length = 0;  ///< of the word that a name would replace
  std::vector<std::string> names;      ///< those that begin with the word come first
};

/// The names that could finish the word before the caret. None inside quotes, or where a value is due.
Completion complete_filter(std::string_view text, std::size_t caret, const std::vector<std::string>& names);

}  // namespace fieldtap::ui
