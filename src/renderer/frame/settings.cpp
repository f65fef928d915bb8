#include "renderer/frame/settings.h"

#include <cmath>

#include "base/color.h"
#include "base/fail.h"

namespace sheer::frame {
namespace {

constexpr Size kDefaultSize{1024, 1024};
constexpr int kLongestSide = 65536;
constexpr float kMostStops = 64;

template <class T>
const std::optional<T>& first_set(const std::optional<T>& preferred, const std::optional<T>& other) {
  return preferred ? preferred : other;
}

void check_range(std::string_view name, double value, double least, double most) {
  if (!(value >= least && value <= most)) fail("{} is {}, but must be from {} to {}", name, value, least, most);
}

void check_size(Size size, const Limits& limits) {
  check_range("the picture's width", size.width, 1, kLongestSide);
  check_range("the picture's height", size.height, 1, kLongestSide);
  if (static_cast<std::uint64_t>(size.width) * size.height > limits.pixels) {
    fail("a picture of {}x{} is over the limit of {} pixels (`max_pixels`)", size.width, size.height, limits.pixels);
  }
}

void check_times(const RenderOptions& options) {
  bool finite = std::isfinite(options.time_seconds.value_or(0));
  for (const double time : options.camera.fit_times_seconds) finite = finite && std::isfinite(time);
  if (!finite) fail("a time is not finite");
}

StraightRgba checked_color(std::string_view name, StraightRgba linear, ColorSpace space) {
  if (!std::isfinite(linear.r + linear.g + linear.b)) fail("{} is not finite", name);
  check_range(fmt::format("the alpha of {}", name), linear.a, 0, 1);
  return convert(linear, ColorSpace::linear, space);
}

/// The file's own settings for the other techniques are simply not used.
void check_exact(const RenderOptions& options) {
  if (options.aa.value_or(AntiAliasing::none) != AntiAliasing::none) {
    fail("`aa={}` is for the other techniques: exact has its own anti-aliasing", to_string(*options.aa));
  }
  if (options.target_format.value_or(TargetFormat::float32) != TargetFormat::float32) {
    fail("an 8-bit target is for the other techniques: exact draws in floats");
  }
  if (options.target != Target::picture) fail("only the technique ssam has that target, and this is exact");
  if (options.backend == Backend::gl) {
    fail("the gl back end cannot draw the technique exact; choose another `technique`, or `backend=cpu`");
  }
}

void settle_light(const scene::StageSettings& file, const RenderOptions& options, Frame& frame) {
  frame.lighting = {nullptr, options.exposure_stops, options.tone_map,
                    first_set(options.studio, file.studio).value_or(Studio::standard)};
  check_range("the environment's rotation", options.environment_degrees, -1e6, 1e6);
  if (frame.technique != Technique::exact) {
    // As with the other techniques' settings under exact, the file's own are simply not used.
    if (options.light != LightMode::traced && !options.ground && !options.show_environment) return;
    fail("`light=traced`, `ground` and `show_environment` need the technique exact, and this is {}",
         to_string(frame.technique));
  }
  frame.shows_environment = options.show_environment;
  frame.ground_look = first_set(options.ground, file.ground);
  if (frame.ground_look) {
    check_range("the ground's opacity", frame.ground_look->opacity, 0, 1);
    check_range("the ground's softness", frame.ground_look->softness, 0, 1);
  }
  if (first_set(options.light, file.light) != LightMode::traced) return;
  frame.tracing = {first_set(options.samples, file.samples), options.progress};
  check_range("the number of samples", frame.tracing->samples.value_or(1), 1, 1 << 20);
}

SsamConstants ssam_of(const SsamOptions& file, const SsamOptions& options, ColorSpace space) {
  SsamConstants ssam;
  ssam.alpha_reference = first_set(options.alpha_reference, file.alpha_reference).value_or(ssam.alpha_reference);
  ssam.sum_share = first_set(options.sum_weight, file.sum_weight).value_or(ssam.sum_share);
  check_range("SSAM's alpha reference", ssam.alpha_reference, 0, 1);
  check_range("SSAM's weight", ssam.sum_share, 0, 1);
  if (const auto& color = first_set(options.foliage_color, file.foliage_color)) {
    ssam.foliage_color = checked_color("SSAM's foliage colour", *color, space);
  }
  return ssam;
}

}  // namespace

Technique technique_of(const scene::StageSettings& file, const RenderOptions& options) {
  if (options.technique) return *options.technique;
  if (options.target != Target::picture) return Technique::ssam;
  if (file.technique) return *file.technique;
  // Asking for what only an engine has is asking for an engine's picture.
  const bool like_an_engine = first_set(options.aa, file.aa) || first_set(options.target_format, file.target_format);
  return like_an_engine ? Technique::sorted : Technique::exact;
}

Settings settle(const scene::StageSettings& file, const RenderOptions& options) {
  Settings settings;
  settings.size = first_set(options.size, file.size).value_or(kDefaultSize);
  if (const auto& photograph = options.background_pixels; photograph && !options.size)
    settings.size = {photograph->width, photograph->height};
  if (const auto& pinhole = options.camera.pinhole; pinhole && !options.size && pinhole->size != Size{})
    settings.size = pinhole->size;
  settings.space = first_set(options.color_space, file.color_space).value_or(ColorSpace::linear);
  check_size(settings.size, options.limits);
  check_range("the exposure", options.exposure_stops, -kMostStops, kMostStops);
  check_times(options);
  settings.splat_order = options.splat_order, settings.point_size = options.point_size;
  check_range("the size of a point", options.point_size.value_or(1), 0.01, 1024);

  Frame& frame = settings.frame;
  frame.technique = technique_of(file, options);
  if (frame.technique == Technique::exact) check_exact(options);
  // The file's anti-aliasing must not stand in the way of the one technique that brings its own.
  const bool brings_its_own = frame.technique == Technique::alpha_to_coverage;
  frame.aa = options.aa.value_or(brings_its_own ? AntiAliasing::msaa4 : file.aa.value_or(AntiAliasing::none));
  frame.format = first_set(options.target_format, file.target_format).value_or(TargetFormat::float32);
  frame.readout = options.target;
  frame.layers = first_set(options.layers, file.layers).value_or(frame.technique == Technique::linked_list ? 8 : 4);
  frame.taa_frames = first_set(options.taa_frames, file.taa_frames).value_or(1);
  check_range("the number of layers", frame.layers, 1, 256);
  check_range("the number of frames to average", frame.taa_frames, 1, 256);
  frame.ssam = ssam_of(file.ssam, options.ssam, settings.space);
  const StraightRgba background = first_set(options.background, file.background).value_or(StraightRgba{});
  frame.background = premultiply(checked_color("the background", background, settings.space));
  settle_light(file, options, frame);
  settings.is_shadowed = frame.technique == Technique::exact &&
                         first_set(options.light, file.light).value_or(LightMode::shadowed) == LightMode::shadowed;
  if (options.color) checked_color("the model's colour", *options.color, settings.space);
  if (options.edges) {
    check_range("the width of edges", options.edges->width.value_or(1), 0.01, 100);
    check_range("the crease angle", options.edges->crease_degrees, 0, 180);
    checked_color("the colour of edges", options.edges->color, settings.space);
  }
  return settings;
}

RenderOptions for_exact(RenderOptions options) {
  options.technique = Technique::exact;
  options.backend = Backend::cpu;
  // The other techniques have no shadows, and only their transparency is to be judged.
  if (options.light != LightMode::traced) options.light = LightMode::fast;
  options.aa.reset();
  options.target_format.reset();
  options.target = Target::picture;
  return options;
}

}  // namespace sheer::frame
