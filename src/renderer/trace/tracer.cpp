#include "renderer/trace/tracer.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <thread>
#include <vector>

#include "base/parallel.h"
#include "renderer/film/tone_map.h"
#include "renderer/trace/grain_filter.h"
#include "renderer/trace/ground_shadow.h"
#include "renderer/trace/tile_light.h"

namespace sheer::trace {
namespace {

/// In a studio the background stands right behind the subject, so it shows through glass over a wide cone. An
/// environment is a place, of which the background hides only a patch.
BackdropCone backdrop_cone(const Tracer::Request& request) {
  if (request.behind.pixels().empty()) return {2, 3};
  return glm::cos(glm::radians(request.lighting.environment ? glm::vec2(15, 5) : glm::vec2(55, 25)));
}

glm::vec3 per_weight(glm::vec3 sum, const PixelLight& pixel) { return sum / glm::max(pixel.weight, 1e-20F); }

/// The denoiser sees each pixel's light as if the pixel were covered, so alpha and edges stay out of its reach.
void denoise(const Denoiser& denoiser, const geometry::View& view, float exposure, std::vector<PixelLight>& pixels) {
  Plane3 color(pixels.size()), albedo(pixels.size()), normal(pixels.size());
  for (glm::vec3 PixelLight::*member : {&PixelLight::light, &PixelLight::backdrop}) {
    const float scale = member == &PixelLight::light ? exposure : 1;
    if (std::ranges::all_of(pixels, [&](const PixelLight& pixel) { return pixel.*member == glm::vec3(0); })) continue;
    for (std::size_t i = 0; i < pixels.size(); ++i) {
      color[i] = per_weight(pixels[i].*member, pixels[i]) * scale;
      albedo[i] = glm::min(per_weight(pixels[i].albedo, pixels[i]), 1.0F);
      normal[i] = pixels[i].normal / std::max(mean(pixels[i].weight), 1e-20F);
    }
    denoiser(view.width, view.height, color, albedo, normal);
    for (std::size_t i = 0; i < pixels.size(); ++i) pixels[i].*member = color[i] * pixels[i].weight / scale;
  }
}

void develop(const Tracer::Request& request, const light::ViewLighting& lighting, const std::vector<PixelLight>& pixels,
             Image& picture) {
  parallel_for(pixels.size(), 4096, [&](std::size_t begin, std::size_t end) {
    std::vector<glm::vec4> colors;
    for (const PixelLight& pixel : std::span(pixels).subspan(begin, end - begin)) {
      colors.emplace_back(per_weight(pixel.light + pixel.emission, pixel),
                          1 - pixel.clearness / std::max(mean(pixel.weight), 1e-20F));
    }
    film::tone_map(colors, lighting.tone_map, lighting.exposure, request.view.space);
    for (std::size_t i = begin; i < end; ++i) {
      const glm::vec3 color = glm::vec3(colors[i - begin]) * pixels[i].weight + pixels[i].shown;
      PremulRgba& out = picture.pixels()[i];
      const PremulRgba backdrop = pixels[i].backdrop == glm::vec3(0)
                                      ? PremulRgba{}
                                      : material::through_tint(pixels[i].backdrop, request.behind.pixels()[i], 0);
      out = {out.r + color.r + backdrop.r, out.g + color.g + backdrop.g, out.b + color.b + backdrop.b,
             std::max(out.a + backdrop.a, 0.0F)};
    }
  });
}

}  // namespace

struct Tracer::State {
  const RayScene& scene_of(const geometry::View& view, Cache& cache) {
    if (!scene || !scene->holds(view.instances)) scene.emplace(embree, view.instances, cache);
    return *scene;
  }

  Embree embree;
  std::optional<RayScene> scene{};
};

Tracer::Tracer(const FindFunction& embree) : state_(new State{Embree(embree)}) {}
Tracer::~Tracer() = default;

geometry::ShadowMap Tracer::ground_shadow(const geometry::View& view, const light::Lighting& lighting,
                                          const geometry::GroundPlane& plane, const Ground& look, Cache& cache) {
  const RayScene& scene = state_->scene_of(view, cache);
  geometry::ShadowMap shadow(plane, std::clamp(std::max(view.width, view.height) / 2, 64, 768));
  trace_ground_shadow(scene, Lights(scene, view, lighting, nullptr), shadow);
  shadow.blur(0.2 * plane.margin * look.softness * look.softness);
  return shadow;
}

void Tracer::add_light(const Request& request, const std::function<void(const film::Film&)>& weigh, Cache& cache,
                       Image& picture, Stopwatch& stopwatch) {
  const geometry::View& view = request.view;
  const RayScene& scene = state_->scene_of(view, cache);
  const Lights lights(scene, view, request.lighting, request.ground);
  stopwatch.lap("ray scene");

  std::vector<PixelLight> pixels(picture.pixels().size());
  std::vector<std::unique_ptr<TileLight>> workers(worker_count());
  std::atomic<int> tiles_done = 0;
  const double tiles = std::ceil(view.width / 16.0) * std::ceil(view.height / 16.0);
  weigh([&, caller = std::this_thread::get_id()](std::span<const film::VisiblePoint> points) {
    std::unique_ptr<TileLight>& worker = workers[worker_index()];
    if (!worker) worker = std::make_unique<TileLight>(scene, lights, view, request.effort, backdrop_cone(request));
    worker->run(points, pixels);
    const double share = ++tiles_done / tiles;
    if (request.effort.progress && std::this_thread::get_id() == caller) request.effort.progress(share);
  });
  stopwatch.lap("paths");

  if (request.effort.denoiser) {
    denoise(request.effort.denoiser, view, lights.lighting().exposure, pixels);
    stopwatch.lap("denoise");
  } else if (request.effort.filters_grain) {
    filter_grain(view.width, view.height, lights.lighting().exposure, pixels);
    stopwatch.lap("denoise");
  }
  develop(request, lights.lighting(), pixels, picture);
  stopwatch.lap("paths");
}

}  // namespace sheer::trace
