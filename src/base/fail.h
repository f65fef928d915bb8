#pragma once

#include <fmt/format.h>

#include <string>
#include <utility>

#include "sheer/error.h"

namespace sheer {

/// Throws `Error`. Control characters in `message` become spaces, so that it stays one line whatever a file held.
[[noreturn]] void throw_error(std::string message);

inline constexpr const char* kOutOfMemory =
    "out of memory; lower --size, or refuse such files with --max-triangles and --max-texture-bytes";

/// For bad input. Our own bugs assert.
template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) {
  throw_error(fmt::format(format, std::forward<Args>(args)...));
}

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
