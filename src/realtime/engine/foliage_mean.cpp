#include <algorithm>
#include <glm/vec4.hpp>

#include "base/color.h"
#include "realtime/engine/executor.h"
#include "realtime/engine/techniques.h"

namespace sheer::engine {
namespace {

constexpr int kProbeSide = 128;

/// The sum of every premultiplied fragment of the frame's one view, hidden or not.
glm::dvec4 sum_of_fragments(const frame::Frame& frame, Cache& cache) {
  const geometry::View& view = frame.views.front().view;
  Plan plan;
  plan.targets = {{"sum"}};
  plan.steps = {ClearColor{}, ClearDepth{}};
  DrawPass step = foliage_mask_pass();
  step.source = Source::premultiplied;
  step.pass.blend.color = kSum;
  for (step.instance = 0; step.instance < view.instances.size(); ++step.instance) plan.steps.emplace_back(step);

  Image image(view.width, view.height);
  Stopwatch unused;
  Executor().run(frame, plan, cache, image, unused);
  glm::dvec4 sum(0);
  for (const PremulRgba& pixel : image.pixels()) sum += glm::dvec4(pixel.r, pixel.g, pixel.b, pixel.a);
  return sum;
}

}  // namespace

PremulRgba foliage_mean(const geometry::View& view, const light::Lighting& lighting, Cache& cache) {
  frame::Frame probe;
  probe.lighting = lighting;
  geometry::View& small = probe.views.emplace_back().view = view;
  std::erase_if(small.instances, [](const scene::Instance& instance) { return !is_foliage(instance); });
  if (small.instances.empty()) return {0, 0, 0, 1};

  // Foliage too small for the probe to meet is looked for again at full size.
  for (const int shrink : {std::max(1, std::max(view.width, view.height) / kProbeSide), 1}) {
    small.width = std::max(1, view.width / shrink);
    small.height = std::max(1, view.height / shrink);
    const glm::dvec4 sum = sum_of_fragments(probe, cache);
    if (sum.a > 0) {
      const glm::vec4 mean(sum / sum.a);
      return {mean.r, mean.g, mean.b, 1};
    }
  }
  const glm::vec4 base = small.instances.front().material->base_color;
  return premultiply(convert({base.r, base.g, base.b, 1}, ColorSpace::linear, view.space));
}

}  // namespace sheer::engine
