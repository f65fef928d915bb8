#pragma once

#include <functional>
#include <glm/glm.hpp>
#include <optional>
#include <vector>

namespace sheer::trace {

/// Numbers for each pixel, row by row.
using Plane3 = std::vector<glm::vec3>;

/// Takes the noise out of `color`, in place. `albedo` and `normal` have no noise, and guide it.
using Denoiser = std::function<void(int width, int height, Plane3& color, Plane3& albedo, Plane3& normal)>;

/// How many paths to trace, what to do about their noise, and where to report progress.
struct Effort {
  std::optional<int> samples;  // for each pixel; if unset, as many as its noise asks for
  std::function<void(double)> progress;
  Denoiser denoiser{};
  bool filters_grain = false;  // with the built-in filter, if there is no denoiser
};

}  // namespace sheer::trace
