#include "renderer/trace/tile_light.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "base/color.h"
#include "renderer/film/tone_map.h"
#include "renderer/trace/tracer.h"

namespace sheer::trace {
namespace {

/// A pixel gets from `least` to `most` samples, until its noise is down to `noise`, in 255ths of sRGB.
struct Schedule {
  int least, most;
  float noise;
  float left_where_even;  // the share of the noise's variance that will not be filtered out, where the light is even
};

Schedule schedule_for(const Effort& effort) {
  constexpr Schedule kAlone{8, 512, 2.68F, 1}, kBeforeFiltering{8, 256, 3, 0.4F}, kBeforeDenoising{4, 64, 4, 0.1F};
  return effort.denoiser ? kBeforeDenoising : effort.filters_grain ? kBeforeFiltering : kAlone;
}

/// The samples' light for each unit of their albedo, times the albedo that is known without noise. So textures and the
/// shares of several surfaces come out as clean as visibility has them.
glm::vec3 light_of(const Sums& sums, const PixelLight& pixel) {
  return sums.light * pixel.albedo / glm::max(sums.albedo, 1e-20F);
}

/// Takes two independent estimates of the light on each pixel of a block. What varies alike in both is detail, and the
/// rest is noise.
class Readings {
 public:
  void add(float first, float second) {
    sums_ += glm::dvec4(1, (first + second) / 2, first * second, (first - second) * (first - second) / 4);
  }

  /// A denoiser averages noise away where the light is even, and must leave it where there is detail. This is the share
  /// that a Wiener filter would leave.
  float noise_left(float where_even) const {
    const glm::dvec4 means = sums_ / sums_.x;
    const double noise = means.w, detail = std::max(means.z - means.y * means.y - 0.3 * noise, 0.0);
    return std::lerp(where_even, 1.0F, static_cast<float>(detail / (detail + noise + 1e-9)));
  }

 private:
  glm::dvec4 sums_{0};
};

Sums operator+(const Sums& a, const Sums& b) {
  return {a.light + b.light, a.albedo + b.albedo, a.backdrop + b.backdrop};
}

}  // namespace

TileLight::TileLight(const RayScene& scene, const Lights& lights, const geometry::View& view, const Effort& effort,
                     BackdropCone backdrop)
    : scene_(scene),
      lighting_(lights.lighting()),
      view_(view),
      effort_(effort),
      eye_(glm::dvec3(glm::inverse(view.camera.view_from_world)[3]) - scene.origin()),
      forward_(-glm::inverse(view.camera.view_from_world)[2]),
      tracer_(scene, lights, backdrop) {}

TileLight::Start TileLight::start_of(const film::VisiblePoint& point) const {
  // As in shading, a point may lie a little outside its triangle, and a footprint spans no more than the triangle.
  const auto limited = [](glm::vec2 change) {
    return change / std::max({1.0F, std::abs(change.x), std::abs(change.y), std::abs(change.x + change.y)});
  };
  const glm::vec2 weights = glm::min(glm::vec2(1.1F), glm::max(glm::vec2(-0.1F), point.barycentrics));
  Start start{weights - std::max(weights.x + weights.y - 1.1F, 0.0F) / 2,
              limited(point.across),
              limited(point.down),
              {glm::vec3(0), glm::vec3(0), forward_}};
  if (view_.camera.orthographic) return start;
  const Surface::Corners corners = scene_.surfaces()[point.instance].corners(point.triangle);
  const glm::mat2x3 sides(corners.to1, corners.to2);
  start.sight = {sides * start.across, sides * start.down, corners.at(start.weights) - eye_};
  return start;
}

Path& TileLight::add_path(std::size_t point, glm::vec2 jitter, float footprint) {
  const Start& start = starts_[point];
  static const Path fresh;  // A copy is quicker than clearing it in place.
  Path& path = paths_.emplace_back(fresh);
  path.across = start.across * footprint, path.down = start.down * footprint;
  path.hit = {points_[point].instance, points_[point].triangle,
              start.weights + start.across * jitter.x + start.down * jitter.y};
  const glm::vec3 sight = glm::normalize(start.sight * glm::vec3(jitter, 1));
  path.sight = sight, path.direction = sight;
  return path;
}

void TileLight::look_at_points(std::vector<PixelLight>& picture) {
  starts_.clear();
  for (std::size_t i = 0; i < points_.size(); ++i) {
    starts_.push_back(start_of(points_[i]));
    add_path(i, {}, 1);
  }
  tracer_.look(paths_, looks_);
  paths_.clear();

  pixels_.clear();
  for (std::size_t i = 0; i < points_.size(); ++i) {
    film::VisiblePoint& point = points_[i];
    const PathTracer::Look& look = looks_[i];
    if (pixels_.empty() || pixels_.back().x != point.x || pixels_.back().y != point.y)
      pixels_.push_back({point.x, point.y, i});
    PixelLight& pixel = picture[static_cast<std::size_t>(point.y) * view_.width + point.x];
    point.weight *= scene_.surfaces()[point.instance].material().transmission > 0 ||
                            scene_.surfaces()[point.instance].material().blend_amount < 1
                        ? look.alpha
                        : point.opacity;
    if (largest(look.emission) * lighting_.exposure > 1 && lighting_.tone_map != ToneMap::none && look.clearness == 0) {
      glm::vec4 color(look.emission, 1);
      film::tone_map({&color, 1}, lighting_.tone_map, lighting_.exposure, view_.space);
      pixel.shown += std::exchange(point.weight, glm::vec3(0)) * glm::vec3(color);
    }
    pixel.weight += point.weight;
    pixel.albedo += point.weight * look.albedo;
    pixel.emission += point.weight * look.emission;
    pixel.normal += mean(point.weight) * look.normal;
    pixel.clearness += mean(point.weight) * look.clearness;
    pixels_.back().choice.add(std::max(0.0F, mean(point.weight * (look.albedo + 0.05F))));
  }
  std::erase_if(pixels_, [](const Pixel& pixel) { return !(pixel.choice.total() > 0); });
}

/// Brings each noisy pixel up to `count` samples. Those that it had become its first half, and the new ones its second.
void TileLight::sample_up_to(int count) {
  constexpr std::size_t kPathsAtOnce = 1024;
  // A path filters its textures over only this share of its pixel, since the jitter does the rest.
  constexpr float kFootprint = 0.3F;
  for (Pixel& pixel : pixels_) {
    if (!pixel.is_noisy) continue;
    pixel.halves = {pixel.halves[0] + pixel.halves[1], {}};
    for (; pixel.samples < count; ++pixel.samples) {
      const Sequence random(static_cast<std::uint32_t>(pixel.y) << 16 | pixel.x, pixel.samples);
      glm::vec2 place = random.pair(0);
      const std::size_t chosen = pixel.choice.choose(place.x);
      const film::VisiblePoint& point = points_[pixel.first + chosen];
      Path& path = add_path(pixel.first + chosen, place - 0.5F, kFootprint);
      path.random = random;
      path.sums = &pixel.halves[2 * pixel.samples >= count ? 1 : 0];
      path.throughput = point.weight / pixel.choice.chance(chosen);
      path.strength = largest(path.throughput);
      if (paths_.size() == kPathsAtOnce) tracer_.follow(paths_);
    }
  }
  tracer_.follow(paths_);
}

/// Decides which pixels need more samples. Noise is judged in blocks of 4x4 pixels, since one pixel's halves may agree
/// by chance. `cost` is how many times as long as usual the tile's paths are.
void TileLight::find_noisy(const std::vector<PixelLight>& picture, float cost) {
  const Schedule schedule = schedule_for(effort_);
  std::array<glm::vec2, 16> blocks{};  // the sum of squares, and the count
  std::array<Readings, 4> quarters;
  const auto quarter_of = [&](const Pixel& pixel) -> Readings& {
    return quarters[pixel.y / 8 % 2 * 2 + pixel.x / 8 % 2];
  };
  const auto block_of = [&](const Pixel& pixel) -> glm::vec2& { return blocks[pixel.y / 4 % 4 * 4 + pixel.x / 4 % 4]; };
  const auto known_of = [&](const Pixel& pixel) -> const PixelLight& {
    return picture[static_cast<std::size_t>(pixel.y) * view_.width + pixel.x];
  };
  // Noise counts as it will show: the tone curve hides it in highlights, and what else is in the pixel dilutes it.
  halves_.clear();
  for (const Pixel& pixel : pixels_) {
    const PixelLight& known = known_of(pixel);
    for (std::size_t half = 0; half < 2 && pixel.is_noisy; ++half) {
      halves_.emplace_back((light_of(pixel.halves[half], known) + known.emission) / glm::max(known.weight, 1e-20F),
                           1 - known.clearness / std::max(mean(known.weight), 1e-20F));
    }
  }
  film::tone_map(halves_, lighting_.tone_map, lighting_.exposure, ColorSpace::linear);
  constexpr float kDarkPage = 0.05F;
  const glm::vec4* mapped = halves_.data();
  for (const Pixel& pixel : pixels_) {
    if (!pixel.is_noisy) continue;
    const PixelLight& known = known_of(pixel);
    const auto shown = [&](std::size_t half, float backdrop) {
      const glm::vec3 behind = pixel.halves[half].backdrop * (2 * backdrop / static_cast<float>(pixel.samples));
      const glm::vec3 color =
          glm::vec3(mapped[half]) * known.weight + behind + kDarkPage * glm::max(1.0F - known.weight, 0.0F);
      const auto steps = [](float linear) { return 255 * srgb_from_linear(std::min(linear, 1.0F)); };
      return glm::vec3(steps(color.r), steps(color.g), steps(color.b));
    };
    const glm::vec3 first = shown(0, kDarkPage), second = shown(1, kDarkPage);
    glm::vec3 error = glm::abs(first - second) / 2.0F;
    // What shows through glass may be dark or white, and each brings out other noise.
    if (pixel.halves[0].backdrop + pixel.halves[1].backdrop != glm::vec3(0))
      error = glm::max(error, glm::abs(shown(0, 1) - shown(1, 1)) / 2.0F);
    mapped += 2;
    const glm::vec3 by_albedo = glm::sqrt(known.albedo + 0.01F);
    quarter_of(pixel).add(mean(first / by_albedo), mean(second / by_albedo));
    block_of(pixel) += glm::vec2(mean(error * error), 1);
  }
  const float dearness = std::cbrt(cost * cost);
  for (Pixel& pixel : pixels_) {
    // Each doubling costs more, as do long paths, so it takes more noise to earn it.
    const float allowed = dearness * schedule.noise * schedule.noise *
                          std::sqrt(static_cast<float>(pixel.samples) / static_cast<float>(schedule.least));
    pixel.is_noisy = pixel.is_noisy && block_of(pixel).x * quarter_of(pixel).noise_left(schedule.left_where_even) >
                                           allowed * block_of(pixel).y;
  }
}

void TileLight::run(std::span<const film::VisiblePoint> points, std::vector<PixelLight>& picture) {
  points_.clear();
  std::ranges::copy_if(points, std::back_inserter(points_), [&](const film::VisiblePoint& point) {
    return is_traced(scene_.surfaces()[point.instance].material());
  });
  std::ranges::stable_sort(points_, {}, [](const film::VisiblePoint& point) { return std::pair(point.y, point.x); });
  look_at_points(picture);

  const Schedule schedule = schedule_for(effort_);
  const std::uint64_t bounces_before = tracer_.diffuse_bounces();
  sample_up_to(effort_.samples.value_or(schedule.least));
  const float cost = std::max(static_cast<float>(tracer_.diffuse_bounces() - bounces_before) /
                                  static_cast<float>(pixels_.size() * schedule.least + 1),
                              1.0F);
  for (int count = 2 * schedule.least; !effort_.samples && count <= schedule.most; count *= 2) {
    find_noisy(picture, cost);
    sample_up_to(count);
  }
  for (const Pixel& pixel : pixels_) {
    PixelLight& out = picture[static_cast<std::size_t>(pixel.y) * view_.width + pixel.x];
    const Sums sums = pixel.halves[0] + pixel.halves[1];
    out.light = light_of(sums, out);
    out.backdrop = glm::min(light_of({sums.backdrop, sums.albedo}, out), out.weight);
    const auto perceived = [&](const Sums& half) {
      return perceived_light(light_of(half, out) * lighting_.exposure, light_of({half.backdrop, half.albedo}, out),
                             out);
    };
    out.variance = squared_difference(perceived(pixel.halves[0]), perceived(pixel.halves[1])) / 4;
  }
}

}  // namespace sheer::trace
