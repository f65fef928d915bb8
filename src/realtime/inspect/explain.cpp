#include <algorithm>
#include <cmath>

#include "base/color.h"
#include "base/fail.h"
#include "realtime/engine/blend_math.h"
#include "realtime/inspect/inspect.h"
#include "realtime/inspect/traced_pixel.h"
#include "renderer/frame/exact_frame.h"
#include "renderer/frame/frame_maker.h"

namespace sheer::inspect {
namespace {

using Fate = ExplainedFragment::Fate;

/// What both kinds of fragment have.
template <class Fragment>
ExplainedFragment identify(const frame::Frame& frame, std::size_t view, const Fragment& fragment) {
  const geometry::View& seen = frame.views[view].view;
  const scene::Instance& instance = fragment.instance < seen.instances.size()
                                        ? seen.instances[fragment.instance]
                                        : seen.clouds[fragment.instance - seen.instances.size()];
  ExplainedFragment explained;
  explained.object = instance.name;
  explained.material = instance.material->name;
  explained.camera = frame.views[view].camera_name;
  explained.triangle = fragment.triangle;
  explained.back_facing = fragment.back_facing;
  explained.depth = instance.keys.kind == scene::SortKeys::Kind::skybox ? HUGE_VAL : fragment.distance;
  explained.coverage = fragment.coverage;
  return explained;
}

void add_exact(const frame::Frame& frame, Cache& cache, Explanation& explanation) {
  visibility::ABuffer a_buffer;
  const geometry::View& first = frame.views.front().view;
  Image image(first.width, first.height, first.space);
  Stopwatch unread;
  frame::draw_exact(a_buffer, frame, cache, image, unread);
  explanation.exact_color = image.at(explanation.x, explanation.y);
  glm::vec3 through(1);
  glm::vec4 sum(0);

  for (const auto& [view, fragment] : frame::explain_exact(frame, cache, explanation.x, explanation.y)) {
    ExplainedFragment explained = identify(frame, view, fragment);
    const PremulRgba& color = fragment.color;
    const bool only_adds = color.a <= 0 && color != PremulRgba{};
    explained.color = only_adds ? StraightRgba{color.r, color.g, color.b, 0} : unpremultiply(color);
    explained.share = fragment.weight * (only_adds ? 1 : color.a);
    explained.fate = fragment.weight > 0 ? Fate::shown : Fate::hidden;
    const glm::vec3 tint = fragment.tint.value_or(glm::vec3(1 - color.a));
    glm::vec3 weights = fragment.channel_weights.value_or(glm::vec3(0));
    // Splats between the surfaces scale a weight, but not its colour.
    const float mean = (weights.r + weights.g + weights.b) / 3;
    weights = mean > 0 ? weights * (fragment.weight / mean) : glm::vec3(fragment.weight);
    const glm::vec3 stopped = weights * (1.0F - tint);
    const glm::vec4 adds(weights * glm::vec3(color.r, color.g, color.b), (stopped.r + stopped.g + stopped.b) / 3);
    explained.transmittance = {tint.r, tint.g, tint.b};
    explained.adds = engine::color_of(adds);
    through -= stopped;
    sum += adds;
    explanation.exact_fragments.push_back(std::move(explained));
  }
  through = glm::max(through, 0.0F);
  explanation.background_adds =
      material::through_tint(through, frame.background, (through.r + through.g + through.b) / 3);
  explanation.light_adds = engine::color_of(engine::channels_of(*explanation.exact_color) - sum -
                                            engine::channels_of(explanation.background_adds));
}

Fate fate_of(const engine::TracedFragment& fragment, const engine::DrawPass& step) {
  if (fragment.fate == engine::Fate::failed_depth_test) return Fate::failed_depth_test;
  if (fragment.fate != engine::Fate::drawn) return Fate::failed_alpha_test;
  const std::array<bool, 4>& mask = step.pass.color_mask;
  if (step.source == engine::Source::alpha || !(mask[0] || mask[1] || mask[2])) return Fate::no_color;
  return fragment.share != 0 ? Fate::shown : Fate::hidden;
}

/// Which of its draw's passes a step is.
int pass_number(const engine::Plan& plan, std::size_t index) {
  const auto& step = std::get<engine::DrawPass>(plan.steps[index]);
  return static_cast<int>(std::ranges::count_if(std::span(plan.steps).first(index), [&](const engine::Step& other) {
    const auto* pass = std::get_if<engine::DrawPass>(&other);
    return pass != nullptr && pass->view == step.view && pass->instance == step.instance;
  }));
}

void add_ordered(const frame::Frame& frame, const geometry::PreparedScene& prepared, Explanation& explanation) {
  const engine::Plan plan = engine::make_plan(frame, *prepared.cache);
  const engine::PixelTrace trace = engine::trace_pixel(frame, plan, *prepared.cache, explanation.x, explanation.y);
  const TracedPixel pixel{frame, plan, trace};
  explanation.color = trace.result;
  for (const engine::TracedFragment& fragment : trace.fragments) {
    ExplainedFragment explained = identify(frame, fragment.view, fragment);
    explained.color = fragment.color;
    explained.share = fragment.share;
    const glm::vec3 tint = fragment.tint.value_or(glm::vec3(1 - fragment.color.a));
    explained.transmittance = {tint.r, tint.g, tint.b};
    explained.fate = fate_of(fragment, pixel.step_of(fragment));
    explained.pass = pass_number(plan, fragment.step);
    explained.target = plan.targets[pixel.step_of(fragment).target].name;
    explained.after = fragment.target_after;
    explanation.fragments.push_back(std::move(explained));
  }
  explain_order(pixel, prepared.stage.sorting_layers, explanation.fragments);
  for (std::string& cause : find_causes(pixel, explanation)) explanation.findings.push_back(std::move(cause));
}

}  // namespace

void explain(const geometry::PreparedScene& prepared, const RenderOptions& options,
             const std::shared_ptr<const light::Environment>& environment, Explanation& explanation) {
  frame::FrameMaker frames, exact_frames;
  const frame::Frame& frame = frames.make(prepared, options, environment);
  const geometry::View& first = frame.views.front().view;
  if (explanation.x < 0 || explanation.y < 0 || explanation.x >= first.width || explanation.y >= first.height) {
    fail("the pixel {},{} is outside the picture, which is {}x{} and counts from 0,0 at the top left", explanation.x,
         explanation.y, first.width, first.height);
  }
  explanation.technique = frame.technique;
  explanation.space = first.space;
  if (explanation.technique == Technique::exact) return add_exact(frame, *prepared.cache, explanation);

  try {
    add_exact(exact_frames.make(prepared, frame::for_exact(options), environment), *prepared.cache, explanation);
  } catch (const Error& error) {
    // An engine's blend need not be one that exact can draw, and the pixel can be explained all the same.
    explanation.findings.push_back(fmt::format("There is no right picture to compare with: {}", error.what()));
  }
  add_ordered(frame, prepared, explanation);
}

}  // namespace sheer::inspect
