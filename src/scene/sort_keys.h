#pragma once

#include <optional>

namespace sheer::scene {

/// Where an engine would put a draw.
struct SortKeys {
  std::optional<int> queue;  // by default from the material's alpha mode
  int sorting_layer = 0;     // an index; the default layer is 0
  int order = 0;
};

}  // namespace sheer::scene
