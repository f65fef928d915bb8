#include <algorithm>
#include <cmath>

#include "api/exact_frame.h"
#include "api/shot.h"
#include "api/traced_pixel.h"
#include "core/color.h"
#include "sheer/inspect.h"

namespace sheer {
namespace {

using Fate = ExplainedFragment::Fate;

/// What both kinds of fragment have.
template <class Fragment>
ExplainedFragment identify(const api::Shot& shot, std::size_t view, const Fragment& fragment) {
  const scene::Draw& draw = shot.frame.views[view].view.draws[fragment.draw];
  ExplainedFragment explained;
  explained.object = draw.name;
  explained.material = draw.material->name;
  explained.camera = shot.camera_names[view];
  explained.triangle = fragment.triangle;
  explained.back_facing = fragment.back_facing;
  explained.depth = draw.keys.kind == scene::SortKeys::Kind::skybox ? HUGE_VAL : fragment.distance;
  explained.coverage = fragment.coverage;
  return explained;
}

void add_exact(const api::Shot& shot, texture::Cache& textures, Explanation& explanation) {
  exact::Renderer renderer;
  const scene::View& first = shot.frame.views.front().view;
  Image image(first.width, first.height, first.space);
  Stopwatch unread;
  api::draw_exact(renderer, shot.frame, textures, image, unread);
  explanation.exact_color = image.at(explanation.x, explanation.y);

  for (const auto& [view, fragment] :
       api::explain_exact(renderer, shot.frame, textures, explanation.x, explanation.y)) {
    ExplainedFragment explained = identify(shot, view, fragment);
    const PremulRgba& color = fragment.color;
    const bool only_adds = color.a <= 0 && color != PremulRgba{};
    explained.color = only_adds ? StraightRgba{color.r, color.g, color.b, 0} : unpremultiply(color);
    explained.share = fragment.weight * (only_adds ? 1 : color.a);
    explained.fate = fragment.weight > 0 ? Fate::shown : Fate::hidden;
    explanation.exact_fragments.push_back(std::move(explained));
  }
}

Fate fate_of(const ordered::TracedFragment& fragment, const ordered::DrawPass& step) {
  if (fragment.fate == ordered::Fate::failed_depth_test) return Fate::failed_depth_test;
  if (fragment.fate != ordered::Fate::drawn) return Fate::failed_alpha_test;
  const std::array<bool, 4>& mask = step.pass.color_mask;
  if (step.source == ordered::Source::alpha || !(mask[0] || mask[1] || mask[2])) return Fate::no_color;
  return fragment.share != 0 ? Fate::shown : Fate::hidden;
}

/// Which of its draw's passes a step is.
int pass_number(const ordered::Plan& plan, std::size_t index) {
  const auto& step = std::get<ordered::DrawPass>(plan.steps[index]);
  return static_cast<int>(std::ranges::count_if(std::span(plan.steps).first(index), [&](const ordered::Step& other) {
    const auto* pass = std::get_if<ordered::DrawPass>(&other);
    return pass != nullptr && pass->view == step.view && pass->draw == step.draw;
  }));
}

void add_ordered(const api::Shot& shot, const api::SceneData& data, Explanation& explanation) {
  const ordered::Plan plan = ordered::make_plan(shot.frame, *data.textures);
  const ordered::PixelTrace trace =
      ordered::trace_pixel(shot.frame, plan, *data.textures, explanation.x, explanation.y);
  const api::TracedPixel pixel{shot.frame, plan, trace};
  explanation.color = trace.result;
  for (const ordered::TracedFragment& fragment : trace.fragments) {
    ExplainedFragment explained = identify(shot, fragment.view, fragment);
    explained.color = fragment.color;
    explained.share = fragment.share;
    explained.fate = fate_of(fragment, pixel.step_of(fragment));
    explained.pass = pass_number(plan, fragment.step);
    explained.target = plan.targets[pixel.step_of(fragment).target].name;
    explained.after = fragment.target_after;
    explanation.fragments.push_back(std::move(explained));
  }
  api::explain_order(pixel, data.stage.sorting_layers, explanation.fragments);
  for (std::string& cause : api::find_causes(pixel, explanation)) explanation.findings.push_back(std::move(cause));
}

void fill(const api::SceneData& data, const RenderOptions& options, Explanation& explanation) {
  api::ShotMaker shots, exact_shots;
  const api::Shot& shot = shots.make(data, options);
  const scene::View& first = shot.frame.views.front().view;
  if (explanation.x < 0 || explanation.y < 0 || explanation.x >= first.width || explanation.y >= first.height) {
    fail("the pixel {},{} is outside the picture, which is {}x{} and counts from 0,0 at the top left", explanation.x,
         explanation.y, first.width, first.height);
  }
  explanation.technique = shot.frame.technique;
  explanation.space = first.space;
  if (explanation.technique == Technique::exact) return add_exact(shot, *data.textures, explanation);

  try {
    add_exact(exact_shots.make(data, api::for_exact(options)), *data.textures, explanation);
  } catch (const Error& error) {
    // An engine's blend need not be one that exact can draw, and the pixel can be explained all the same.
    explanation.findings.push_back(fmt::format("There is no right picture to compare with: {}", error.what()));
  }
  add_ordered(shot, data, explanation);
}

}  // namespace

Explanation explain(const Scene& scene, const RenderOptions& options, int x, int y) {
  const api::SceneData& data = SceneAccess::data(scene);
  RenderOptions on_cpu = options;
  on_cpu.backend = Backend::cpu;
  Explanation explanation;
  explanation.x = x;
  explanation.y = y;
  data.work_on(options, [&] { fill(data, on_cpu, explanation); });
  return explanation;
}

}  // namespace sheer
