#include "realtime/inspect/painter.h"
#include "realtime/engine/techniques.h"
#include "renderer/frame/exact_frame.h"
#include "renderer/material/folded_passes.h"
#include "sheer/error.h"

namespace sheer::inspect {
namespace {

constexpr int kColorBytes = 8, kDepthBytes = 4, kNodeBytes = 16;

/// With the smallest targets that an engine would use.
TechniqueResult::Cost cost_of(const engine::Plan& plan) {
  using Method = engine::Composite::Method;
  std::map<std::pair<std::uint32_t, std::uint32_t>, int> passes_of_draw;
  int most_passes = 0, more_passes = 0, bytes = 0;
  for (const engine::Step& step : plan.steps) {
    if (const auto* draw = std::get_if<engine::DrawPass>(&step)) {
      most_passes = std::max(most_passes, ++passes_of_draw[{draw->view, draw->instance}]);
    } else if (const auto* combine = std::get_if<engine::Combine>(&step)) {
      if (combine->kind != engine::Combine::Kind::weighted && combine->kind != engine::Combine::Kind::ssam) continue;
      // An engine draws both of the weighted targets at once.
      more_passes = combine->kind == engine::Combine::Kind::weighted ? 0 : 1;
      bytes = kColorBytes + 2;
    } else if (const auto* composite = std::get_if<engine::Composite>(&step)) {
      const int layers = composite->layers;
      more_passes = composite->method == Method::peel ? 2 * layers : engine::geometry_passes(*composite);
      bytes = composite->method == Method::peel          ? 2 * (kColorBytes + kDepthBytes)
              : composite->method == Method::linked_list ? 4 + layers * kNodeBytes
              : composite->method == Method::mlab        ? layers * (kColorBytes + kDepthBytes)
                                                         : 5 * 4 + kColorBytes;
    }
  }
  return {most_passes + more_passes,
          bytes * (plan.aa == AntiAliasing::msaa4 ? 4 : 1) + (plan.frames > 1 ? kColorBytes : 0)};
}

Image blank_for(const frame::Frame& frame) {
  const geometry::View& view = frame.views.front().view;
  return {view.width, view.height, view.space};
}

}  // namespace

Image Painter::run(const frame::Frame& frame, const engine::Plan& plan) {
  Image image = blank_for(frame);
  Stopwatch unread;
  executor_.run(frame, plan, *subject_.prepared.cache, image, unread);
  return image;
}

Image Painter::draw(const frame::Frame& frame) {
  if (frame.technique == Technique::exact) {
    Image image = blank_for(frame);
    Stopwatch unread;
    frame::draw_exact(exact_, frame, *subject_.prepared.cache, image, unread);
    return image;
  }
  const engine::Plan plan = engine::make_plan(frame, *subject_.prepared.cache);
  Image image = run(frame, plan);
  cost_ = cost_of(plan);
  cost_.fragments_shaded = executor_.fragments_shaded();
  return image;
}

Image Painter::draw(const RenderOptions& options) { return draw(frame_of(options)); }

Image Painter::in_depth_order(RenderOptions options, bool grey_glass) {
  options.technique = Technique::sorted;
  frame::Frame& frame = frame_of(options);
  frame.in_depth_order = true;
  frame.lighting.grey_glass = grey_glass;
  return draw(frame);
}

Image Painter::reference(const RenderOptions& options, bool grey_glass) {
  if (!contents_.fits_exact) {
    RenderOptions fine = options;
    fine.aa = AntiAliasing::ssaa16;
    return in_depth_order(fine, grey_glass);
  }
  frame::Frame& frame = frame_of(frame::for_exact(options));
  frame.lighting.grey_glass = grey_glass;
  // The techniques have neither, so a scene file's own must not count against them.
  frame.tracing.reset();
  frame.ground.reset();
  return draw(frame);
}

Image Painter::where_alpha_shows(RenderOptions options, bool with_blended) {
  options.technique = Technique::sorted;
  const frame::Frame& frame = frame_of(options);
  engine::Plan plan{.aa = AntiAliasing::edge, .targets = {{"alpha"}}, .steps = {engine::ClearColor{}}, .order = {}};
  for (std::uint32_t view = 0; view < frame.views.size(); ++view) {
    plan.steps.emplace_back(engine::ClearDepth{});
    std::vector<engine::Step> marks;
    for (std::uint32_t index = 0; index < frame.views[view].view.instances.size(); ++index) {
      const scene::Instance& instance = frame.views[view].view.instances[index];
      engine::DrawPass step = engine::passes_of(instance, Technique::sorted).front();
      step.view = view, step.instance = index, step.source = engine::Source::solid, step.alpha_scale = 1;
      if (step.pass.alpha_test != scene::Compare::always ||
          (with_blended && geometry::is_translucent(*instance.material))) {
        step.pass = {.blend = {engine::kSum, engine::kSum, {}}, .depth_write = false, .cull = step.pass.cull};
        marks.emplace_back(step);
      } else if (step.pass.depth_write) {
        step.pass.color_mask = {};
        plan.steps.emplace_back(step);
      }
    }
    plan.steps.insert(plan.steps.end(), marks.begin(), marks.end());
  }
  return run(frame, plan);
}

void Painter::look_over(const RenderOptions& options) {
  contents_ = {};
  for (const frame::CameraView& camera : frame_of(frame::for_exact(options)).views) {
    for (const scene::Instance& instance : camera.view.instances) {
      const scene::Material& material = *instance.material;
      contents_.has_alpha |=
          geometry::is_translucent(material) || material.alpha_mode != AlphaMode::opaque || !material.passes.empty();
      contents_.has_glass |= material.shading == scene::Shading::pbr && material.transmission > 0;
      try {
        static_cast<void>(material::FoldedPasses(material));
      } catch (const Error&) {
        contents_.fits_exact = false;
      }
    }
  }
}

}  // namespace sheer::inspect
