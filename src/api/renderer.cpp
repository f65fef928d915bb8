#include "api/scene_state.h"
#include "engine/executor.h"
#include "engine/gl/executor.h"
#include "film/channels.h"
#include "render/exact_frame.h"
#include "render/frame_maker.h"
#include "sheer/render.h"

namespace sheer {
namespace {

/// Makes the thing on first use: most programs need only one of the three renderers.
template <class T>
T& made(std::optional<T>& slot) {
  return slot ? *slot : slot.emplace();
}

}  // namespace

struct Renderer::State {
  rendering::FrameMaker frames;
  std::optional<visibility::ABuffer> exact;
  std::optional<engine::Executor> cpu;
  std::optional<engine::gl::Executor> gl;
  std::vector<StageTime> stage_times;

  void render(const api::SceneData& data, const RenderOptions& options, Image& out) {
    Stopwatch stopwatch;
    const rendering::Frame& frame = frames.make(data, options, api::load_environment(options));
    const world::View& view = frame.views.front().view;
    if (out.width() != view.width || out.height() != view.height) out = Image(view.width, view.height);
    out.set_space(view.space);
    stopwatch.lap("scene");

    if (frame.technique == Technique::exact) {
      rendering::draw_exact(made(exact), frame, *data.cache, out, stopwatch);
    } else {
      const engine::Plan plan = engine::make_plan(frame, *data.cache);
      stopwatch.lap("plan");
      if (options.backend == Backend::gl) {
        made(gl).run(frame, plan, *data.cache, out, stopwatch);
      } else {
        made(cpu).run(frame, plan, *data.cache, out, stopwatch);
      }
    }
    film::select_channels(options, out);
    stage_times = stopwatch.stages();
  }
};

Renderer::Renderer() : state_(std::make_unique<State>()) {}
Renderer::Renderer(Renderer&&) noexcept = default;
Renderer& Renderer::operator=(Renderer&&) noexcept = default;
Renderer::~Renderer() = default;

void Renderer::render(const Scene& scene, const RenderOptions& options, Image& out) {
  const api::SceneData& data = SceneAccess::data(scene);
  data.work_on(options, [&] { state_->render(data, options, out); });
}

const std::vector<StageTime>& Renderer::stage_times() const { return state_->stage_times; }

Image render(const Scene& scene, const RenderOptions& options) {
  Image image;
  Renderer().render(scene, options, image);
  return image;
}

}  // namespace sheer
