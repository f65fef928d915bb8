#include "renderer/frame/exact_frame.h"

#include <algorithm>
#include <map>
#include <utility>

#include "base/parallel.h"
#include "renderer/frame/backgrounds.h"
#include "renderer/frame/clouds.h"
#include "renderer/frame/faded_groups.h"
#include "renderer/shade/shader.h"
#include "renderer/visibility/culling.h"

namespace sheer::frame {
namespace {

constexpr std::size_t kRowsPerTask = 16;

/// Nothing is left of the views before the last one that clears the colour.
std::size_t first_view_that_shows(const Frame& frame) {
  std::size_t first = frame.views.size() - 1;
  while (first > 0 && frame.views[first].keys.clear != scene::CameraClear::color_and_depth) --first;
  return first;
}

void add_weighted(const Image& picture, const FadedGroups& groups, std::uint32_t choice, Image& sum) {
  parallel_for(sum.height(), kRowsPerTask, [&](std::size_t begin, std::size_t end) {
    for (auto y = static_cast<int>(begin); y < static_cast<int>(end); ++y) {
      const std::vector<float> weights = groups.weights(choice, y);
      for (int x = 0; x < sum.width(); ++x) {
        const PremulRgba &part = picture.at(x, y), so_far = sum.at(x, y);
        const float weight = weights[x];
        sum.at(x, y) = {so_far.r + weight * part.r, so_far.g + weight * part.g, so_far.b + weight * part.b,
                        so_far.a + weight * part.a};
      }
    }
  });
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
  // Rays see through glass that bends or blurs, so to visibility it is solid.
  geometry::View seen = view;
  std::map<const scene::Material*, std::shared_ptr<scene::Material>> solids;
  for (scene::Instance& instance : seen.instances) {
    if (!trace::is_traced(*instance.material) || !material::refracts(*instance.material)) continue;
    std::shared_ptr<scene::Material>& solid = solids[instance.material.get()];
    if (!solid) (solid = std::make_shared<scene::Material>(*instance.material))->transmission = 0;
    instance.material = solid;
  }
  light::Lighting black = frame.lighting;
  black.is_traced = true;
  shade::Shader shader(seen, black, material::Output::layer, cache);

  const Image behind = solids.empty() || frame.shows_environment ? Image() : out;
  a_buffer.composite(seen, shader, cache, std::nullopt, out, stopwatch);
  tracer.add_light(
      {view, frame.lighting, *frame.tracing, shadow, behind},
      [&](const film::Film& film) { a_buffer.weigh(seen, shader, cache, film); }, cache, out, stopwatch);
}

/// Scales the colours of each pixel's shares, so that they add up to the picture's.
void relight(const Image& picture, Shares& shares) {
  for (std::size_t i = 0; i < shares.size(); ++i) {
    glm::vec4 sum(0);
    for (const Share& share : shares[i]) sum += share.color;
    const PremulRgba& wanted = picture.pixels()[i];
    for (Share& share : shares[i])
      share.color *= glm::vec4(glm::vec3(wanted.r, wanted.g, wanted.b) / glm::max(glm::vec3(sum), 1e-9F), 1);
  }
}

std::vector<visibility::PixelFragment> explain_view(visibility::ABuffer& a_buffer, const geometry::View& view,
                                                    const light::Lighting& lighting, Cache& cache, int x, int y) {
  const auto explain = [&](const geometry::View& part) {
    return a_buffer.explain(part, shade::Shader(part, lighting, material::Output::layer, cache), cache, x, y);
  };
  std::vector<visibility::PixelFragment> all = explain(view);
  const FadedGroups groups(view);
  if (groups.choice_count() == 1) return all;

  std::map<std::pair<std::uint32_t, std::uint32_t>, float> weights;  // by draw and triangle
  for (std::uint32_t choice = 0; choice < groups.choice_count(); ++choice) {
    const float weight = groups.weights(choice, y)[x];
    if (weight == 0) continue;
    const FadedGroups::Choice chosen = groups.choose(choice);
    for (const visibility::PixelFragment& fragment : explain(chosen.view)) {
      weights[{chosen.instances[fragment.instance], fragment.triangle}] += weight * fragment.weight;
    }
  }
  // A clipped triangle may come in several parts: the first takes all its weight.
  for (visibility::PixelFragment& fragment : all) {
    fragment.weight = std::exchange(weights[{fragment.instance, fragment.triangle}], 0);
    fragment.channel_weights.reset();
  }
  return all;
}

}  // namespace

void draw_exact(visibility::ABuffer& a_buffer, const Frame& frame, Cache& cache, Image& out, Stopwatch& stopwatch,
                trace::Tracer* tracer) {
  const std::size_t first = first_view_that_shows(frame);
  for (std::size_t i = first; i < frame.views.size(); ++i) {
    const geometry::View& whole = frame.views[i].view;
    std::optional<PremulRgba> background = i == first ? std::optional(frame.background) : std::nullopt;
    const bool has_ground = frame.ground && i == frame.main_view;
    if (background && (has_ground || !whole.clouds.empty() || frame.shows_environment || frame.tracing)) {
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
      light::Lighting lighting = frame.lighting;
      lighting.may_light_vertices = true;
      const std::optional<geometry::View> culled = visibility::without_unseen(view, cache);
      const geometry::View& seen = culled ? *culled : view;
      stopwatch.lap("cull");
      shade::Shader shader(seen, lighting, material::Output::layer, cache, &view);
      a_buffer.composite(seen, shader, cache, background, target, stopwatch);
    };
    if (!whole.clouds.empty()) {
      Shares shares = whole.instances.empty() ? Shares() : shares_of(a_buffer, whole, frame.lighting, cache);
      if (frame.tracing && !shares.empty()) {
        Image traced(out.width(), out.height(), out.space());
        fill(traced, {0, 0, 0, 1});
        draw(whole, traced);
        relight(traced, shares);
      }
      draw_clouds(whole, frame.lighting, shares, cache, out, stopwatch);
      continue;
    }
    const FadedGroups groups(frame.views[i].view);
    if (groups.choice_count() == 1) {
      draw(frame.views[i].view, out);
      continue;
    }
    Image sum(out.width(), out.height(), out.space());
    for (std::uint32_t choice = 0; choice < groups.choice_count(); ++choice) {
      Image picture = out;
      draw(groups.choose(choice).view, picture);
      add_weighted(picture, groups, choice, sum);
      stopwatch.lap("groups");
    }
    std::ranges::copy(sum.pixels(), out.pixels().begin());
  }
}

std::vector<ViewFragment> explain_exact(visibility::ABuffer& a_buffer, const Frame& frame, Cache& cache, int x, int y) {
  std::vector<ViewFragment> fragments;
  float transmitted = 1;  // by the views in front
  for (std::size_t i = frame.views.size(); i-- > first_view_that_shows(frame);) {
    float alpha = 0;
    const geometry::View& view = frame.views[i].view;
    std::vector<visibility::PixelFragment> own = explain_view(a_buffer, view, frame.lighting, cache, x, y);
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
