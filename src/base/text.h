#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace sheer {

/// Text as editors save it (UTF-8, UTF-16 or UTF-32, with or without a byte-order mark), as UTF-8 with no mark.
/// Other bytes pass unchanged. Wide text with no mark is recognised by starting with two ASCII characters.
std::string to_utf8(std::span<const std::uint8_t> bytes);

/// Whether `to_utf8` takes bytes that start so for UTF-16 or UTF-32.
bool is_wide_text(std::span<const std::uint8_t> start);

inline std::string_view as_text(std::span<const std::uint8_t> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}
inline std::span<const std::uint8_t> as_bytes(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

/// With A to Z in lower case, whatever the locale.
std::string ascii_lower(std::string_view text);

/// `text` with spaces for control characters, so that a name from a file cannot drive the terminal.
std::string one_line(std::string_view text);

/// With each `%` and two hexadecimal digits replaced by that byte. Any other `%` stays.
std::string percent_decoded(std::string_view text);

/// `word` as one word of a POSIX shell.
std::string shell_quoted(std::string_view word);

}  // namespace sheer
