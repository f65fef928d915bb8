#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/byte_source.h"

namespace sheer::models {

/// Reads a file through a buffer, by lines or by bytes. What it returns is good until the next call.
class Input {
 public:
  explicit Input(ByteSource source) : source_(std::move(source)), unread_(source_.size) {}

  /// From here on it is text: a byte-order mark is dropped, and UTF-16 or UTF-32 becomes UTF-8.
  void expect_text();

  /// The next `count` bytes, or as many as there are.
  std::string_view peek(std::size_t count) {
    if (end_ - next_ < count) [[unlikely]] {
      refill(count);
    }
    return {buffer_.data() + next_, std::min(count, end_ - next_)};
  }

  std::string_view take(std::size_t count) {
    const std::string_view bytes = peek(count);
    next_ += bytes.size();
    return bytes;
  }

  /// The next line, without its end, which may be of any system. False at the end of the file.
  bool take_line(std::string_view& line);

  /// The last line that was taken, from 1, and what ended it: nothing, at the end of the file.
  std::uint64_t line_number() const { return line_number_; }
  std::string_view line_end() const { return line_end_; }

  std::uint64_t bytes_left() const { return unread_ + (end_ - next_); }

  std::vector<std::uint8_t> take_rest();

 private:
  void refill(std::size_t count);

  ByteSource source_;
  std::uint64_t unread_, line_number_ = 0;
  std::string buffer_;
  std::string_view line_end_;
  std::size_t next_ = 0, end_ = 0;
};

inline bool is_blank(char c) { return static_cast<unsigned char>(c) <= ' '; }

inline void skip_blanks(std::string_view& text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
}

inline std::string_view trimmed(std::string_view text) {
  skip_blanks(text);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

/// Empty at the end of `text`.
inline std::string_view take_word(std::string_view& text) {
  skip_blanks(text);
  std::size_t length = 0;
  while (length < text.size() && !is_blank(text[length])) ++length;
  const std::string_view word = text.substr(0, length);
  text.remove_prefix(length);
  return word;
}

/// `take_number`, for the ways in which other locales and languages write one: +1, 1,5, 1.0D3, 1.5f, 1.#IND.
bool take_unusual_number(std::string_view& text, double& number);

/// Appends the digits from `at` on to `value`, with no check for overflow, and returns where they end.
inline const char* add_digits(const char* at, const char* end, std::uint64_t& value) {
  for (; at != end && *at >= '0' && *at <= '9'; ++at) value = 10 * value + (*at - '0');
  return at;
}

/// `take_number`, for most of those in files: -12.345, with at most 15 digits. Those digits and the power of ten are
/// both exact as doubles, so one division rounds rightly (Clinger, 1990).
inline bool take_short_decimal(std::string_view& text, double& number) {
  static constexpr std::array kPowers{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                      1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool negative = text.starts_with('-');
  const char *const first = text.data() + (negative ? 1 : 0), *const end = text.data() + text.size();
  std::uint64_t digits = 0;
  const char* const point = add_digits(first, end, digits);
  const char* const fraction = point != end && *point == '.' ? point + 1 : point;
  const char* const last = add_digits(fraction, end, digits);
  const std::ptrdiff_t count = (point - first) + (last - fraction);
  if (count == 0 || count >= std::ssize(kPowers) || (last != end && !is_blank(*last))) return false;
  number = static_cast<double>(digits) / kPowers[last - fraction] * (negative ? -1 : 1);
  text.remove_prefix(last - text.data());
  return true;
}

/// False, with `text` still before the word, if the next word is not a number.
inline bool take_number(std::string_view& text, double& number) {
  skip_blanks(text);
  if (take_short_decimal(text, number)) return true;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const std::size_t length = end - text.data();
  if (error != std::errc() || (length < text.size() && !is_blank(*end))) [[unlikely]] {
    return !text.empty() && take_unusual_number(text, number);
  }
  text.remove_prefix(length);
  return true;
}

/// Takes as many numbers as there are and `numbers` has room for, and returns how many.
inline std::size_t take_numbers(std::string_view& text, std::span<double> numbers) {
  std::size_t count = 0;
  for (double number = 0; count < numbers.size() && take_number(text, number);) numbers[count++] = number;
  return count;
}

}  // namespace sheer::models
