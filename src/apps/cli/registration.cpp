#include <algorithm>

#include "apps/cli/registration.h"

namespace sheer::cli {

namespace {

using Definition = std::pair<std::string_view, void (*)(options::Command&)>;

std::vector<Definition>& registered() {
  static std::vector<Definition> definitions;
  return definitions;
}

/// The help lists the most used commands first, whatever the order of linking.
auto place_in_help(const Definition& definition) {
  static constexpr std::string_view kOrder[] = {"render",  "batch",   "info",    "view", "compare",
                                                "explain", "compose", "texture", "bench"};
  return std::pair(std::ranges::find(kOrder, definition.first), definition.first);
}

}  // namespace

Registration::Registration(const char* name, void (*define)(options::Command&)) noexcept {
  registered().emplace_back(name, define);
}

void add_registered_commands(options::Command& program) {
  std::ranges::sort(registered(), {}, place_in_help);
  for (const auto& [name, define] : registered()) define(program.subcommand(std::string(name)));
}

}  // namespace sheer::cli
