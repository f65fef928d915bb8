#include "renderer/material/texel_density.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>
#include <numeric>

#include "base/parallel.h"
#include "renderer/geometry/bounds.h"
#include "renderer/scene/mesh.h"

namespace sheer::material {
namespace {

/// The squares of the least and the greatest factor by which a linear map scales a length, from the sum of its squared
/// entries and its squared determinant.
template <class Number>
std::pair<Number, Number> squared_stretches(Number squares, Number determinant_squared) {
  const Number greatest = (squares + std::sqrt(std::max(squares * squares - 4 * determinant_squared, Number{0}))) / 2;
  return {greatest > 0 ? determinant_squared / greatest : 0, greatest};
}

/// How far the texture coordinates move, at least, over one unit of a geometry's surface in any direction.
struct UvDensity {
  double per_unit;
};

/// Nearly every model has a few triangles whose coordinates are squeezed, so the sparsest hundredth of the area does
/// not count. A texture that is too small for those is still no blurrier than the texture beside them.
UvDensity measure_uv_density(const scene::Geometry& geometry, const std::vector<glm::vec2>& uvs) {
  constexpr double kIgnoredShare = 0.01;
  constexpr int kDroppedBits = 21;  // of a float, which leaves four bins to an octave of the squared density
  std::array<double, 1 << (31 - kDroppedBits)> areas{};
  for (std::size_t i = 0; i + 2 < geometry.indices.size(); i += 3) {
    const std::uint32_t a = geometry.indices[i], b = geometry.indices[i + 1], c = geometry.indices[i + 2];
    const glm::dvec3 to_b = geometry.positions[b] - geometry.positions[a];
    const glm::dvec3 to_c = geometry.positions[c] - geometry.positions[a];
    const glm::dvec2 uv_b = uvs[b] - uvs[a], uv_c = uvs[c] - uvs[a];
    const double bb = glm::dot(to_b, to_b), bc = glm::dot(to_b, to_c), cc = glm::dot(to_c, to_c);
    const double area_squared = bb * cc - bc * bc, uv_area = uv_b.x * uv_c.y - uv_b.y * uv_c.x;
    if (!(area_squared > 0)) continue;
    const double squares = cc * glm::dot(uv_b, uv_b) - 2 * bc * glm::dot(uv_b, uv_c) + bb * glm::dot(uv_c, uv_c);
    const double least = squared_stretches(squares / area_squared, uv_area * uv_area / area_squared).first;
    const float bounded = least > 0 ? static_cast<float>(std::min(least, 1e30)) : 0;
    areas[std::bit_cast<std::uint32_t>(bounded) >> kDroppedBits] += std::sqrt(area_squared);
  }
  double to_ignore = kIgnoredShare * std::accumulate(areas.begin(), areas.end(), 0.0);
  for (std::uint32_t bin = 0; bin < areas.size(); ++bin) {
    if ((to_ignore -= areas[bin]) < 0) return {std::sqrt(std::bit_cast<float>(bin << kDroppedBits))};
  }
  return {INFINITY};  // It has no area, so it needs no texels.
}

/// How far a geometry reaches from the centre of its box. A round model ends well short of the box's corners.
struct Reach {
  double radius;
};

Reach measure_reach(const scene::Geometry& geometry, const geometry::Box& box) {
  const glm::vec3 centre = box.center();
  float squared = 0;
  for (const glm::vec3& position : geometry.positions)
    squared = std::max(squared, glm::dot(position - centre, position - centre));
  return {std::sqrt(squared)};
}

/// The least length, in an instance's own space, that a pixel is wide anywhere on it.
double least_units_per_pixel(const scene::Instance& instance, const geometry::Box& box, Reach reach,
                             const geometry::View& view) {
  const glm::dmat3 axes(instance.world_from_object);
  const glm::dmat3 products = glm::transpose(axes) * axes;
  double greatest_squared = 0;  // Gershgorin's bound, which is exact unless the axes are sheared
  for (int i = 0; i < 3; ++i)
    greatest_squared = std::max(greatest_squared, glm::dot(glm::abs(products[i]), glm::dvec3(1)));
  const glm::dvec2 pixel = view.pixel_size();
  const double width = std::min(pixel.x, pixel.y) / std::sqrt(greatest_squared);
  if (view.camera.orthographic) return width;
  const glm::dvec4 distance = -glm::transpose(view.camera.view_from_world * instance.world_from_object)[2];
  const double nearest = glm::dot(distance, glm::dvec4(box.center(), 1)) -
                         std::min(glm::dot(glm::abs(glm::dvec3(distance)), box.upper - box.lower) / 2,
                                  glm::length(glm::dvec3(distance)) * reach.radius);
  // Towards the picture's corners a pixel is narrower, as seen from the camera.
  const glm::dvec2 corner = pixel * glm::dvec2(view.width, view.height) / 2.0 + glm::abs(view.camera.shift);
  return width * std::max(nearest, view.camera.near) / std::sqrt(1 + glm::dot(corner, corner));
}

/// The least number of texels that one unit of texture coordinates is long.
double least_texels_per_uv(const scene::TextureUse& use) {
  const glm::dvec2 size(use.bitmap->width, use.bitmap->height);
  const glm::dvec2 u = glm::dvec2(use.uv_transform[0]) * size, v = glm::dvec2(use.uv_transform[1]) * size;
  const double area = u.x * v.y - u.y * v.x;
  return std::sqrt(squared_stretches(glm::dot(u, u) + glm::dot(v, v), area * area).first);
}

/// The instances that have one geometry and one material.
struct Copies {
  const scene::Instance* first;
  std::vector<const scene::TextureUse*> large_textures;
  double units_per_pixel = INFINITY;
};

}  // namespace

std::unordered_map<const Bitmap*, double> least_texels_per_pixel(const geometry::View& view, Cache& cache) {
  std::map<std::pair<const scene::Geometry*, const scene::Material*>, std::size_t> index_of;
  std::vector<Copies> all;
  geometry::KnownBounds bounds(cache);
  for (const scene::Instance& instance : view.instances) {
    const auto [entry, is_new] = index_of.try_emplace({instance.geometry.get(), instance.material.get()}, all.size());
    if (is_new) {
      all.push_back({&instance, scene::textures_of(*instance.material)});
      std::erase_if(all.back().large_textures, [](const scene::TextureUse* use) {
        return std::max(use->bitmap->width, use->bitmap->height) < 2 * kLeastReducedSide;
      });
    }
    Copies& copies = all[entry->second];
    if (copies.large_textures.empty()) continue;
    const geometry::Box box = bounds.of(instance.geometry);
    const Reach reach = *cache.get<Reach>(instance.geometry, 0, [&] { return measure_reach(*instance.geometry, box); });
    const double units = least_units_per_pixel(instance, box, reach, view);
    copies.units_per_pixel = std::min(copies.units_per_pixel, units >= 0 ? units : 0);
  }
  std::erase_if(all, [](const Copies& copies) { return copies.large_textures.empty(); });

  std::vector<std::vector<double>> needs(all.size());
  parallel_for(all.size(), 1, [&](std::size_t i, std::size_t) {
    const std::shared_ptr<const scene::Geometry>& geometry = all[i].first->geometry;
    for (const scene::TextureUse* use : all[i].large_textures) {
      const std::vector<glm::vec2>& uvs = geometry->uv_set(use->uv_set);
      const auto measure = [&] { return uvs.empty() ? UvDensity{0} : measure_uv_density(*geometry, uvs); };
      const double texels = cache.get<UvDensity>(geometry, use->uv_set, measure)->per_unit * all[i].units_per_pixel *
                            least_texels_per_uv(*use);
      needs[i].push_back(texels >= 0 ? texels : 0);
    }
  });
  std::unordered_map<const Bitmap*, double> least;
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (std::size_t k = 0; k < needs[i].size(); ++k) {
      double& known = least.try_emplace(all[i].large_textures[k]->bitmap.get(), INFINITY).first->second;
      known = std::min(known, needs[i][k]);
    }
  }
  return least;
}

}  // namespace sheer::material
