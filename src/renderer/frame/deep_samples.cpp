#include "renderer/frame/deep_samples.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "renderer/shade/composite.h"
#include "renderer/shade/shader.h"
#include "renderer/trace/surface.h"

namespace sheer::frame {

DeepImage deep_image_of(visibility::ABuffer& a_buffer, const geometry::View& view, const light::Lighting& lighting,
                        Cache& cache) {
  const shade::Shader shader(view, lighting, material::Output::layer, cache);
  std::map<std::uint32_t, trace::Surface> glasses;
  for (std::uint32_t i = 0; i < view.instances.size(); ++i) {
    if (view.instances[i].material->transmission > 0)
      glasses.try_emplace(i, view.instances[i], shader.compiled(i), view.camera, cache);
  }
  const auto stopped_by = [&](const film::VisiblePoint& point) {
    const auto glass = glasses.find(point.instance);
    const glm::vec3 tint =
        glass != glasses.end() ? glass->second.tint(point.triangle, point.barycentrics, 1) : glm::vec3(0);
    return point.weight * (trace::mean(tint) > 0
                               ? glm::max(1.0F - tint * ((1 - point.opacity) / trace::mean(tint)), 0.0F)
                               : glm::vec3(point.opacity));
  };

  DeepImage pixels(static_cast<std::size_t>(view.width) * view.height);
  Stopwatch unused;
  a_buffer.begin(view, shader, cache, unused);
  a_buffer.for_each_tile({}, [&](visibility::SurfaceBuffer& buffer) {
    shade::shade_samples(shader, buffer);
    for (const film::VisiblePoint& point : visibility::visible_points(buffer, a_buffer.projection())) {
      const DeepSample sample{view.instances[point.instance].object_id, point.distance, stopped_by(point), point.color};
      if (sample.color == glm::vec4(0)) continue;
      std::vector<DeepSample>& list = pixels[static_cast<std::size_t>(point.y) * view.width + point.x];
      const auto same = std::ranges::find_if(list, [&](const DeepSample& other) {
        return other.object == sample.object &&
               std::abs(other.distance - sample.distance) <= 1e-3F * std::abs(sample.distance);
      });
      if (same != list.end()) {
        same->color += sample.color, same->stopped += sample.stopped;
      } else {
        list.insert(std::ranges::upper_bound(list, sample.distance, {}, &DeepSample::distance), sample);
      }
    }
  });
  return pixels;
}

}  // namespace sheer::frame
