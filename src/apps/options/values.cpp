#include "apps/options/values.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

#include "base/text.h"
#include "base/words.h"
#include "sheer/error.h"

namespace sheer::options {
namespace {

[[noreturn]] void expected(std::string_view what, const Value& given) {
  throw UsageError(fmt::format("expected {}, not '{:.200}'", what, given.text()));
}

template <class Number>
bool parse_number(std::string_view text, Number& value) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  if (text.starts_with('+')) text.remove_prefix(1);
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() && std::isfinite(value);
}

/// False unless it is a finite number that a `Number` holds. For an integer, 2.0 will do, but not 2.5.
template <class Number>
bool read_number(const Value& given, Number& value) {
  using Range = std::numeric_limits<Number>;
  if (const auto* text = given.as<std::string>()) return parse_number(*text, value);
  if (const auto* whole = given.as<std::int64_t>()) {
    value = static_cast<Number>(*whole);
    if constexpr (Range::is_integer) return std::in_range<Number>(*whole);
    return true;
  }
  const auto* real = given.as<double>();
  if (real == nullptr || !(*real >= Range::lowest() && *real < static_cast<double>(Range::max()))) return false;
  value = static_cast<Number>(*real);
  return !Range::is_integer || *real == std::floor(*real);
}

/// Empty unless every item is a number.
template <class Number>
std::vector<Number> read_numbers(const Value& given, std::string_view separators = ",") {
  std::vector<Number> numbers;
  for (const Value& item : given.items(separators)) {
    if (!read_number(item, numbers.emplace_back())) return {};
  }
  return numbers;
}

void add_items(const Value& value, std::string_view separators, Value::List& items) {
  if (const auto* list = value.as<Value::List>()) {
    for (const Value& item : *list) add_items(item, separators, items);
  } else if (const auto* text = value.as<std::string>()) {
    for (std::size_t start = 0, end = 0; start <= text->size(); start = end + 1) {
      end = std::min(text->find_first_of(separators, start), text->size());
      items.emplace_back(text->substr(start, end - start));
    }
  } else {
    items.push_back(value);
  }
}

}  // namespace

Value::List Value::items(std::string_view separators) const {
  List found;
  add_items(*this, separators, found);
  return found;
}

std::string Value::text() const {
  if (const auto* truth = as<bool>()) return *truth ? "on" : "off";
  if (const auto* whole = as<std::int64_t>()) return std::to_string(*whole);
  if (const auto* real = as<double>()) return fmt::format("{}", *real);
  if (const auto* string = as<std::string>()) return *string;
  if (const auto* picture = as<Picture>())
    return fmt::format("an array of {}x{} pixels", (*picture)->width, (*picture)->height);
  std::vector<std::string> texts;
  for (const Value& item : *as<List>()) texts.push_back(item.text());
  return join(texts, ",");
}

void read_value(const Value& given, std::string& value) {
  if (given.as<std::string>() == nullptr && given.as<std::int64_t>() == nullptr) expected("a name", given);
  value = given.text();
}

void read_value(const Value& given, std::filesystem::path& value) {
  const auto* text = given.as<std::string>();
  if (text == nullptr || text->empty()) expected("a path", given);
  value = *text;
}

void read_value(const Value& given, int& value) {
  if (!read_number(given, value)) expected("a whole number", given);
}

void read_value(const Value& given, float& value) {
  if (!read_number(given, value)) expected("a number", given);
}

void read_value(const Value& given, double& value) {
  if (!read_number(given, value)) expected("a number", given);
}

void read_value(const Value& given, std::uint64_t& value) {
  static constexpr std::pair<std::string_view, std::uint64_t> kUnits[] = {
      {"k", 1000},          {"m", 1000'000},     {"g", 1000'000'000}, {"kb", 1000},       {"mb", 1000'000},
      {"gb", 1000'000'000}, {"kib", 1ULL << 10}, {"mib", 1ULL << 20}, {"gib", 1ULL << 30}};
  if (read_number(given, value)) return;
  const std::string text = given.text();
  const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  const std::string unit = ascii_lower(text.substr(digits));
  for (const auto& [name, factor] : kUnits) {
    if (name != unit || !parse_number(text.substr(0, digits), value)) continue;
    if (value > std::numeric_limits<std::uint64_t>::max() / factor) break;
    value *= factor;
    return;
  }
  expected("a count such as 1500, 20M or 4GiB", given);
}

void read_value(const Value& given, Size& value) {
  const std::vector<int> sides = read_numbers<int>(given, "xX,");
  if (sides.empty() || sides.size() > 2 || sides.front() < 1 || sides.back() < 1) {
    expected("a size such as 1920x1080", given);
  }
  value = {sides.front(), sides.back()};
}

void read_value(const Value& given, std::array<int, 2>& value) {
  const std::vector<int> numbers = read_numbers<int>(given);
  if (numbers.size() != 2) expected("two whole numbers such as 320,180", given);
  value = {numbers[0], numbers[1]};
}

void read_value(const Value& given, Vec3& value) {
  const std::vector<float> numbers = read_numbers<float>(given);
  if (numbers.size() != 3) expected("three numbers such as 0,1.5,-2", given);
  value = {numbers[0], numbers[1], numbers[2]};
}

void read_value(const Value& given, StraightRgba& value) {
  if (const auto* text = given.as<std::string>(); text != nullptr && text->find(',') == std::string::npos) {
    try {
      value = parse_color(*text);
      return;
    } catch (const Error& error) {
      throw UsageError(error.what());
    }
  }
  std::vector<float> numbers = read_numbers<float>(given);
  if (numbers.size() == 3) numbers.push_back(1);
  if (numbers.size() != 4 || !std::ranges::all_of(numbers, [](float n) { return n >= 0 && n <= 1; })) {
    expected("three or four numbers from 0 to 1", given);
  }
  value = {numbers[0], numbers[1], numbers[2], numbers[3]};
}

std::size_t find_word(const Value& given, const std::vector<std::string>& words) {
  const std::string word = given.text();
  std::string plain = ascii_lower(word);
  std::ranges::replace(plain, '_', '-');
  if (std::ranges::count(words, "off") > 0 && (plain == "0" || plain == "1")) plain = plain == "1" ? "on" : "off";
  const auto found = std::ranges::find(words, plain);
  if (found != words.end()) return found - words.begin();
  throw UsageError(fmt::format("'{}' is not one of {}{}", word, join(words, ", "), suggestion(plain, words)));
}

std::string suggestion(std::string_view word, const std::vector<std::string>& words) {
  const std::string question = did_you_mean(word, std::vector<std::string_view>(words.begin(), words.end()));
  return question.empty() ? "" : "; " + question;
}

std::string spell_as_flag(std::string_view name, std::string_view value) {
  std::string flag = fmt::format("--{}", name);
  std::ranges::replace(flag, '_', '-');
  return value.empty() ? flag : fmt::format("{} {}", flag, value);
}

std::string spell_as_keyword(std::string_view name, std::string_view value) {
  // A number, or a placeholder such as N, has no quotes.
  const bool is_word = !value.empty() && std::isdigit(value[0]) == 0 && std::isupper(value[0]) == 0;
  return fmt::format("{0}={1}{2}{1}", name, is_word ? "\"" : "", value);
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  return fmt::format("{}", fmt::join(words, separator));
}

}  // namespace sheer::options
