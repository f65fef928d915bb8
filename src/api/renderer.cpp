#include "api/optional_libraries.h"
#include "api/scene_state.h"
#include "realtime/engine/executor.h"
#include "realtime/engine/gl/executor.h"
#include "renderer/edges/edge_lines.h"
#include "renderer/film/channels.h"
#include "renderer/frame/data_maps.h"
#include "renderer/frame/exact_frame.h"
#include "renderer/frame/frame_maker.h"
#include "renderer/frame/warnings.h"
#include "sheer/render.h"

namespace sheer {
namespace {

/// Makes the thing on first use: most programs need only one of the three renderers.
template <class T>
T& made(std::optional<T>& slot) {
  return slot ? *slot : slot.emplace();
}

}  // namespace

namespace api {

struct RendererData {
  frame::FrameMaker frames;
  std::optional<visibility::ABuffer> exact;
  std::optional<trace::Tracer> tracer;
  std::optional<engine::Executor> cpu;
  std::optional<engine::gl::Executor> gl;
  std::vector<StageTime> stage_times;
  std::vector<std::string> warnings;

  void render(const api::SceneData& data, const RenderOptions& options, Image& out,
              const std::optional<std::array<int, 4>>& region = {}, const MapOptions& wanted = {},
              std::vector<DataMap>* maps = nullptr) {
    Stopwatch stopwatch;

    frame::Frame& frame = frames.make(data, options, api::load_environment(options));
    warnings = frame::ignored_options(options, frame);
    if (frame.tracing) {
      if (!tracer) tracer.emplace(find_in_embree);
      frame.tracing->denoiser = find_denoiser(options.denoise);
      frame.tracing->filters_grain = options.denoise == Denoise::automatic;
    }
    if (region) frames.crop(*region);
    const geometry::View& view = frame.views.front().view;
    if (out.width() != view.width || out.height() != view.height) out = Image(view.width, view.height);
    out.set_space(view.space);
    stopwatch.lap("scene");

    if (frame.technique == Technique::exact) {
      frame::draw_exact(made(exact), frame, *data.cache, out, stopwatch, tracer ? &*tracer : nullptr);
    } else {
      const engine::Plan plan = engine::make_plan(frame, *data.cache);
      stopwatch.lap("plan");
      if (options.backend == Backend::gl) {
        made(gl).run(frame, plan, *data.cache, out, stopwatch);
      } else {
        made(cpu).run(frame, plan, *data.cache, out, stopwatch);
      }
    }
    if (maps != nullptr) maps->resize(wanted.maps.size());
    if (!wanted.maps.empty()) {
      // Data maps describe the model, without the lines of its edges. They may reuse the last drawing of the view.
      Image plain;
      if (std::erase_if(frame.views[frame.main_view].view.instances, edges::is_edge_line) > 0 && !frame.tracing &&
          frame.technique == Technique::exact) {
        plain = out;
        frame::draw_exact(made(exact), frame, *data.cache, plain, stopwatch);
      }
      frame::draw_maps(made(exact), frame, plain.pixels().empty() ? out : plain, wanted, *data.cache, *maps);
      stopwatch.lap("maps");
    }
    if (!region) warn_if_blank(data, frame::why_blank(frame, out));
    film::select_channels(options, out);
    stage_times = stopwatch.stages();
  }

  void warn_if_blank(const SceneData& data, const std::string& why) {
    const auto says_so = [](const std::string& warning) {
      return warning.find("there is nothing to draw") != std::string::npos;
    };
    if (why.empty() || std::ranges::any_of(data.warnings, says_so)) return;
    if (data.is_strict) fail("the picture is blank: {}", why);
    warnings.push_back(
        fmt::format("{}{}the picture is blank: {}", data.path.string(), data.path.empty() ? "" : ": ", why));
  }
};

Image render_region(const Scene& scene, const RenderOptions& options, const std::optional<std::array<int, 4>>& region) {
  Image image;
  const SceneData& data = SceneAccess::data(scene);
  data.work_on(options, [&] { RendererData().render(data, options, image, region); });
  return image;
}

}  // namespace api

struct Renderer::State : api::RendererData {};

Renderer::Renderer() : state_(std::make_unique<State>()) {}
Renderer::Renderer(Renderer&&) noexcept = default;
Renderer& Renderer::operator=(Renderer&&) noexcept = default;
Renderer::~Renderer() = default;

void Renderer::render(const Scene& scene, const RenderOptions& options, Image& out) {
  const api::SceneData& data = SceneAccess::data(scene);
  data.work_on(options, [&] { state_->render(data, options, out); });
}

void Renderer::render(const Scene& scene, const RenderOptions& options, Image& out, const MapOptions& wanted,
                      std::vector<DataMap>& maps) {
  const api::SceneData& data = SceneAccess::data(scene);
  data.work_on(options, [&] { state_->render(data, options, out, {}, wanted, &maps); });
}

PinholeCamera Renderer::camera(const Scene& scene, const RenderOptions& options) {
  const api::SceneData& data = SceneAccess::data(scene);
  PinholeCamera camera;
  data.work_on(options, [&] {
    RenderOptions without_look = options;
    without_look.light = LightMode::fast;
    without_look.edges.reset();
    const frame::Frame& frame = state_->frames.make(data, without_look, nullptr);
    camera = frame::to_pinhole(frame.views[frame.main_view].view, frame.normalization);
  });
  return camera;
}

const std::vector<std::string>& Renderer::warnings() const { return state_->warnings; }

const std::vector<StageTime>& Renderer::stage_times() const { return state_->stage_times; }

Image render(const Scene& scene, const RenderOptions& options) {
  Image image;
  Renderer().render(scene, options, image);
  return image;
}

}  // namespace sheer
