#include "realtime/engine/gl/executor.h"

#include <deque>
#include <variant>

#include "base/fail.h"
#include "realtime/engine/blend_math.h"
#include "realtime/engine/gl/store.h"
#include "realtime/engine/gl/surfaces.h"
#include "realtime/engine/gl/targets.h"

namespace sheer::engine::gl {
namespace {

void refuse_refraction(const frame::Frame& frame) {
  for (const frame::CameraView& camera : frame.views) {
    for (const scene::Instance& instance : camera.view.instances) {
      if (!material::refracts(*instance.material)) continue;
      fail("{}: the gl back end has no refraction, which the rough or thick glass '{}' needs; {}", instance.name,
           instance.material->name, "on the cpu back end, exact refracts and the other techniques draw it thin");
    }
  }
}

int sample_count(AntiAliasing aa) {
  if (aa != AntiAliasing::none && aa != AntiAliasing::msaa4) {
    fail("the gl back end has no anti-aliasing {}; use none or msaa4, or the cpu back end", to_string(aa));
  }
  return aa == AntiAliasing::msaa4 ? 4 : 1;
}

TargetLayout layout_of(const frame::Frame& frame, const Plan& plan) {
  const geometry::View& view = frame.views.front().view;
  TargetLayout layout{view.width, view.height, sample_count(plan.aa), {}};
  for (const RenderTarget& target : plan.targets) layout.formats.push_back(target.format);
  return layout;
}

struct Device {
  explicit Device(const Capabilities& capabilities)
      : clip_control(capabilities.clip_control), targets(capabilities), surfaces(capabilities), stores(capabilities) {
    set_clip_space(clip_control);
  }

  void run(const Step& step, const std::vector<ShadedView>& views, float threshold_shift) {
    if (const auto* pass = std::get_if<DrawPass>(&step)) {
      if (pass->stored) return stored.push_back(*pass);
      targets.bind(pass->target, pass->alpha_to_coverage);
      surfaces.draw(views[pass->view], *pass, Store::none, 0,
                    [&](Program& program) { program.set("u_threshold_shift", threshold_shift); });
    } else if (const auto* composite = std::get_if<Composite>(&step)) {
      stores.run(*composite, std::exchange(stored, {}), views[composite->view], targets, surfaces);
    } else if (const auto* clear = std::get_if<ClearColor>(&step)) {
      targets.clear_color(clear->target, clear->color);
    } else if (const auto* combine = std::get_if<Combine>(&step)) {
      targets.combine(*combine);
      surfaces.forget_bindings();
    } else {
      targets.clear_depth();
    }
  }

  bool clip_control;
  Targets targets;
  Surfaces surfaces;
  Stores stores;
  std::vector<DrawPass> stored;  // since the last `Composite`
};

}  // namespace

struct Executor::State : Resident<Device> {};

Executor::Executor() : state_(std::make_unique<State>()) {}
Executor::~Executor() = default;

void Executor::run(const frame::Frame& frame, const Plan& plan, Cache& textures, Image& out, Stopwatch& stopwatch) {
  const TargetLayout layout = layout_of(frame, plan);
  refuse_refraction(frame);
  std::deque<shade::Shader> shaders;
  for (const frame::CameraView& camera : frame.views) {
    shaders.emplace_back(camera.view, frame.lighting, material::Output::straight, textures);
  }
  stopwatch.lap("materials");

  state_->use([&](Device& device) {
    const std::vector<Lens> lenses = lenses_of(frame, device.clip_control);
    std::vector<ShadedView> views;
    for (std::size_t i = 0; i < lenses.size(); ++i) views.push_back({frame.views[i].view, shaders[i], lenses[i]});
    device.surfaces.drop_expired();
    device.targets.prepare(layout);
    for (const ShadedView& view : views) device.surfaces.load(view);
    stopwatch.lap("upload");

    Image later = plan.frames > 1 ? Image(out.width(), out.height()) : Image();
    for (int number = 0; number < plan.frames; ++number) {
      device.stored.clear();
      for (const Step& step : plan.steps)
        device.run(step, views, static_cast<float>(number) / static_cast<float>(plan.frames));
      glFinish();
      check_errors("drawing");
      stopwatch.lap("draw");
      device.targets.read(plan.result, number == 0 ? out : later);
      device.surfaces.forget_bindings();
      for (std::size_t i = 0; number > 0 && i < later.pixels().size(); ++i) {
        out.pixels()[i] = color_of(
            glm::mix(channels_of(out.pixels()[i]), channels_of(later.pixels()[i]), 1 / static_cast<float>(number + 1)));
      }
      stopwatch.lap("read back");
    }
  });
  out.set_space(frame.views.front().view.space);
}

}  // namespace sheer::engine::gl
