#include <algorithm>

#include "api/exact_frame.h"
#include "api/shot.h"
#include "core/parallel.h"
#include "gl/executor.h"
#include "ordered/executor.h"
#include "sheer/render.h"

namespace sheer {
namespace {

constexpr std::size_t kPixelsPerTask = 1 << 16;

void select_channels(const RenderOptions& options, Image& image) {
  // Numbers that are not light go into a PNG as they are.
  if (options.channels == Channels::alpha || options.target == Target::ssam_mask) image.set_space(ColorSpace::srgb);
  if (options.channels == Channels::rgba) return;
  parallel_for(image.pixels().size(), kPixelsPerTask, [&](std::size_t begin, std::size_t end) {
    for (PremulRgba& pixel : image.pixels().subspan(begin, end - begin)) {
      if (options.channels == Channels::alpha) pixel.r = pixel.g = pixel.b = pixel.a;
      pixel.a = 1;
    }
  });
}

/// Makes the thing on first use: most programs need only one of the three renderers.
template <class T>
T& made(std::optional<T>& slot) {
  return slot ? *slot : slot.emplace();
}

}  // namespace

struct Renderer::State {
  api::ShotMaker shots;
  std::optional<exact::Renderer> exact;
  std::optional<ordered::Executor> cpu;
  std::optional<gl::Executor> gl;
  std::vector<StageTime> stage_times;

  void render(const api::SceneData& data, const RenderOptions& options, Image& out) {
    Stopwatch stopwatch;
    const ordered::Frame& frame = shots.make(data, options).frame;
    const scene::View& view = frame.views.front().view;
    if (out.width() != view.width || out.height() != view.height) out = Image(view.width, view.height);
    out.set_space(view.space);
    stopwatch.lap("scene");

    if (frame.technique == Technique::exact) {
      api::draw_exact(made(exact), frame, *data.textures, out, stopwatch);
    } else {
      const ordered::Plan plan = ordered::make_plan(frame, *data.textures);
      stopwatch.lap("plan");
      if (options.backend == Backend::gl) {
        made(gl).run(frame, plan, *data.textures, out, stopwatch);
      } else {
        made(cpu).run(frame, plan, *data.textures, out, stopwatch);
      }
    }
    select_channels(options, out);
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
