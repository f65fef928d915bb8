#include "renderer/shadow/casters.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/matrix_transform.hpp>
#include <map>
#include <unordered_map>

#include "base/memory.h"
#include "base/parallel.h"
#include "renderer/geometry/bounds.h"
#include "renderer/geometry/solidity.h"
#include "renderer/shadow/simplify.h"

namespace sheer::shadow {
namespace {

using geometry::Box;
using InstanceList = std::vector<const scene::Instance*>;

double longest_side(const Box& box) {
  const glm::dvec3 size = box.upper - box.lower;
  return std::max({size.x, size.y, size.z});
}

bool is_flat(const Box& box) {
  const glm::dvec3 size = box.upper - box.lower;
  return std::min({size.x, size.y, size.z}) < 0.01 * longest_side(box);
}

void add_box(Box& to, const Box& box) { to.add(box.lower), to.add(box.upper); }

/// Also drops the instances whose bounds are not finite.
ShadowSpace find_space(InstanceList& instances, Cache& cache) {
  geometry::KnownBounds known(cache);
  std::vector<Box> boxes;
  Box all;
  std::erase_if(instances, [&](const scene::Instance* instance) {
    Box box;
    const Box& own = known.of(instance->geometry);
    for (int i = 0; i < 8; ++i) box.add(instance->world_from_object * glm::dvec4(own.corner(i), 1));
    if (!std::isfinite(glm::distance(box.lower, box.upper))) return true;
    add_box(all, boxes.emplace_back(box));
    return false;
  });
  if (!(longest_side(all) > 0)) return {};

  // A flat floor cannot shadow itself, so the detail goes to what stands on it.
  Box floor, subject;
  for (const Box& box : boxes)
    add_box(is_flat(box) && 2 * longest_side(box) > longest_side(all) ? floor : subject, box);
  const bool cuts_floor = longest_side(floor) > 0 && is_flat(floor) && longest_side(subject) > 0 &&
                          2.2 * longest_side(subject) < longest_side(floor);
  if (!cuts_floor) subject = all;

  ShadowSpace space{.origin = subject.center(), .scale = 1 / longest_side(subject), .cuts_floor = cuts_floor};
  space.half_size = space.from_world(subject.upper);
  constexpr float kFloorMargin = 0.6F;
  space.upper = space.half_size + (cuts_floor ? kFloorMargin : 0);
  space.lower = -space.upper;
  return space;
}

float opacity_of_groups(const scene::Instance& instance) {
  float opacity = 1;
  for (const scene::Group* group = instance.keys.group.get(); group != nullptr; group = group->parent.get())
    opacity *= group->opacity;
  return opacity;
}

/// The triangles that stand for each instance of a scene that has too many. Instances that share a geometry and have
/// about the same scale share a list.
class SimplifiedScene {
 public:
  SimplifiedScene(const InstanceList& instances, double cube_side_in_world) {
    for (const scene::Instance* instance : instances) {
      const glm::dmat3 axes(instance->world_from_object);
      const double scale = std::max({glm::length(axes[0]), glm::length(axes[1]), glm::length(axes[2]), 1e-100});
      const auto half_octaves = static_cast<int>(std::floor(2 * std::log2(cube_side_in_world / scale)));
      of_instance_.push_back(&lists_[{instance->geometry.get(), half_octaves}]);
    }
    std::vector<decltype(lists_)::value_type*> entries;
    for (auto& entry : lists_) entries.push_back(&entry);
    parallel_for(entries.size(), 1, [&](std::size_t i, std::size_t) {
      const auto [geometry, half_octaves] = entries[i]->first;
      entries[i]->second = simplify(*geometry, std::exp2(half_octaves / 2.0));
    });
  }

  const std::vector<SimplifiedTriangle>& of(std::size_t instance) const { return *of_instance_[instance]; }

 private:
  std::map<std::pair<const scene::Geometry*, int>, std::vector<SimplifiedTriangle>> lists_;
  std::vector<const std::vector<SimplifiedTriangle>*> of_instance_;
};

void describe_parts(const InstanceList& instances, const CoarseMaterials& coarse, Cache& cache, Casters& casters) {
  std::unordered_map<const scene::Material*, std::size_t> numbers;
  std::vector<const scene::Material*> distinct;
  for (const scene::Instance* instance : instances) {
    if (numbers.try_emplace(instance->material.get(), distinct.size()).second)
      distinct.push_back(instance->material.get());
  }
  casters.materials.resize(distinct.size());
  parallel_for(distinct.size(), 1, [&](std::size_t i, std::size_t) {
    casters.materials[i].emplace(*distinct[i], coarse.of(*distinct[i]), cache);
  });

  casters.parts.resize(instances.size());
  parallel_for(instances.size(), 1 + instances.size() / 64, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const scene::Instance& instance = *instances[i];
      Casters::Part& part = casters.parts[i];
      part = {instance.geometry.get(),
              &*casters.materials[numbers.at(instance.material.get())],
              opacity_of_groups(instance),
              static_cast<float>(std::cbrt(std::abs(glm::determinant(instance.world_from_object)))),
              instance.material->shading == scene::Shading::pbr,
              false};
      part.shows_back_faces = part.is_lit && instance.material->double_sided &&
                              !(part.stops_all_light() && geometry::hides_back_faces(instance.geometry, cache));
    }
  });
}

}  // namespace

glm::dmat4 ShadowSpace::matrix_from_world() const {
  return glm::translate(glm::scale(glm::dmat4(1), glm::dvec3(scale)), -origin);
}

Casters::Casters(std::span<const scene::Instance> instances, const CoarseMaterials& coarse, int resolution,
                 Cache& cache) {
  InstanceList kept;
  for (const scene::Instance& instance : instances) {
    if (instance.geometry->topology == scene::Topology::triangles && !instance.geometry->indices.empty() &&
        !geometry::is_outline_hull(instance, cache))
      kept.push_back(&instance);
  }
  space = find_space(kept, cache);
  if (space.half_size == glm::vec3(0)) return;
  describe_parts(kept, coarse, cache, *this);

  std::optional<SimplifiedScene> simplified;
  std::vector<std::size_t> firsts;
  const auto count_triangles = [&] {
    firsts.assign(1, 0);
    for (std::size_t i = 0; i < kept.size(); ++i)
      firsts.push_back(firsts.back() + (simplified ? simplified->of(i).size() : kept[i]->geometry->indices.size() / 3));
    return firsts.back();
  };
  const std::size_t most = std::max(std::size_t{12} * resolution * resolution, std::size_t{200'000});
  for (double cube_side = 0.8 / resolution; count_triangles() > most && cube_side < 4; cube_side *= 2) {
    simplified.emplace(kept, cube_side / space.scale);
    simplified_by = static_cast<float>(cube_side / 6);
  }

  triangles = prefaulted_zeros<Triangle>(firsts.back());
  parallel_for(triangles.size(), 4096, [&](std::size_t begin, std::size_t end) {
    for (std::size_t part = std::ranges::upper_bound(firsts, begin) - firsts.begin() - 1; firsts[part] < end; ++part) {
      const scene::Geometry& geometry = *kept[part]->geometry;
      const glm::dmat4x3 placement(space.matrix_from_world() * kept[part]->world_from_object);
      const float handedness = glm::determinant(glm::dmat3(placement)) < 0 ? -1 : 1;
      for (std::size_t i = std::max(begin, firsts[part]); i < std::min(end, firsts[part + 1]); ++i) {
        const std::size_t own = i - firsts[part];
        const std::uint32_t* vertices =
            simplified ? simplified->of(part)[own].vertices.data() : &geometry.indices[3 * own];
        Triangle& triangle = triangles[i];
        for (int k = 0; k < 3; ++k) triangle.corners[k] = placement * glm::dvec4(geometry.positions[vertices[k]], 1);
        const auto& [a, b, c] = triangle.corners;
        const glm::vec3 cross = glm::cross(b - a, c - a);
        triangle.area = glm::length(cross) / 2;
        triangle.normal = cross * (handedness / (2 * triangle.area));
        triangle.part = part;
        triangle.index = simplified ? simplified->of(part)[own].original : own;
      }
    }
  });
  std::erase_if(triangles, [](const Triangle& triangle) { return !(triangle.area > 1e-18F && triangle.area < 1e18F); });
}

}  // namespace sheer::shadow
