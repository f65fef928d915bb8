#pragma once

#include <functional>
#include <string>

#include "sheer/error.h"

namespace sheer {

/// The message of the `Error` that `work` throws; empty if there is none.
inline std::string error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return {};
}

}  // namespace sheer
