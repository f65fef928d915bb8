#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/cache.h"
#include "renderer/geometry/view.h"
#include "renderer/light/view_lighting.h"
#include "renderer/splat/discs.h"

namespace sheer::splatting {

/// The opaque, round points of one view, in a depth buffer of 2x2 samples for each pixel.
class PointSamples {
 public:
  /// Keeps a reference to `view`.
  PointSamples(const geometry::View& view, const light::Lighting& lighting, Cache& cache);

  bool empty() const { return samples_.empty(); }

  struct Pixel {
    float depth, coverage;
    glm::vec3 color;             // linear
    std::uint32_t cloud, point;  // the nearest of its samples, whose depth it has too
  };
  /// Coverage is 0 in a pixel that no point covers. Any thread may call it.
  void shade_row(int left, int y, std::span<Pixel> pixels) const;

 private:
  void draw(std::uint32_t cloud, Cache& cache);
  void sum_environment();
  glm::vec3 irradiance(glm::vec3 normal) const;

  const geometry::View& view_;
  std::optional<light::ViewLighting> lighting_;  // if a cloud has normals
  std::array<glm::vec3, 9> harmonics_{};         // of the environment, in the view's space
  std::vector<std::size_t> firsts_;              // the number of each cloud's first point
  DiscBuffer samples_;  // a key has the depth in its upper half, and the number of the point in its lower
};

}  // namespace sheer::splatting
