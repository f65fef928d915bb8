#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace sheer {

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
