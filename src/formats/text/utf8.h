#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace sheer {

/// Text as editors save it (UTF-8, UTF-16 or UTF-32), as UTF-8 with no byte-order mark. Other bytes pass unchanged.
std::string to_utf8(std::span<const std::uint8_t> bytes);

/// `text` with each byte that is not part of a UTF-8 character written as `\xE9`.
std::string escape_invalid_utf8(std::string_view text);

}  // namespace sheer
