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
  frame::FrameMaker frames, next_frames;
  std::optional<visibility::ABuffer> exact;
  std::optional<trace::Tracer> tracer;
  std::optional<engine::Executor> cpu;
  std::optional<engine::gl::Executor> gl;
  std::vector<StageTime> stage_times;
  std::vector<std::string> warnings;
  std::string why_blank;

  /// With no `out`, it draws only the maps.
  void render(const api::SceneData& data, const RenderOptions& given, Image* out,
              const std::optional<std::array<int, 4>>& region = {}, const MapOptions& wanted = {},
              std::vector<DataMap>* maps = nullptr) {
    Stopwatch stopwatch;
    const RenderOptions options = with_background_loaded(given);
    frame::Frame& frame = frames.make(data, options, api::load_environment(options));
    warnings = frame::ignored_options(options, frame);
    if (region) frames.crop(*region);

    std::vector<DataMap> no_maps;
    frame::MapRequest request{wanted, maps != nullptr ? *maps : no_maps};
    const bool has_surface_maps = frame::begin_maps(frame, options.limits, request);
    std::optional<frame::Flow> flow;
    if (request.wants(Map::flow))
      request.flow = &flow.emplace(frame.views[frame.main_view].view, next_view(data, options, wanted));
    stopwatch.lap("scene");

    if (out != nullptr) draw(frame, options, *data.cache, *out, has_surface_maps ? &request : nullptr, stopwatch);
    if (!wanted.maps.empty()) {
      // Data maps describe the model, without the lines of its edges.
      const bool had_edges = std::erase_if(frame.views[frame.main_view].view.instances, edges::is_edge_line) > 0;
      const bool draws_again = request.wants(Map::deep) && (had_edges || out == nullptr);
      Image plain;
      if (draws_again) draw(frame, options, *data.cache, plain, nullptr, stopwatch);
      frame::finish_maps(made(exact), frame, draws_again || out == nullptr ? plain : *out, *data.cache, request);
      stopwatch.lap("maps");
    }
    why_blank = out != nullptr && !region ? frame::why_blank(frame, *out) : "";
    warn_if_blank(data, why_blank);
    if (out != nullptr) film::select_channels(options, *out);
    stage_times = stopwatch.stages();
  }

  void draw(frame::Frame& frame, const RenderOptions& options, Cache& cache, Image& out, frame::MapRequest* maps,
            Stopwatch& stopwatch) {
    const geometry::View& view = frame.views.front().view;
    if (out.width() != view.width || out.height() != view.height) out = Image(view.width, view.height);
    out.set_space(view.space);
    if (frame.tracing) {
      if (!tracer) tracer.emplace(find_in_embree);
      frame.tracing->denoiser = find_denoiser(options.denoise);
      frame.tracing->filters_grain = options.denoise == Denoise::automatic;
    }
    if (frame.technique == Technique::exact)
      return frame::draw_exact(made(exact), frame, cache, out, stopwatch, tracer ? &*tracer : nullptr, maps);
    const engine::Plan plan = engine::make_plan(frame, cache);
    stopwatch.lap("plan");
    if (options.backend == Backend::gl) {
      made(gl).run(frame, plan, cache, out, stopwatch);
    } else {
      made(cpu).run(frame, plan, cache, out, stopwatch);
    }
    if (frame.photograph) frame::lay_over(*frame.photograph, out);
  }

  /// The view that the flow leads to. It lasts until the next call.
  const geometry::View& next_view(const SceneData& data, const RenderOptions& options, const MapOptions& wanted) {
    if (!wanted.next_scene && !wanted.next_options)
      fail("the map flow needs a next scene, or the next frame's options");
    return main_view_of(next_frames, wanted.next_scene ? SceneAccess::data(*wanted.next_scene) : data,
                        wanted.next_options.value_or(options))
        .first;
  }

  /// Only its camera and its instances are of use, since it has no shadows and no edges.
  static std::pair<const geometry::View&, Normalization> main_view_of(frame::FrameMaker& maker, const SceneData& data,
                                                                      RenderOptions options) {
    options.light = LightMode::fast;
    options.edges.reset();
    const frame::Frame& frame = maker.make(data, with_background_loaded(std::move(options)), nullptr);
    return {frame.views[frame.main_view].view, frame.normalization};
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
  data.work_on(options, [&] { RendererData().render(data, options, &image, region); });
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
  data.work_on(options, [&] { state_->render(data, options, &out); });
}

void Renderer::render(const Scene& scene, const RenderOptions& options, Image& out, const MapOptions& wanted,
                      std::vector<DataMap>& maps) {
  const api::SceneData& data = SceneAccess::data(scene);
  data.work_on(options, [&] { state_->render(data, options, &out, {}, wanted, &maps); });
}

void Renderer::render_maps(const Scene& scene, const RenderOptions& options, const MapOptions& wanted,
                           std::vector<DataMap>& maps) {
  const api::SceneData& data = SceneAccess::data(scene);
  data.work_on(options, [&] { state_->render(data, options, nullptr, {}, wanted, &maps); });
}

PinholeCamera Renderer::camera(const Scene& scene, const RenderOptions& options) {
  const api::SceneData& data = SceneAccess::data(scene);
  PinholeCamera camera;
  data.work_on(options, [&] {
    const auto [view, normalization] = State::main_view_of(state_->frames, data, options);
    camera = frame::to_pinhole(view, normalization);
  });
  return camera;
}

const std::vector<std::string>& Renderer::warnings() const { return state_->warnings; }

const std::string& Renderer::why_blank() const { return state_->why_blank; }

const std::vector<StageTime>& Renderer::stage_times() const { return state_->stage_times; }

Image render(const Scene& scene, const RenderOptions& options) {
  Image image;
  Renderer().render(scene, options, image);
  return image;
}

}  // namespace sheer
