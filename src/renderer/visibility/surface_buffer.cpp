#include "renderer/visibility/surface_buffer.h"

#include <algorithm>

namespace sheer::visibility {

std::vector<film::VisiblePoint> visible_points(const SurfaceBuffer& buffer, const raster::Projection& projection) {
  std::vector<film::VisiblePoint> points;
  for (const SampleBatch& batch : buffer.batches) {
    for (int i = 0; i < batch.points.count; ++i) {
      const glm::vec3 weight(batch.weights[0][i], batch.weights[1 % buffer.channels][i],
                             batch.weights[2 % buffer.channels][i]);
      if (weight == glm::vec3(0)) continue;
      const raster::TileTriangle& triangle = buffer.triangles[batch.points.triangle[i]];
      const auto [barycentrics, across, down, inverse_depth] =
          raster::point_on(triangle, batch.points.x[i], batch.points.y[i]);
      const material::Colors& c = batch.colors;
      const glm::vec4 color = batch.evaluated ? glm::vec4(c.r[i], c.g[i], c.b[i], c.a[i]) : glm::vec4(0, 0, 0, 1);
      const float side = std::abs(batch.points.side[i]);
      points.push_back({buffer.left + batch.pixels[i] % kTileSide, buffer.top + batch.pixels[i] / kTileSide, weight,
                        color.a, batch.instance, triangle.index, barycentrics,
                        static_cast<float>(projection.distance(inverse_depth)), triangle.back_facing, across * side,
                        down * side, color * glm::vec4(weight, (weight.r + weight.g + weight.b) / 3)});
    }
  }
  return points;
}

}  // namespace sheer::visibility
