#include "apps/jobs/sequence.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "apps/jobs/camera_axes.h"
#include "sheer/error.h"
#include "sheer/inspect.h"

namespace sheer::jobs {
namespace {

double animation_seconds(const Scene& scene, const std::string& wanted) {
  const SceneInfo info = scene.info();
  const std::vector<SceneInfo::Animation>& animations = info.animations;
  if (animations.empty()) {
    throw Error(fmt::format("{}: there is no animation for --animate; --turntable N turns a still model",
                            info.files.empty() ? "the scene" : info.files[0].string()));
  }
  if (wanted.empty()) return animations[0].seconds;
  const auto named = std::ranges::find(animations, wanted, &SceneInfo::Animation::name);
  if (named != animations.end()) return named->seconds;
  for (std::size_t i = 0; i < animations.size(); ++i) {
    if (std::to_string(i) == wanted) return animations[i].seconds;
  }
  return 0;  // The renderer refuses the name, and lists those that there are.
}

}  // namespace

Sequence::Sequence(const Scene& scene, const PictureFlags& flags, const std::string& variant)
    : flags_(flags), options_(flags.render) {
  const SequenceFlags& sequence = flags.sequence;
  options_.variant = variant;
  if (sequence.file_views.up)
    up_ = camera_pose(scene, {.camera = {.up = options_.camera.up, .up_by_format = options_.camera.up_by_format}}).up;
  options_.camera.fit_all_azimuths = sequence.turntable || sequence.directions || !sequence.azimuths.empty();
  options_.camera.fit_all_directions = sequence.views.has_value();
  if (const std::optional<int> count = sequence.animate) {
    // The last frame stops one step short of the first, so that a loop does not stutter.
    seconds_ = animation_seconds(scene, options_.animation);
    for (int i = 0; i < *count; ++i) options_.camera.fit_times_seconds.push_back(seconds_ * i / *count);
  }
}

/// A Fibonacci lattice, from the top down. With a seed, each view lies anywhere in its own cell of it.
void Sequence::place_on_sphere(int view) {
  constexpr double kRadians = std::numbers::pi / 180, kGoldenShare = 2 - std::numbers::phi;
  const SequenceFlags& sequence = flags_.sequence;
  const int count = sequence.view_count();
  std::array<double, 2> jitter{0.5, 0};
  if (sequence.seed) {
    std::seed_seq seed{*sequence.seed, view};
    std::mt19937 random(seed);
    for (double& part : jitter) part = static_cast<double>(random()) * 0x1p-32;
  }
  const std::optional<float> level = flags_.render.camera.elevation_degrees;
  const auto [low, high] = sequence.elevations.value_or(std::array{level.value_or(-90), level.value_or(90)});
  const double turns =
      low == high ? (view + jitter[1]) / count : view * kGoldenShare + jitter[1] / std::sqrt(4.0 * count);
  options_.camera.azimuth_degrees = 360 * (turns - std::floor(turns));
  options_.camera.elevation_degrees =
      std::asin(std::lerp(std::sin(high * kRadians), std::sin(low * kRadians), (view + jitter[0]) / count)) / kRadians;
}

const RenderOptions& Sequence::at(std::optional<int> frame) {
  if (!frame) return options_;
  const SequenceFlags& sequence = flags_.sequence;
  const int view = sequence.view_of(*frame);
  CameraOptions& camera = options_.camera;
  if (sequence.animate) options_.time_seconds = camera.fit_times_seconds[*frame % *sequence.animate];
  if (sequence.turntable || sequence.directions)
    camera.azimuth_degrees = flags_.render.camera.azimuth_degrees.value_or(0) + 360.0 * view / sequence.view_count();
  if (!sequence.azimuths.empty()) camera.azimuth_degrees = sequence.azimuths[view];
  if (!sequence.file_views.frames.empty())
    camera.pinhole = turned(sequence.file_views.frames[view].camera, sequence.file_views.up.value_or(up_), up_);
  if (sequence.views) place_on_sphere(view);
  return options_;
}

double Sequence::frames_per_second() const {
  return flags_.sequence.fps.value_or(
      seconds_ > 0 ? std::clamp(flags_.sequence.animate.value_or(1) / seconds_, 0.01, 1000.0) : 25);
}

}  // namespace sheer::jobs
