#include "render/exact_frame.h"

#include <algorithm>
#include <map>
#include <utility>

#include "core/parallel.h"
#include "render/faded_groups.h"
#include "shade/shader.h"

namespace sheer::rendering {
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

std::vector<visibility::PixelFragment> explain_view(visibility::ABuffer& a_buffer, const world::View& view,
                                                    const light::Lighting& lighting, Cache& cache, int x, int y) {
  const auto explain = [&](const world::View& part) {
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
  }
  return all;
}

}  // namespace

void draw_exact(visibility::ABuffer& a_buffer, const Frame& frame, Cache& cache, Image& out, Stopwatch& stopwatch) {
  const std::size_t first = first_view_that_shows(frame);
  for (std::size_t i = first; i < frame.views.size(); ++i) {
    const auto draw = [&](const world::View& view, Image& target) {
      shade::Shader shader(view, frame.lighting, material::Output::layer, cache);
      a_buffer.composite(view, shader, cache, i == first ? std::optional(frame.background) : std::nullopt, target,
                         stopwatch);
    };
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
    for (visibility::PixelFragment& fragment :
         explain_view(a_buffer, frame.views[i].view, frame.lighting, cache, x, y)) {
      alpha += fragment.weight * fragment.color.a;
      fragment.weight *= transmitted;
      fragments.push_back({i, fragment});
    }
    transmitted *= std::max(0.0F, 1 - alpha);
  }
  return fragments;
}

}  // namespace sheer::rendering
