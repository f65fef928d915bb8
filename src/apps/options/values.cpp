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

[[noreturn]] void expected(std::string_view what, std::string_view text) {
  throw UsageError(fmt::format("expected {}, not '{}'", what, text));
}

template <class Number>
bool read_number(std::string_view text, Number& value) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  if (text.starts_with('+')) text.remove_prefix(1);
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() && std::isfinite(value);
}

/// Empty unless every part is a number.
template <class Number>
std::vector<Number> read_numbers(std::string_view text, std::string_view separators) {
  std::vector<Number> numbers;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find_first_of(separators, start), text.size());
    if (!read_number(text.substr(start, end - start), numbers.emplace_back())) return {};
    start = end + 1;
  }
  return numbers;
}

}  // namespace

void read_value(std::string_view text, std::string& value) { value = text; }

void read_value(std::string_view text, std::filesystem::path& value) {
  if (text.empty()) expected("a path", text);
  value = text;
}

void read_value(std::string_view text, int& value) {
  if (!read_number(text, value)) expected("a whole number", text);
}

void read_value(std::string_view text, float& value) {
  if (!read_number(text, value)) expected("a number", text);
}

void read_value(std::string_view text, double& value) {
  if (!read_number(text, value)) expected("a number", text);
}

void read_value(std::string_view text, std::uint64_t& value) {
  static constexpr std::pair<std::string_view, std::uint64_t> kUnits[] = {
      {"", 1},          {"k", 1000},          {"m", 1000'000},     {"g", 1000'000'000}, {"kb", 1000},
      {"mb", 1000'000}, {"gb", 1000'000'000}, {"kib", 1ULL << 10}, {"mib", 1ULL << 20}, {"gib", 1ULL << 30}};
  const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  const std::string unit = ascii_lower(text.substr(digits));
  for (const auto& [name, factor] : kUnits) {
    if (name != unit || !read_number(text.substr(0, digits), value)) continue;
    if (value > std::numeric_limits<std::uint64_t>::max() / factor) break;
    value *= factor;
    return;
  }
  expected("a count such as 1500, 20M or 4GiB", text);
}

void read_value(std::string_view text, Size& value) {
  const std::vector<int> sides = read_numbers<int>(text, "xX,");
  if (sides.empty() || sides.size() > 2 || sides.front() < 1 || sides.back() < 1) {
    expected("a size such as 1920x1080", text);
  }
  value = {sides.front(), sides.back()};
}

void read_value(std::string_view text, std::array<int, 2>& value) {
  const std::vector<int> numbers = read_numbers<int>(text, ",");
  if (numbers.size() != 2) expected("two whole numbers such as 320,180", text);
  value = {numbers[0], numbers[1]};
}

void read_value(std::string_view text, Vec3& value) {
  const std::vector<float> numbers = read_numbers<float>(text, ",");
  if (numbers.size() != 3) expected("three numbers such as 0,1.5,-2", text);
  value = {numbers[0], numbers[1], numbers[2]};
}

void read_value(std::string_view text, StraightRgba& value) {
  if (text.find(',') == std::string_view::npos) {
    try {
      value = parse_color(text);
      return;
    } catch (const Error& error) {
      throw UsageError(error.what());
    }
  }
  std::vector<float> numbers = read_numbers<float>(text, ",");
  if (numbers.size() == 3) numbers.push_back(1);
  if (numbers.size() != 4 || !std::ranges::all_of(numbers, [](float n) { return n >= 0 && n <= 1; })) {
    expected("three or four numbers from 0 to 1", text);
  }
  value = {numbers[0], numbers[1], numbers[2], numbers[3]};
}

std::size_t find_word(std::string_view word, const std::vector<std::string>& words) {
  std::string plain = ascii_lower(word);
  std::ranges::replace(plain, '_', '-');
  // Python spells a truth so.
  if (std::ranges::count(words, "off") > 0 && (plain == "0" || plain == "1")) plain = plain == "1" ? "on" : "off";
  const auto found = std::ranges::find(words, plain);
  if (found != words.end()) return found - words.begin();
  throw UsageError(fmt::format("'{}' is not one of {}{}", word, join(words, ", "), suggestion(plain, words)));
}

std::string suggestion(std::string_view word, const std::vector<std::string>& words) {
  std::string nearest;
  std::size_t least = std::max<std::size_t>(3, word.size() / 3 + 1);
  for (const std::string& candidate : words) {
    const bool cut_short = word.size() > 3 && candidate.starts_with(word);
    const std::size_t distance = cut_short ? 1 : edit_distance(word, candidate);
    if (distance >= least || distance >= candidate.size() - 1) continue;
    least = distance;
    nearest = candidate;
  }
  return nearest.empty() ? "" : fmt::format("; did you mean {}?", nearest);
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  return fmt::format("{}", fmt::join(words, separator));
}

}  // namespace sheer::options
