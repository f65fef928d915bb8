#pragma once

#include <stdexcept>

namespace sheer {

/// Bad input, or a failure to read or write. `what()` is one line: the file, the place in it, and the cause.
/// It names a setting in backquotes, by the keyword that Python has for it: `max_pixels`, `light=traced`.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace sheer
