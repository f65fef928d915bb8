// The results of `compare`, as text and as a page.
#include "base/fail.h"
#include "realtime/inspect/ranking.h"
#include "sheer/inspect.h"

namespace sheer {

double score(const TechniqueResult& result) { return inspect::score(result); }

std::string explain_command(const TechniqueResult& result, std::string_view start) {
  return inspect::explain_command(start, result);
}

std::string to_string(const std::vector<TechniqueResult>& results, std::string_view explain_start) {
  if (results.empty()) fail("there are no results to print");
  return inspect::as_text(results, explain_start);
}

}  // namespace sheer
