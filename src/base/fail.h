#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <utility>

#include "sheer/error.h"

namespace sheer {

/// Throws `Error`. Control characters in `line` become spaces, so that it stays one line whatever a file held.
[[noreturn]] void throw_error(std::string line);

/// How a client writes a setting, such as `--light traced` or `light="traced"`. `value` may be empty.
using SettingSpeller = std::string (*)(std::string_view name, std::string_view value);

/// A client calls this once, before any work. Without it, a setting stays as `message` was given it.
void spell_settings_with(SettingSpeller speller);

std::string format_message(fmt::string_view format, fmt::format_args args);

/// A line for the user. In `format`, a setting is named in backquotes, as `max_pixels` or `light=traced`, and comes
/// out in the client's spelling. The arguments may hold users' text, so they are left as they are.
template <class... Args>
std::string message(fmt::format_string<Args...> format, Args&&... args) {
  return format_message(format, fmt::make_format_args(args...));
}

/// Throws that `message`, for bad input. Our own bugs assert.
template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) {
  throw_error(format_message(format, fmt::make_format_args(args...)));
}

/// What to say of a `std::bad_alloc`.
std::string out_of_memory();

/// Runs `work`, and puts "`place`: " before the message of any `Error` from it.
template <class Work>
decltype(auto) in_context(const std::string& place, Work&& work) {
  try {
    return std::forward<Work>(work)();
  } catch (const Error& error) {
    fail("{}: {}", place, error.what());
  }
}

}  // namespace sheer
