#include "renderer/frame/shares.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "renderer/frame/faded_groups.h"
#include "renderer/shade/shader.h"
#include "renderer/trace/surface.h"

namespace sheer::frame {

Shares shares_of(visibility::ABuffer& a_buffer, const geometry::View& whole, const light::Lighting& lighting,
                 Cache& cache) {
  Shares pixels(static_cast<std::size_t>(whole.width) * whole.height);
  const FadedGroups groups(whole);
  for (std::uint32_t choice = 0; choice < groups.choice_count(); ++choice) {
    const geometry::View view = groups.choose(choice).view;
    std::vector<std::vector<float>> weights(view.height);
    for (int y = 0; y < view.height; ++y) weights[y] = groups.weights(choice, y);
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
    const auto take = [&](std::span<const film::VisiblePoint> points) {
      for (const film::VisiblePoint& point : points) {
        const Share share{
            view.instances[point.instance].object_id, point.distance, stopped_by(point) * weights[point.y][point.x],
            glm::vec4(glm::vec3(point.color), (point.weight.r + point.weight.g + point.weight.b) / 3 * point.opacity) *
                weights[point.y][point.x]};
        if (share.color == glm::vec4(0)) continue;
        std::vector<Share>& list = pixels[static_cast<std::size_t>(point.y) * view.width + point.x];
        const auto same = std::ranges::find_if(list, [&](const Share& other) {
          return other.object == share.object &&
                 std::abs(other.distance - share.distance) <= 1e-3F * std::abs(share.distance);
        });
        if (same != list.end()) {
          same->color += share.color, same->stopped += share.stopped;
        } else {
          list.insert(std::ranges::upper_bound(list, share.distance, {}, &Share::distance), share);
        }
      }
    };
    a_buffer.weigh(view, shader, cache, take, true);
  }
  return pixels;
}

}  // namespace sheer::frame
