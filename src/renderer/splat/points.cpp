#include "renderer/splat/points.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "base/fail.h"
#include "base/parallel.h"
#include "renderer/film/tone_map.h"
#include "renderer/splat/cloud_camera.h"

namespace sheer::splatting {
namespace {

constexpr int kSamplesAcross = 2;

/// The usual distance between a cloud's neighbours.
struct Spacing {
  /// It is the median over a few points, each of which is compared with all the others.
  explicit Spacing(const scene::Geometry& cloud) {
    constexpr std::size_t kProbes = 64, kNeighbours = 6;
    const std::size_t count = cloud.indices.size();
    const auto point = [&](std::size_t i) { return cloud.positions[cloud.indices[i]]; };
    std::vector<float> found(std::min(kProbes, count));
    parallel_for(found.size(), 8, [&](std::size_t begin, std::size_t end) {
      std::vector<std::array<float, kNeighbours>> nearest(end - begin);
      std::vector<glm::vec3> probes;
      for (std::size_t k = begin; k < end; ++k)
        nearest[k - begin].fill(INFINITY), probes.push_back(point((k * 2654435761U + 1) % count));
      for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t k = 0; k < probes.size(); ++k) {
          const glm::vec3 offset = point(i) - probes[k];
          const float squared = glm::dot(offset, offset);
          if (!(squared < nearest[k].back() && squared > 0)) continue;
          nearest[k].back() = squared;
          std::ranges::sort(nearest[k]);
        }
      }
      for (std::size_t k = begin; k < end; ++k) found[k] = std::sqrt(nearest[k - begin].back());
    });
    std::ranges::sort(found);
    if (!found.empty() && std::isfinite(found[found.size() / 2])) distance = found[found.size() / 2];
  }

  float distance = 0;  // to the sixth nearest
};

/// The harmonics up to degree 2, without their factors.
std::array<float, 9> basis_at(glm::vec3 d) {
  return {1, d.x, d.y, d.z, d.x * d.y, d.y * d.z, d.x * d.z, d.x * d.x - d.y * d.y, 3 * d.z * d.z - 1};
}

}  // namespace

PointSamples::PointSamples(const geometry::View& view, const light::Lighting& lighting, Cache& cache)
    : view_(view), firsts_(1, 0) {
  for (const scene::Instance& cloud : view.clouds) {
    firsts_.push_back(firsts_.back() + (cloud.geometry->gaussians ? 0 : cloud.geometry->indices.size()));
    if (!lighting_ && !lighting.no_light && !cloud.geometry->normals.empty())
      lighting_.emplace(view, lighting, true), sum_environment();
  }
  if (firsts_.back() == 0) return;
  if (firsts_.back() >= UINT32_MAX) fail("{} points are too many to draw", firsts_.back());
  samples_ = DiscBuffer(glm::ivec2(view.width, view.height) * kSamplesAcross);
  for (std::uint32_t cloud = 0; cloud < view.clouds.size(); ++cloud) {
    if (firsts_[cloud + 1] > firsts_[cloud]) draw(cloud, cache);
  }
}

/// Ramamoorthi and Hanrahan, "An Efficient Representation for Irradiance Environment Maps", 2001.
void PointSamples::sum_environment() {
  constexpr int kDirections = 2048;
  constexpr std::array<float, 9> kWeights{1, 2, 2, 2, 3.75F, 3.75F, 3.75F, 0.9375F, 0.3125F};
  for (int i = 0; i < kDirections; ++i) {
    const float z = 1 - (2 * static_cast<float>(i) + 1) / kDirections, angle = 2.3999632F * static_cast<float>(i);
    const glm::vec3 direction(std::sqrt(1 - z * z) * glm::vec2(std::cos(angle), std::sin(angle)), z);
    const glm::vec3 radiance = lighting_->environment->radiance(lighting_->environment_from_view * direction) *
                               (lighting_->environment_gain / kDirections);
    for (int k = 0; k < 9; ++k) harmonics_[k] += radiance * (basis_at(direction)[k] * kWeights[k]);
  }
}

glm::vec3 PointSamples::irradiance(glm::vec3 normal) const {
  const std::array<float, 9> basis = basis_at(normal);
  return glm::max(std::inner_product(basis.begin(), basis.end(), harmonics_.begin(), glm::vec3(0)), 0.0F);
}

void PointSamples::draw(std::uint32_t cloud, Cache& cache) {
  // Discs of this share of the spacing cover 97% of a surface that was sampled at random, and all of a grid.
  constexpr float kSpacingShare = 0.8F;
  const scene::Instance& instance = view_.clouds[cloud];
  const scene::Geometry& geometry = *instance.geometry;
  const CloudCamera camera(view_, instance);
  const float spacing =
      view_.point_size ? 0 : cache.get<Spacing>(instance.geometry, 0, [&] { return Spacing(geometry); })->distance;
  const float reach = kSpacingShare * spacing * glm::length(camera.rows[1]),
              most = static_cast<float>(std::max(view_.width, view_.height)) / 50;
  constexpr std::size_t kPointsPerTask = 1 << 14;
  std::vector<std::vector<Disc>> large(geometry.indices.size() / kPointsPerTask + 1);
  parallel_for(geometry.indices.size(), kPointsPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const glm::vec3 seen = camera.see(geometry.positions[geometry.indices[i]]);
      if (!(seen.z > std::max(camera.near, 0.0F) && seen.z < view_.camera.far)) continue;
      const float scale = camera.is_orthographic ? 1 : 1 / seen.z;
      const float radius = view_.point_size ? *view_.point_size / 2 : std::max(std::min(reach * scale, most), 0.5F);
      const Disc disc{(glm::vec2(seen) * scale + camera.principal_point) * float{kSamplesAcross},
                      radius * kSamplesAcross,
                      std::uint64_t{std::bit_cast<std::uint32_t>(seen.z)} << 32 | (firsts_[cloud] + i)};
      disc.radius > DiscBuffer::kLargestSmallRadius ? large[begin / kPointsPerTask].push_back(disc)
                                                    : samples_.draw(disc);
    }
  });
  for (std::size_t task = 1; task < large.size(); ++task)
    large[0].insert(large[0].end(), large[task].begin(), large[task].end());
  samples_.draw_large(large[0]);
}

void PointSamples::shade_row(int left, int y, std::span<Pixel> pixels) const {
  constexpr int kEach = kSamplesAcross * kSamplesAcross;
  std::vector<glm::vec4> lit;
  std::vector<Pixel*> lit_pixels;
  for (Pixel& pixel : pixels) {
    pixel = {INFINITY, 0, glm::vec3(0), 0, 0};
    for (int k = 0; k < kEach; ++k) {
      const std::uint64_t key =
          samples_.at((left + static_cast<int>(&pixel - pixels.data())) * kSamplesAcross + k % kSamplesAcross,
                      y * kSamplesAcross + k / kSamplesAcross);
      if (key == DiscBuffer::kEmpty) continue;
      const auto cloud =
          static_cast<std::uint32_t>(std::ranges::upper_bound(firsts_, key & UINT32_MAX) - firsts_.begin() - 1);
      const scene::Instance& instance = view_.clouds[cloud];
      const scene::Geometry& geometry = *instance.geometry;
      const std::uint32_t point = geometry.indices[(key & UINT32_MAX) - firsts_[cloud]];
      if (const auto depth = std::bit_cast<float>(static_cast<std::uint32_t>(key >> 32)); depth < pixel.depth)
        pixel.depth = depth, pixel.cloud = cloud, pixel.point = point;
      pixel.coverage += 1.0F / kEach;
      const glm::vec3 color =
          instance.material->base_color * (geometry.colors.empty() ? glm::vec4(1) : geometry.colors[point]);
      if (!lighting_ || geometry.normals.empty() || instance.material->shading == scene::Shading::unlit) {
        pixel.color += color + instance.material->emissive;
        continue;
      }
      const glm::vec3 normal =
          scene::unit_or_zero(glm::dmat3(view_.camera.view_from_world) *
                              (glm::dmat3(instance.world_from_object) * glm::dvec3(geometry.normals[point])));
      // The 4% is what a dielectric reflects, and the tone map expects.
      lit.emplace_back(
          (color * 0.96F + 0.04F) * irradiance(normal.z < 0 ? -normal : normal) + instance.material->emissive, 1);
      lit_pixels.push_back(&pixel);
    }
  }
  if (!lit.empty()) film::tone_map(lit, lighting_->tone_map, lighting_->exposure, ColorSpace::linear);
  for (std::size_t i = 0; i < lit.size(); ++i) lit_pixels[i]->color += glm::vec3(lit[i]);
  for (Pixel& pixel : pixels) pixel.color /= std::max(pixel.coverage * kEach, 1.0F);
}

}  // namespace sheer::splatting
