#include "formats/models/model_loading.h"

#include "base/fail.h"
#include "base/text.h"
#include "formats/text/utf8.h"

namespace sheer::models {

void Loading::warn(std::string message) {
  if (options.strict) throw_error(std::move(message));
  message = one_line(escape_invalid_utf8(message));
  if (seen_.insert(message).second) warnings_.push_back(std::move(message));
}

void Loading::warn_of_line(std::string_view file, std::uint64_t line, std::string_view cause) {
  constexpr int kMostTold = 10;
  if (faulty_lines_ > kMostTold) return;
  warn(++faulty_lines_ > kMostTold ? "more lines have faults"
                                   : fmt::format("{}{}line {}: {}", file, file.empty() ? "" : ": ", line, cause));
}

}  // namespace sheer::models
