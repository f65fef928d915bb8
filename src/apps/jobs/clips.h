#pragma once

#include <string>
#include <vector>

#include "sheer/scene.h"

namespace sheer::jobs {

/// One of a scene's animations.
struct Clip {
  std::string option;  ///< For `RenderOptions::animation`.
  std::string name;    ///< No two clips of a scene have the same.
  double seconds = 0;
};

/// The animations that `wanted` asks for. It is empty for the first, a name, a number, "all", or a list of names,
/// numbers and patterns with commas between them. Throws `Error` if one of them matches nothing.
std::vector<Clip> choose_clips(const SceneInfo& info, const std::string& wanted);

}  // namespace sheer::jobs
