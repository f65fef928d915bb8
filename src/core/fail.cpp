#include "core/fail.h"

#include <algorithm>

namespace sheer {

void throw_error(std::string message) {
  std::ranges::replace_if(
      message, [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
  message.erase(message.find_last_not_of(' ') + 1);
  throw Error(message);
}

}  // namespace sheer
