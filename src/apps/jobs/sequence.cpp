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
#include "base/fail.h"
#include "sheer/inspect.h"

namespace sheer::jobs {
namespace {

/// Whether the origin is on the floor under the model, as a game character's is, and not at one of its sides.
bool stands_on_origin(const SceneInfo& info, int up_axis, float floor) {
  const float height = info.upper[up_axis] - info.lower[up_axis];
  bool stands = std::abs(floor) <= 0.1F * height;
  for (const int axis : {(up_axis + 1) % 3, (up_axis + 2) % 3}) {
    const float middle = (info.lower[axis] + info.upper[axis]) / 2, reach = info.upper[axis] - middle;
    stands = stands && std::abs(middle) <= 0.8F * reach + 0.02F * height;
  }
  return stands;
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
    clips_ = choose_clips(scene.info(), options_.animation);
    if (clips_.size() > 1 && (!flags.sheet.wanted || sequence.turntable))
      fail("several animations need `sprite_sheet`, and do not go with `turntable`");
    if (clips_.size() * sequence.frame_count() > kMostFrames) fail("that is over a million frames");
    // The last frame stops one step short of the first, so that a loop does not stutter.
    for (const Clip& clip : clips_) {
      for (int i = 0; i < *count; ++i) {
        options_.camera.fit_times_seconds.push_back(clip.seconds * i / *count);
        options_.camera.fit_animations.push_back(clip.option);
      }
    }
  }
  choose_pivot(scene);
}

/// It depends on the rest pose alone, so the sheets of different animations line up.
void Sequence::choose_pivot(const Scene& scene) {
  CameraOptions& camera = options_.camera;
  const bool is_sprite = flags_.sequence.directions || !flags_.sheet.atlas.empty();
  pivot_ = camera.pivot;
  if (pivot_ || !(is_sprite || flags_.sequence.turntable)) return;

  RenderOptions at_rest;
  at_rest.camera.up = camera.up, at_rest.camera.up_by_format = camera.up_by_format, at_rest.threads = options_.threads;
  const UpAxis up = camera_pose(scene, at_rest).up;
  const int axis = up == UpAxis::x ? 0 : up == UpAxis::z ? 2 : 1;
  const SceneInfo info = scene.info();
  const float floor = (up == UpAxis::minus_y ? info.upper : info.lower)[axis];
  const bool stands = stands_on_origin(info, axis, floor);
  if (!stands && !is_sprite) return;

  const Normalization space = camera.normalize ? normalization_of(scene) : Normalization{};
  Vec3& pivot = pivot_.emplace();
  for (int i = 0; i < 3; ++i) {
    const double in_model = stands ? 0 : i == axis ? floor : (info.lower[i] + info.upper[i]) / 2;
    // A camera that is aimed at a target circles it.
    pivot[i] = camera.target && i != axis ? (*camera.target)[i]
                                          : static_cast<float>((in_model - space.center[i]) * space.scale);
  }
  if (camera.fit_all_azimuths) camera.pivot = pivot;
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
  const int frames_per_clip = std::max(sequence.frame_count(), 1), view = sequence.view_of(*frame % frames_per_clip);
  CameraOptions& camera = options_.camera;
  if (const std::optional<int> poses = sequence.animate) {
    const int pose = *frame / frames_per_clip * *poses + *frame % *poses;
    options_.time_seconds = camera.fit_times_seconds[pose];
    options_.animation = camera.fit_animations[pose];
  }
  if (sequence.turntable || sequence.directions)
    camera.azimuth_degrees = flags_.render.camera.azimuth_degrees.value_or(0) + 360.0 * view / sequence.view_count();
  if (!sequence.azimuths.empty()) camera.azimuth_degrees = sequence.azimuths[view];
  if (!sequence.file_views.frames.empty())
    camera.pinhole = turned(sequence.file_views.frames[view].camera, sequence.file_views.up.value_or(up_), up_);
  if (sequence.views) place_on_sphere(view);
  return options_;
}

double Sequence::frames_per_second(int frame) const {
  const double seconds = clips_.empty() ? 0 : clips_[frame / flags_.sequence.frame_count()].seconds;
  return flags_.sequence.fps.value_or(
      seconds > 0 ? std::clamp(flags_.sequence.animate.value_or(1) / seconds, 0.01, 1000.0) : 25);
}

}  // namespace sheer::jobs
