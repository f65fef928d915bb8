#include "base/fail.h"
#include "base/text.h"

namespace sheer {

void throw_error(std::string message) {
  message = one_line(message);
  message.erase(message.find_last_not_of(' ') + 1);
  throw Error(message);
}

}  // namespace sheer
