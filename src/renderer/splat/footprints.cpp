#include "renderer/splat/footprints.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "base/color.h"
#include "base/fail.h"
#include "base/parallel.h"
#include "renderer/scene/gaussians.h"
#include "renderer/splat/cloud_camera.h"

namespace sheer::splatting {
namespace {

/// The real spherical harmonics of degrees 1 to 3, with the Condon-Shortley phase.
glm::vec3 sum_harmonics(std::span<const glm::vec3> h, glm::vec3 direction) {
  const float x = direction.x, y = direction.y, z = direction.z, xx = x * x, yy = y * y, zz = z * z;
  glm::vec3 sum = 0.48860251F * (z * h[1] - y * h[0] - x * h[2]);
  if (h.size() < 8) return sum;
  sum += 1.09254843F * x * y * h[3] - 1.09254843F * y * z * h[4] + 0.31539157F * (2 * zz - xx - yy) * h[5] -
         1.09254843F * x * z * h[6] + 0.54627422F * (xx - yy) * h[7];
  if (h.size() < 15) return sum;
  return sum - 0.59004359F * y * (3 * xx - yy) * h[8] + 2.89061144F * x * y * z * h[9] -
         0.45704580F * y * (4 * zz - xx - yy) * h[10] + 0.37317633F * z * (2 * zz - 3 * xx - 3 * yy) * h[11] -
         0.45704580F * x * (4 * zz - xx - yy) * h[12] + 1.44530572F * z * (xx - yy) * h[13] -
         0.59004359F * x * (xx - 3 * yy) * h[14];
}

/// Projects one cloud's Gaussians by the Jacobian at their centres (Zwicker and others, "EWA Splatting", 2002).
class GaussianProjector {
 public:
  GaussianProjector(const geometry::View& view, const scene::Instance& cloud, ColorSpace space, bool by_distance)
      : camera_(view, cloud),
        gaussians_(*cloud.geometry->gaussians),
        size_(view.width, view.height),
        fade_(cloud.material->fade),
        pixel_size_(view.pixel_size()),
        encodes_(gaussians_.is_linear && space == ColorSpace::srgb),
        by_distance_(by_distance) {
    for (const scene::Group* group = cloud.keys.group.get(); group != nullptr; group = group->parent.get())
      fade_ *= group->opacity;
  }

  /// False if it does not show.
  bool project(std::size_t i, Footprint& out) const {
    constexpr float kWidening = 0.3F, kLog2E = std::numbers::log2e_v<float>;
    const scene::Gaussian& splat = gaussians_.items[i];
    const glm::vec3 seen = camera_.see(splat.center);
    if (!(seen.z > camera_.near)) return false;
    const float scale = camera_.is_orthographic ? 1 : 1 / seen.z;
    const glm::vec2 offset = glm::vec2(seen) * scale, place = offset + camera_.principal_point;

    // Far to the side the Jacobian would make it huge, so trainers hold it to 15% outside the picture.
    const glm::vec2 held = camera_.is_orthographic
                               ? glm::vec2(0)
                               : glm::clamp(place, -0.15F * size_, 1.15F * size_) - camera_.principal_point;
    const glm::vec3 right = (camera_.rows[0] - held.x * camera_.rows[2]) * scale,
                    down = (camera_.rows[1] - held.y * camera_.rows[2]) * scale;
    const auto spread = [&v = splat.variances, &c = splat.covariances](glm::vec3 d) {
      return v * d + glm::vec3(c.x * d.y + c.y * d.z, c.x * d.x + c.z * d.z, c.y * d.x + c.z * d.y);
    };
    const glm::vec3 along_right = spread(right), along_down = spread(down);
    const float a = glm::dot(right, along_right) + kWidening, b = glm::dot(down, along_right),
                c = glm::dot(down, along_down) + kWidening;
    const float determinant = a * c - b * b;
    float opacity = splat.opacity * fade_;
    if (gaussians_.is_antialiased)
      opacity *= std::sqrt(std::max((a - kWidening) * (c - kWidening) - b * b, 0.0F) / determinant);
    if (!(opacity > kLeastAlpha && determinant > 0 && determinant < 1e30F)) return false;

    const float log_opacity = std::log2(opacity), level = 2 / kLog2E * (log_opacity - std::log2(kLeastAlpha));
    const glm::vec2 reach = glm::sqrt(level * glm::vec2(a, c)), low = place - reach + 0.5F, high = place + reach - 0.5F;
    if (!(low.x < size_.x && low.y < size_.y && high.x >= 0 && high.y >= 0)) return false;
    const glm::vec<2, std::uint16_t> first(glm::max(low, 0.0F)), last(glm::min(high, size_ - 1.0F));
    if (first.x > last.x || first.y > last.y) return false;

    const float inverse = 1 / determinant, with_x = glm::dot(camera_.rows[2], along_right),
                with_y = glm::dot(camera_.rows[2], along_down);
    out = {place.x,
           place.y,
           -kLog2E / 2 * c * inverse,
           kLog2E * b * inverse,
           -kLog2E / 2 * a * inverse,
           log_opacity,
           color_of(i),
           seen.z,
           by_distance_ ? glm::length(glm::vec3(glm::vec2(seen) * pixel_size_, seen.z)) : seen.z,
           glm::vec2(c * with_x - b * with_y, a * with_y - b * with_x) * inverse,
           first.x,
           first.y,
           last.x,
           last.y};
    return true;
  }

 private:
  glm::vec3 color_of(std::size_t i) const {
    const std::size_t each = gaussians_.harmonics_each;
    glm::vec3 color = gaussians_.items[i].color;
    if (each > 0)
      color += sum_harmonics({&gaussians_.harmonics[i * each], each}, camera_.direction_to(gaussians_.items[i].center));
    color = glm::min(glm::vec3(1e4F), glm::max(glm::vec3(0), color));
    return encodes_ ? glm::vec3(srgb_from_linear(color.r), srgb_from_linear(color.g), srgb_from_linear(color.b))
                    : color;
  }

  CloudCamera camera_;
  const scene::Gaussians& gaussians_;
  glm::vec2 size_;
  float fade_;
  glm::vec2 pixel_size_;
  bool encodes_, by_distance_;
};

/// By their upper halves, and stably.
void radix_sort(Stack<std::uint64_t>& keys, Stack<std::uint64_t>& spare) {
  spare.resize(keys.size());
  for (const int shift : {32, 43, 54}) {
    std::array<std::uint32_t, 2048> starts{};
    for (const std::uint64_t key : keys) ++starts[key >> shift & 2047];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0U);
    for (const std::uint64_t key : keys) spare[starts[key >> shift & 2047]++] = key;
    std::swap(keys, spare);
  }
}

}  // namespace

void Footprints::project(const geometry::View& view) {
  constexpr std::size_t kRun = 8192;
  firsts_.assign(1, 0);
  for (const scene::Instance& cloud : view.clouds)
    firsts_.push_back(firsts_.back() + (cloud.geometry->gaussians ? cloud.geometry->gaussians->items.size() : 0));
  if (firsts_.back() > UINT32_MAX) fail("{} splats are too many to draw", firsts_.back());
  // The splats of all the clouds are in one list, so they share one order and one space.
  const auto all_have = [&](bool scene::Gaussians::*trait) {
    return firsts_.back() > 0 && std::ranges::all_of(view.clouds, [&](const scene::Instance& cloud) {
             return !cloud.geometry->gaussians || (*cloud.geometry->gaussians).*trait;
           });
  };
  space_ = all_have(&scene::Gaussians::is_linear) ? ColorSpace::linear : ColorSpace::srgb;
  const bool by_distance = all_have(&scene::Gaussians::sorts_by_distance) && !view.camera.orthographic;
  all_.resize(firsts_.back());
  runs_.resize((all_.size() + kRun - 1) / kRun);
  tiles_across_ = (view.width + kTileSide - 1) / kTileSide;
  parallel_for(all_.size(), kRun, [&](std::size_t begin, std::size_t end) {
    Run& run = runs_[begin / kRun];
    run.starts.assign((view.height + kTileSide - 1) / kTileSide + 2, 0);
    std::vector<std::uint32_t> shown;
    for (std::size_t i = begin; i < end;) {
      const std::uint32_t cloud = source_of(i).first;
      const GaussianProjector projector(view, view.clouds[cloud], space_, by_distance);
      for (; i < std::min(end, firsts_[cloud + 1]); ++i) {
        if (!projector.project(i - firsts_[cloud], all_[i])) continue;
        shown.push_back(i);
        for (int y = all_[i].top / kTileSide; y <= all_[i].bottom / kTileSide; ++y) ++run.starts[y + 2];
      }
    }
    std::partial_sum(run.starts.begin(), run.starts.end(), run.starts.begin());
    run.entries.resize(run.starts.back());
    for (const std::uint32_t i : shown) {
      for (int y = all_[i].top / kTileSide; y <= all_[i].bottom / kTileSide; ++y) run.entries[run.starts[y + 1]++] = i;
    }
  });
}

std::pair<std::uint32_t, std::uint32_t> Footprints::source_of(std::uint32_t i) const {
  const std::size_t cloud = std::ranges::upper_bound(firsts_, i) - firsts_.begin() - 1;
  return {cloud, i - firsts_[cloud]};
}

void Footprints::sort_row(int y, Row& row) const {
  row.keys.clear();
  row.starts.assign(tiles_across_ + 2, 0);
  for (const Run& run : runs_) {
    for (std::uint32_t at = run.starts[y]; at < run.starts[y + 1]; ++at) {
      const Footprint& splat = all_[run.entries[at]];
      const auto bits = std::bit_cast<std::uint32_t>(splat.order);
      row.keys.append() = std::uint64_t{splat.order < 0 ? ~bits : bits | 1U << 31} << 32 | run.entries[at];
      for (int x = splat.left / kTileSide; x <= splat.right / kTileSide; ++x) ++row.starts[x + 2];
    }
  }
  radix_sort(row.keys, row.spare);
  std::partial_sum(row.starts.begin(), row.starts.end(), row.starts.begin());
  row.entries.resize(row.starts.back());
  for (const std::uint64_t key : row.keys) {
    const auto i = static_cast<std::uint32_t>(key);
    for (int x = all_[i].left / kTileSide, last = all_[i].right / kTileSide; x <= last; ++x)
      row.entries[row.starts[x + 1]++] = i;
  }
}

}  // namespace sheer::splatting
