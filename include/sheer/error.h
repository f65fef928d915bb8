#pragma once

#include <stdexcept>

namespace sheer {

/// Bad input, or a failure to read or write. `what()` is one line: the file, the place in it, and the cause.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace sheer
