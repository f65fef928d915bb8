#pragma once

#include <functional>
#include <glm/glm.hpp>
#include <optional>
#include <vector>

namespace sheer::trace {

/// Numbers for each pixel, row by row.
using Plane3 = std::vector<glm::vec3>;

/// Takes the noise out of `color`, in place. The other two have none.
using Denoiser = std::function<void(int width, int height, Plane3& color, Plane3& albedo, Plane3& normal)>;

/// How hard to trace, and who watches.
struct Effort {
  std::optional<int> samples;  // if unset, by the noise
  std::function<void(double)> progress;
  Denoiser denoiser{};
};

}  // namespace sheer::trace
