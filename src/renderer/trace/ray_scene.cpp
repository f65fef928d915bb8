#include "renderer/trace/ray_scene.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <memory>
#include <tuple>
#include <utility>
#include <vector>

#include "renderer/edges/edge_lines.h"
#include "renderer/geometry/bounds.h"
#include "renderer/geometry/solidity.h"
#include "renderer/trace/sequence.h"

namespace sheer::trace {
namespace {

struct Query : QueryContext {
  Query(const std::vector<Surface>& all, std::uint32_t its_seed)
      : QueryContext(), surfaces(all.data()), seed(its_seed) {
    Embree::start(*this);
  }

  const Surface* surfaces;
  std::uint32_t seed;
  AtVolumes volumes = AtVolumes::stop;
  glm::vec3 direction{0};
  Shadow shadow{};
  glm::vec3 optical_depth{0};
};

Hit hit_of(const RTCHit& hit, float distance) {
  return {hit.instID[0] != RTC_INVALID_GEOMETRY_ID ? hit.instID[0] : hit.geomID, hit.primID, {hit.u, hit.v}, distance};
}

/// Rays are cast one at a time, so a filter sees one hit.
Hit hit_of(const RTCFilterFunctionNArguments* arguments) {
  return hit_of(*reinterpret_cast<const RTCHit*>(arguments->hit),
                reinterpret_cast<const RTCRay*>(arguments->ray)->tfar);
}

float chance_of(const Query& query, const Hit& hit) {
  return unit_float(hash(query.seed + hit.instance * 0x9E3779B9U + hit.triangle * 0x85EBCA6BU));
}

void hit_by_opacity(const RTCFilterFunctionNArguments* arguments) {
  const Query& query = *static_cast<const Query*>(arguments->context);
  const Hit hit = hit_of(arguments);
  if (chance_of(query, hit) >= query.surfaces[hit.instance].opacity(hit.triangle, hit.weights)) *arguments->valid = 0;
}

/// Dims a shadow ray at one surface. Embree reports the hits in any order, so all of this is products and sums.
void dim_shadow(const RTCFilterFunctionNArguments* arguments) {
  constexpr float kFaint = 0.1F;
  Query& query = *static_cast<Query*>(arguments->context);
  const Hit hit = hit_of(arguments);
  const Surface& surface = query.surfaces[hit.instance];
  const float opacity = surface.opacity(hit.triangle, hit.weights);
  glm::vec3 passed(1 - opacity);
  if (surface.material().transmission > 0 && (!surface.is_volume() || query.volumes == AtVolumes::pass)) {
    const float cosine = glm::dot(glm::normalize(surface.area_normal(surface.corners(hit.triangle))), query.direction);
    const bool leaves = surface.is_volume() && cosine > 0;
    passed += opacity * (leaves ? glm::vec3(1) : surface.tint(hit.triangle, hit.weights, std::abs(cosine)));
    query.optical_depth += surface.absorption() * (leaves ? hit.distance : -hit.distance);
    query.shadow.crossed_volume = query.shadow.crossed_volume || surface.is_volume();
  }
  query.shadow.passed *= passed;
  const float chance = largest(query.shadow.passed) / kFaint;
  if (!(chance > 0) || (chance < 1 && chance_of(query, hit) >= chance)) return;
  if (chance < 1) query.shadow.passed /= chance;
  *arguments->valid = 0;
}

bool is_castable(glm::vec3 from, glm::vec3 direction) {
  return std::abs(from.x) + std::abs(from.y) + std::abs(from.z) + glm::dot(direction, direction) < 1e18F;
}

RTCRay ray_of(glm::vec3 from, glm::vec3 direction, float near, float far) {
  return {from.x, from.y, from.z, near, direction.x, direction.y, direction.z, 0, far, ~0U, 0, 0};
}

scene::Material without_attenuation(scene::Material material) {
  material.attenuation_distance = INFINITY;
  return material;
}

}  // namespace

RayScene::RayMaterial::RayMaterial(const scene::Material& own)
    : material(without_attenuation(own)), compiled(material, ColorSpace::linear, material::Output::layer) {}

RayScene::RayScene(const Embree& embree, std::vector<scene::Instance> instances, Cache& cache)
    : embree_(embree), instances_(std::move(instances)) {
  geometry::Box box;
  std::map<const scene::Geometry*, geometry::Box> boxes;
  std::vector<material::CompiledMaterial*> distinct;
  for (const scene::Instance& instance : instances_) {
    const auto [own, is_new] = boxes.try_emplace(instance.geometry.get());
    if (is_new) own->second = geometry::bounds_of(*instance.geometry);
    for (int i = 0; i < 8 && !instance.geometry->positions.empty(); ++i)
      box.add(instance.world_from_object * glm::dvec4(own->second.corner(i), 1));
    if (const auto [entry, added] = materials_.try_emplace(instance.material.get(), *instance.material); added)
      distinct.push_back(&entry->second.compiled);
  }
  if (std::isfinite(glm::distance(box.lower, box.upper)))
    origin_ = box.center(), radius_ = static_cast<float>(glm::distance(box.lower, box.upper) / 2);
  material::load_textures(distinct, cache);

  scene::Camera space;
  space.view_from_world[3] = glm::dvec4(-origin_, 1);
  surfaces_.reserve(instances_.size());
  for (const scene::Instance& instance : instances_)
    surfaces_.emplace_back(instance, materials_.at(instance.material.get()).compiled, space, cache);
  std::vector<bool> casts_no_shadow(instances_.size());
  for (std::size_t i = 0; i < instances_.size(); ++i)
    casts_no_shadow[i] = edges::is_edge_line(instances_[i]) || geometry::is_outline_hull(instances_[i], cache);
  build(casts_no_shadow);
}

bool RayScene::holds(const std::vector<scene::Instance>& instances) const {
  return std::ranges::equal(instances, instances_, [](const scene::Instance& a, const scene::Instance& b) {
    return a.geometry == b.geometry && a.material == b.material && a.world_from_object == b.world_from_object;
  });
}

void RayScene::attach_mesh(RTCScene scene, unsigned id, const Surface& surface, const glm::mat4x3& placement) const {
  const scene::Geometry& geometry = surface.geometry();
  const std::shared_ptr<RTCGeometryTy> mesh(embree_.rtcNewGeometry(embree_.device.get(), RTC_GEOMETRY_TYPE_TRIANGLE),
                                            embree_.rtcReleaseGeometry);
  auto* vertices = static_cast<glm::vec3*>(embree_.rtcSetNewGeometryBuffer(
      mesh.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, sizeof(glm::vec3), geometry.positions.size()));
  if (vertices == nullptr) throw std::bad_alloc();
  for (const glm::vec3& position : geometry.positions) *vertices++ = placement * glm::vec4(position, 1);
  embree_.rtcSetSharedGeometryBuffer(mesh.get(), RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, geometry.indices.data(), 0,
                                     3 * sizeof(std::uint32_t), geometry.indices.size() / 3);
  if (surface.has_alpha()) embree_.rtcSetGeometryIntersectFilterFunction(mesh.get(), hit_by_opacity);
  if (!surface.stops_all_light()) embree_.rtcSetGeometryOccludedFilterFunction(mesh.get(), dim_shadow);
  embree_.rtcCommitGeometry(mesh.get());
  embree_.rtcAttachGeometryByID(scene, mesh.get(), id);
}

void RayScene::build(const std::vector<bool>& casts_no_shadow) {
  // Rays are quicker through copies, so a mesh is instanced only once its copies would take much memory.
  constexpr std::size_t kMostCopiedTriangles = 100'000;
  // Rays only carry light, and never decide an edge. The rare one that slips between two triangles cannot show, so the
  // scenes do without Embree's robust mode, which costs a tenth of the time.
  const auto new_scene = [&] {
    return std::shared_ptr<RTCSceneTy>(embree_.rtcNewScene(embree_.device.get()), embree_.rtcReleaseScene);
  };
  std::map<const scene::Geometry*, std::size_t> uses;
  for (const Surface& surface : surfaces_) ++uses[&surface.geometry()];
  std::map<std::tuple<const scene::Geometry*, bool, bool>, std::shared_ptr<RTCSceneTy>> shared;

  scene_ = new_scene();
  for (unsigned i = 0; i < surfaces_.size(); ++i) {
    const Surface& surface = surfaces_[i];
    const std::size_t triangles = surface.geometry().indices.size() / 3;
    if (triangles == 0 || casts_no_shadow[i]) continue;
    if ((uses[&surface.geometry()] - 1) * triangles <= kMostCopiedTriangles) {
      attach_mesh(scene_.get(), i, surface, surface.placement());
      continue;
    }
    std::shared_ptr<RTCSceneTy>& mesh = shared[{&surface.geometry(), surface.has_alpha(), surface.stops_all_light()}];
    if (!mesh) {
      attach_mesh((mesh = new_scene()).get(), 0, surface, glm::mat4x3(1));
      embree_.rtcCommitScene(mesh.get());
    }
    const std::shared_ptr<RTCGeometryTy> instance(
        embree_.rtcNewGeometry(embree_.device.get(), RTC_GEOMETRY_TYPE_INSTANCE), embree_.rtcReleaseGeometry);
    embree_.rtcSetGeometryInstancedScene(instance.get(), mesh.get());
    embree_.rtcSetGeometryTransform(instance.get(), 0, RTC_FORMAT_FLOAT3X4_COLUMN_MAJOR, &surface.placement());
    embree_.rtcCommitGeometry(instance.get());
    embree_.rtcAttachGeometryByID(scene_.get(), instance.get(), i);
  }
  embree_.rtcCommitScene(scene_.get());
  const RTCError error = embree_.rtcGetDeviceError(embree_.device.get());
  if (error == RTC_ERROR_OUT_OF_MEMORY) throw std::bad_alloc();
  if (error != RTC_ERROR_NONE) fail("Embree cannot build the scene: its error {}", static_cast<int>(error));
}

bool RayScene::intersect(glm::vec3 from, glm::vec3 direction, float near, std::uint32_t seed, Hit& hit) const {
  Query query(surfaces_, seed);
  RTCRayHit ray{ray_of(from, direction, near, INFINITY), {}};
  ray.hit.geomID = ray.hit.instID[0] = RTC_INVALID_GEOMETRY_ID;
  if (is_castable(from, direction)) embree_.intersect(scene_.get(), query, ray);
  hit = hit_of(ray.hit, ray.ray.tfar);
  return ray.hit.geomID != RTC_INVALID_GEOMETRY_ID;
}

Shadow RayScene::shadow(glm::vec3 from, glm::vec3 direction, float far, AtVolumes volumes, std::uint32_t seed) const {
  Query query(surfaces_, seed);
  query.volumes = volumes, query.direction = direction;
  RTCRay ray = ray_of(from, direction, 0, far);
  if (is_castable(from, direction)) embree_.occluded(scene_.get(), query, ray);
  if (ray.tfar < 0) return {glm::vec3(0)};
  if (query.shadow.crossed_volume) query.shadow.passed *= glm::exp(-glm::max(query.optical_depth, 0.0F));
  return query.shadow;
}

}  // namespace sheer::trace
