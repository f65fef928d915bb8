#include "renderer/shadow/lamp_map.h"

#include <algorithm>
#include <cmath>

#include "base/parallel.h"

namespace sheer::shadow {
namespace {

constexpr int kBandRows = 32;
/// The filter reads up to this many texels around a point, so the map is that much wider than what it must show.
constexpr float kGuardTexels = 4;
/// Models often put a lamp inside the mesh of its bulb. What is this close to it, in shadow space, casts no shadow.
constexpr float kBulbRadius = 0.02F;

glm::mat3 looking_along(glm::vec3 direction) {
  const glm::vec3 z = glm::normalize(direction);
  const glm::vec3 x = glm::normalize(glm::cross(z, std::abs(z.y) < 0.9F ? glm::vec3(0, 1, 0) : glm::vec3(1, 0, 0)));
  return glm::transpose(glm::mat3(x, glm::cross(z, x), z));
}

/// Chooses the narrowest projection that shows all that can cast a shadow.
void aim(const ShadowSpace& space, const scene::Light& lamp, int resolution, LampMap& map) {
  const float radius = glm::length(space.half_size);
  const glm::vec3 direction = glm::length(lamp.direction) > 0 ? lamp.direction : glm::vec3(0, 0, -1);
  map.side = 5 * resolution;
  float reach = 1;
  if (lamp.kind == scene::Light::Kind::directional) {
    map.turn = looking_along(direction);
    // The origin lies behind the subject, so that nearness is -z.
    map.origin = glm::normalize(direction) * (radius + 1);
    const glm::mat3 axes = glm::transpose(map.turn);
    reach =
        std::max({glm::dot(glm::abs(axes[0]), space.half_size), glm::dot(glm::abs(axes[1]), space.half_size), 1e-3F});
  } else {
    constexpr float kWidestTangent = 2;
    map.origin = space.from_world(lamp.position);
    const float distance = glm::length(map.origin);
    const float around_subject =
        distance > radius ? radius / std::sqrt(distance * distance - radius * radius) : INFINITY;
    const float around_cone =
        lamp.kind == scene::Light::Kind::spot ? std::tan(std::clamp(lamp.outer_cone_radians, 1e-3F, 1.5F)) : INFINITY;
    if (std::min(around_subject, around_cone) < kWidestTangent) {
      map.projection = LampMap::Projection::perspective;
      map.turn = looking_along(around_cone < around_subject ? direction : -map.origin);
      reach = std::min(around_subject, around_cone);
    } else {
      map.projection = LampMap::Projection::cube;
      map.side = 2 * resolution;
    }
  }
  map.scale = (static_cast<float>(map.side) / 2 - kGuardTexels) / reach;
}

/// A triangle on one face of a map. It is drawn in homogeneous coordinates (Olano and Greer, 1997), so one that reaches
/// behind the lamp needs no clipping.
class ProjectedTriangle {
 public:
  ProjectedTriangle(const LampMap& map, int face, const Casters::Triangle& triangle) : side_(map.side) {
    const float middle = static_cast<float>(map.side - 1) / 2;
    for (int k = 0; k < 3; ++k) {
      glm::vec3 p = map.turn * (triangle.corners[k] - map.origin);
      if (map.projection == LampMap::Projection::cube)
        p = {p[(face / 2 + 1) % 3], p[(face / 2 + 2) % 3], face % 2 == 0 ? p[face / 2] : -p[face / 2]};
      const bool is_parallel = map.projection == LampMap::Projection::parallel;
      const float w = is_parallel ? 1 : p.z;
      corners_[k] = {glm::vec2(p) * map.scale + middle * w, w};
      nearness_[k] = is_parallel ? -p.z : 1;
    }
    most_nearness_ = map.projection == LampMap::Projection::parallel ? INFINITY : 1 / kBulbRadius;
  }

  /// The first and the last row that it may cover. The last is smaller if there is none.
  glm::ivec2 rows() const {
    const auto last = static_cast<float>(side_ - 1);
    const glm::mat3 by_axis = glm::transpose(corners_);
    const glm::vec3 &x = by_axis[0], &y = by_axis[1], &w = by_axis[2];
    if (!(std::min({largest(w), largest(x), largest(y), largest(last * w - x), largest(last * w - y)}) > 0))
      return {0, -1};
    if (!(smallest(w) > 0)) return {0, side_ - 1};
    return {std::ceil(std::max(smallest(y / w), 0.0F)), std::min(largest(y / w), last)};
  }

  /// Calls `visit(x, y, nearness, weights)` for each texel that it covers in those rows. `weights()` gives those of its
  /// vertices 1 and 2.
  template <class Visit>
  void for_each_texel(int top, int bottom, const Visit& visit) const {
    const glm::dmat3 corners(corners_);
    const double determinant = glm::determinant(corners);
    if (!(std::abs(determinant) > 1e-30)) return;
    // Each is a vertex's weight over w, as a function of (x, y, 1).
    const glm::dmat3 edges = glm::dmat3(glm::cross(corners[1], corners[2]), glm::cross(corners[2], corners[0]),
                                        glm::cross(corners[0], corners[1])) /
                             determinant;
    const glm::dvec3 nearness = edges * glm::dvec3(nearness_);
    const glm::ivec2 own = rows();
    for (int y = std::max(top, own[0]); y <= std::min(bottom, own[1]); ++y) {
      double left = 0, right = side_;
      glm::dvec3 at_left(0);
      for (int k = 0; k < 3; ++k) {
        at_left[k] = edges[k].y * y + edges[k].z;
        if (edges[k].x > 0) left = std::max(left, -at_left[k] / edges[k].x);
        if (edges[k].x < 0) right = std::min(right, -at_left[k] / edges[k].x);
        if (edges[k].x == 0 && at_left[k] < 0) right = 0;
      }
      if (!(left < right)) continue;
      for (auto x = static_cast<int>(std::ceil(left)); x < right; ++x) {
        const auto here = static_cast<float>(nearness.x * x + (nearness.y * y + nearness.z));
        if (!(here < most_nearness_)) continue;
        visit(x, y, here, [&] {
          const glm::vec3 weights = at_left + glm::dvec3(edges[0].x, edges[1].x, edges[2].x) * static_cast<double>(x);
          return glm::vec2(weights[1], weights[2]) / (weights[0] + weights[1] + weights[2]);
        });
      }
    }
  }

 private:
  glm::mat3 corners_{0};
  glm::vec3 nearness_{0};
  float most_nearness_;
  int side_;
};

/// Some rows of one face, with the triangles that touch them.
struct Band {
  int face = 0, top = 0;
  std::vector<std::uint32_t> opaque, others;
};

void draw_band(const Casters& casters, const Band& band, LampMap& map) {
  const int bottom = std::min(band.top + kBandRows, map.side) - 1;
  const std::size_t first = (static_cast<std::size_t>(band.face) * map.side + band.top) * map.side;
  const auto texel_of = [&](int x, int y) { return static_cast<std::size_t>(y - band.top) * map.side + x; };
  float* const opaque = &map.opaque[first];
  for (const std::uint32_t i : band.opaque) {
    ProjectedTriangle(map, band.face, casters.triangles[i])
        .for_each_texel(band.top, bottom, [&](int x, int y, float nearness, const auto&) {
          opaque[texel_of(x, y)] = std::max(opaque[texel_of(x, y)], nearness);
        });
  }

  // The solid parts of leaves join the opaque surfaces. The rest must wait until all of those are known.
  struct Fragment {
    std::size_t texel;
    float nearness;
    glm::vec3 passed;
  };
  std::vector<Fragment> fragments;
  std::vector<glm::vec3> products;
  const auto add_fragments = [&] {
    products.resize(texel_of(0, bottom + 1), glm::vec3(1));
    for (const auto& [texel, nearness, passed] : fragments) {
      if (!(nearness > opaque[texel])) continue;
      LampMap::Layers& layers = map.translucent[first + texel];
      layers = {std::max(layers.nearest, nearness), layers.count > 0 ? std::min(layers.farthest, nearness) : nearness,
                layers.count + 1, 0};
      products[texel] = glm::max(products[texel] * passed, 1e-6F);
    }
    fragments.clear();
  };
  for (const std::uint32_t i : band.others) {
    const Casters::Triangle& triangle = casters.triangles[i];
    ProjectedTriangle(map, band.face, triangle)
        .for_each_texel(band.top, bottom, [&](int x, int y, float nearness, const auto& weights) {
          const std::size_t texel = texel_of(x, y);
          if (!(nearness > opaque[texel])) return;
          const glm::vec3 passed = casters.transmittance(triangle, weights());
          if (largest(passed) < 0.01F) {
            opaque[texel] = nearness;
          } else if (smallest(passed) < 0.999F) {
            fragments.push_back({texel, nearness, passed});
          }
        });
    // Thick smoke would otherwise take memory without bound.
    if (fragments.size() > 1 << 18) add_fragments();
  }
  if (!fragments.empty()) add_fragments();
  for (std::size_t texel = 0; texel < products.size(); ++texel) {
    if (products[texel] == glm::vec3(1)) continue;
    const glm::vec3 share = glm::clamp(glm::log(products[texel]) / -LampMap::kMostOpticalDepth, 0.0F, 1.0F);
    const glm::uvec3 steps(glm::sqrt(share) * 1023.0F + 0.5F);
    map.translucent[first + texel].optical_depth = steps.r | steps.g << 10 | steps.b << 20;
  }
}

}  // namespace

LampMap::LampMap(const Casters& casters, const scene::Light& lamp, int resolution) : bias(2 * casters.simplified_by) {
  aim(casters.space, lamp, resolution, *this);
  const std::size_t faces = projection == Projection::cube ? 6 : 1, texels = faces * side * side;
  opaque.reset(static_cast<float*>(allocate_zeroed(texels * sizeof(float))));
  if (!std::ranges::all_of(casters.parts, &Casters::Part::stops_all_light))
    translucent.reset(static_cast<Layers*>(allocate_zeroed(texels * sizeof(Layers))));

  const std::size_t bands_per_face = (side + kBandRows - 1) / kBandRows;
  std::vector<Band> bands(faces * bands_per_face);
  parallel_for(faces, 1, [&](std::size_t face, std::size_t) {
    Band* const own = &bands[face * bands_per_face];
    for (std::size_t i = 0; i < bands_per_face; ++i)
      own[i].face = static_cast<int>(face), own[i].top = static_cast<int>(i) * kBandRows;
    for (std::uint32_t i = 0; i < casters.triangles.size(); ++i) {
      const Casters::Triangle& triangle = casters.triangles[i];
      const glm::ivec2 rows = ProjectedTriangle(*this, static_cast<int>(face), triangle).rows();
      for (int band = rows[0] / kBandRows; rows[0] <= rows[1] && band <= rows[1] / kBandRows; ++band)
        (casters.parts[triangle.part].stops_all_light() ? own[band].opaque : own[band].others).push_back(i);
    }
  });
  parallel_for(bands.size(), 1, [&](std::size_t i, std::size_t) { draw_band(casters, bands[i], *this); });
}

}  // namespace sheer::shadow
