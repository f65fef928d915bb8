#include "renderer/frame/exact_frame.h"

#include <algorithm>
#include <utility>

#include "base/parallel.h"
#include "renderer/edges/edge_lines.h"
#include "renderer/frame/backgrounds.h"
#include "renderer/frame/clouds.h"
#include "renderer/frame/paint.h"
#include "renderer/visibility/prepare/culling.h"

namespace sheer::frame {
namespace {

/// Nothing is left of the views before the last one that clears the colour.
std::size_t first_view_that_shows(const Frame& frame) {
  std::size_t first = frame.views.size() - 1;
  while (first > 0 && frame.views[first].keys.clear != scene::CameraClear::color_and_depth) --first;
  return first;
}

void fill(Image& picture, PremulRgba color) {
  parallel_for(picture.pixels().size(), 1 << 16, [&](std::size_t begin, std::size_t end) {
    std::ranges::fill(picture.pixels().subspan(begin, end - begin), color);
  });
}

/// Visibility composites all that is not traced, and leaves the rest black. The rays then add their light by the same
/// weights, so they change no edge.
void draw_traced(visibility::ABuffer& a_buffer, const Frame& frame, const geometry::View& view,
                 const geometry::ShadowMap* shadow, trace::Tracer& tracer, Cache& cache, Image& out,
                 Stopwatch& stopwatch) {
  light::Lighting black = frame.lighting;
  black.is_traced = true;
  shade::Shader shader(view, black, material::Output::layer, cache);

  const bool has_glass = std::ranges::any_of(view.instances, [](const scene::Instance& one) {
    return trace::is_traced(*one.material) && material::refracts(*one.material);
  });
  const Image behind = !has_glass || frame.shows_environment ? Image() : out;
  const auto paint_for = [&](const film::Film& film) {
    paint(a_buffer, view, shader, cache, std::nullopt, out, stopwatch, {.film = film});
  };
  tracer.add_light({view, frame.lighting, *frame.tracing, shadow, behind}, paint_for, cache, out, stopwatch);
}

/// Scales the colours of each pixel's samples, so that they add up to the picture's.
void relight(const Image& picture, DeepImage& samples) {
  for (std::size_t i = 0; i < samples.size(); ++i) {
    glm::vec4 sum(0);
    for (const DeepSample& sample : samples[i]) sum += sample.color;
    const PremulRgba& wanted = picture.pixels()[i];
    for (DeepSample& sample : samples[i])
      sample.color *= glm::vec4(glm::vec3(wanted.r, wanted.g, wanted.b) / glm::max(glm::vec3(sum), 1e-9F), 1);
  }
}

}  // namespace

void draw_exact(visibility::ABuffer& a_buffer, const Frame& frame, Cache& cache, Image& out, Stopwatch& stopwatch,
                trace::Tracer* tracer, MapRequest* maps) {
  const std::size_t first = first_view_that_shows(frame);
  for (std::size_t i = first; i < frame.views.size(); ++i) {
    const geometry::View& whole = frame.views[i].view;
    std::optional<PremulRgba> background = i == first ? std::optional(frame.background) : std::nullopt;
    const bool has_ground = frame.ground && i == frame.main_view;
    if (background && frame.photograph) {
      std::ranges::copy(frame.photograph->pixels(), out.pixels().begin());
      background.reset();
    } else if (background && (has_ground || !whole.clouds.empty() || frame.shows_environment || frame.tracing)) {
      frame.shows_environment ? paint_environment(whole, frame.lighting, out) : fill(out, *background);
      background.reset();
    }
    std::optional<geometry::ShadowMap> shadow;
    if (has_ground) {
      shadow = frame.tracing ? tracer->ground_shadow(whole, frame.lighting, *frame.ground, *frame.ground_look, cache)
                             : contact_shadow(whole, *frame.ground, *frame.ground_look, a_buffer, cache);
      shadow->fade(frame.ground_look->opacity);
      paint_shadow(whole, *shadow, out);
      stopwatch.lap("ground");
    }

    const auto draw = [&](const geometry::View& view, Image& target) {
      if (frame.tracing && std::ranges::any_of(view.instances, [](const scene::Instance& one) {
            return trace::is_traced(*one.material);
          })) {
        return draw_traced(a_buffer, frame, view, shadow ? &*shadow : nullptr, *tracer, cache, target, stopwatch);
      }
      const std::optional<geometry::View> culled = visibility::without_unseen(view, cache);
      const geometry::View& seen = culled ? *culled : view;
      stopwatch.lap("cull");
      // The maps leave out the lines of edges, and need a pass of their own to be merged with clouds.
      const bool reads_maps = maps != nullptr && i == frame.main_view && view.clouds.empty() &&
                              std::ranges::none_of(view.instances, edges::is_edge_line);
      shade::Shader shader(seen, frame.lighting, material::Output::layer, cache, &view,
                           {true, reads_maps && maps->wants(Map::normal)});
      std::optional<SurfaceMaps> reader;
      if (reads_maps) reader.emplace(frame, seen, shader, *maps, cache), maps->has_surface_maps = true;
      paint(a_buffer, seen, shader, cache, background, target, stopwatch, {.maps = reader ? &*reader : nullptr});
    };
    if (!whole.clouds.empty()) {
      DeepImage samples = whole.instances.empty() ? DeepImage() : deep_image_of(a_buffer, whole, frame.lighting, cache);
      if (frame.tracing && !samples.empty()) {
        Image traced(out.width(), out.height(), out.space());
        fill(traced, {0, 0, 0, 1});
        draw(whole, traced);
        relight(traced, samples);
      }
      draw_clouds(whole, frame.lighting, samples, cache, out, stopwatch);
      continue;
    }
    draw(whole, out);
  }
}

std::vector<ViewFragment> explain_exact(const Frame& frame, Cache& cache, int x, int y) {
  std::vector<ViewFragment> fragments;
  float transmitted = 1;  // by the views in front
  for (std::size_t i = frame.views.size(); i-- > first_view_that_shows(frame);) {
    float alpha = 0;
    const geometry::View& view = frame.views[i].view;
    std::vector<visibility::PixelFragment> own = visibility::ABuffer::explain(
        view, shade::Shader(view, frame.lighting, material::Output::layer, cache), cache, x, y);
    if (!view.clouds.empty()) explain_clouds(view, frame.lighting, cache, x, y, own);
    for (visibility::PixelFragment& fragment : own) {
      alpha += fragment.weight * fragment.color.a;
      fragment.weight *= transmitted;
      if (fragment.channel_weights) *fragment.channel_weights *= transmitted;
      fragments.push_back({i, fragment});
    }
    transmitted *= std::max(0.0F, 1 - alpha);
  }
  return fragments;
}

}  // namespace sheer::frame
