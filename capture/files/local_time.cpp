#include "capture/files/local_time.h"

#include <algorithm>
#include <ctime>

#include "capture/files/words.h"

namespace fieldtap::files {
namespace {

/// The text before the first `separator`, which is taken off with it.
std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view part = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), part.size() + 1));
  return part;
}

}  // namespace

std::optional<Date> parse_date(std::string_view word) {
  const std::size_t at = word.find_first_of("-/.");
  if (at == std::string_view::npos) return std::nullopt;
  const char separator = word[at];
  const auto first = parse_digits(take_until(word, separator), 10);
  const auto second = parse_digits(take_until(word, separator), 10);
  const auto third = parse_digits(word, 10);
  if (!first || !second || !third) return std::nullopt;
  if (at == 4) return Date{*first, *second, *third};
  if (separator == '.' && word.size() == 4) return Date{*third, *second, *first};
  return std::nullopt;
}

std::optional<Nanos> parse_clock(std::string_view word) {
  const auto hours = parse_digits(take_until(word, ':'), 10);
  const auto minutes = parse_digits(take_until(word, ':'), 10);
  const auto seconds = parse_time(word);
  if (!hours || !minutes || !seconds || *hours > 23 || *minutes > 59 || *seconds >= 61 * kSecond) return std::nullopt;
  return *hours * kHour + Nanos{*minutes} * 60 * kSecond + *seconds;
}

std::optional<Nanos> LocalTime::at(Date date, Nanos since_midnight) {
  constexpr std::uint32_t kFirstYear = 1970, kLastYear = 2200;
  if (date.year < kFirstYear || date.year > kLastYear) return std::nullopt;
  if (date.month < 1 || date.month > 12 || date.day < 1 || date.day > 31) return std::nullopt;
  if (date != date_ || since_midnight / kHour != hour_) {
    date_ = date;
    hour_ = since_midnight / kHour;
    std::tm parts{.tm_hour = static_cast<int>(hour_),
                  .tm_mday = static_cast<int>(date.day),
                  .tm_mon = static_cast<int>(date.month) - 1,
                  .tm_year = static_cast<int>(date.year) - 1900,
                  .tm_isdst = -1};
    hour_start_ = std::max<Nanos>(std::mktime(&parts), 0) * kSecond;
  }
  return hour_start_ + since_midnight % kHour;
}

std::optional<Nanos> LocalTime::at(std::string_view date, std::string_view clock) {
  const auto day = parse_date(date);
  const auto since_midnight = parse_clock(clock);
  return day && since_midnight ? at(*day, *since_midnight) : std::nullopt;
}

}  // namespace fieldtap::files
