#include <embree3/rtcore.h>
#include <algorithm>
#include <cstring>
#include <glm/glm.hpp>
#include <glm/gtc/type_ptr.hpp>

#include "accuracy/ray_caster.h"

namespace sheer::test {

namespace {

struct Hit {
  float distance;
  unsigned mesh, triangle;
  float u, v;
  bool is_back;
  auto operator<=>(const Hit&) const = default;  // NOLINT(modernize-use-nullptr): not a pointer
};

struct AllHits : RTCIntersectContext {
  AllHits() : RTCIntersectContext() {
    rtcInitIntersectContext(this);
    filter = [](const RTCFilterFunctionNArguments* found) {
      const RTCHit hit = rtcGetHitFromHitN(found->hit, 1, 0);
      const RTCRay ray = rtcGetRayFromRayN(found->ray, 1, 0);
      const float facing = ray.dir_x * hit.Ng_x + ray.dir_y * hit.Ng_y + ray.dir_z * hit.Ng_z;
      static_cast<AllHits*>(found->context)
          ->hits.push_back({ray.tfar, hit.geomID, hit.primID, hit.u, hit.v, facing > 0});
      found->valid[0] = 0;  // so that the ray goes on
    };
  }
  std::vector<Hit> hits;
};

glm::vec4 bilinear(const Image& image, glm::vec2 uv) {
  const glm::vec2 size(image.width(), image.height()), place = uv * size - 0.5F, first = glm::floor(place);
  const auto texel = [&](glm::vec2 step) {
    const glm::ivec2 at(glm::mod(first + step, size));
    return glm::make_vec4(&image.at(at.x, at.y).r);
  };
  const glm::vec2 part = place - first;
  return glm::mix(glm::mix(texel({0, 0}), texel({1, 0}), part.x), glm::mix(texel({0, 1}), texel({1, 1}), part.x),
                  part.y);
}

/// Premultiplied.
glm::vec4 color_at(const Mesh& mesh, const Hit& hit) {
  const Material& material = mesh.material;
  glm::vec4 color = glm::make_vec4(&material.color.r);
  color = {glm::vec3(color) * color.a, color.a};
  if (material.texture) {
    const auto corner = [&](int i) { return glm::make_vec2(mesh.uvs[mesh.indices[3 * hit.triangle + i]].data()); };
    color *= bilinear(*material.texture, corner(0) * (1 - hit.u - hit.v) + corner(1) * hit.u + corner(2) * hit.v);
  }
  if (!mesh.normals.empty()) {
    const auto corner = [&](int i) { return glm::make_vec3(mesh.normals[mesh.indices[3 * hit.triangle + i]].data()); };
    const glm::vec3 normal = glm::normalize(corner(0) * (1 - hit.u - hit.v) + corner(1) * hit.u + corner(2) * hit.v);
    const float facing = glm::dot(normal, glm::make_vec3(kTowardsLight.data())) * (hit.is_back ? -1.0F : 1.0F);
    color *= glm::vec4(glm::vec3(kAmbient + (1 - kAmbient) * std::max(facing, 0.0F)), 1);
  }
  if (material.alpha_mode != AlphaMode::mask) return color;
  return color.a >= material.alpha_cutoff ? color / color.a : glm::vec4(0);
}

RTCScene embree_scene(RTCDevice device, const std::vector<Mesh>& meshes) {
  RTCScene scene = rtcNewScene(device);
  rtcSetSceneFlags(scene, RTC_SCENE_FLAG_CONTEXT_FILTER_FUNCTION | RTC_SCENE_FLAG_ROBUST);
  for (const Mesh& mesh : meshes) {
    RTCGeometry geometry = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
    const auto fill = [&](RTCBufferType type, RTCFormat format, const void* data, std::size_t count) {
      std::memcpy(rtcSetNewGeometryBuffer(geometry, type, 0, format, 12, count), data, 12 * count);
    };
    fill(RTC_BUFFER_TYPE_VERTEX, RTC_FORMAT_FLOAT3, mesh.positions.data(), mesh.positions.size());
    fill(RTC_BUFFER_TYPE_INDEX, RTC_FORMAT_UINT3, mesh.indices.data(), mesh.indices.size() / 3);
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(scene, geometry);
    rtcReleaseGeometry(geometry);
  }
  rtcCommitScene(scene);
  return scene;
}

}  // namespace

Image cast_rays(const std::vector<Mesh>& meshes, int side, const std::vector<Vec2>& rays) {
  RTCDevice device = rtcNewDevice("threads=1");
  RTCScene scene = embree_scene(device, meshes);
  const float slope = std::tan(glm::radians(kFovDegrees) / 2);
  Image image(side, side);
  AllHits all;
  for (int pixel = 0; pixel < side * side; ++pixel) {
    const glm::ivec2 corner(pixel % side, pixel / side);
    glm::dvec4 sum(0);
    for (const Vec2& offset : rays) {
      const glm::vec2 place = (glm::vec2(corner) + glm::make_vec2(offset.data())) * (2.0F / side) - 1.0F;
      RTCRayHit ray{{0, 0, kCameraDistance, 0, place.x * slope, -place.y * slope, -1, 0, INFINITY, ~0U, 0, 0}, {}};
      all.hits.clear();
      rtcIntersect1(scene, &all, &ray);
      std::ranges::sort(all.hits);
      glm::vec4 color(0);
      for (const Hit& hit : all.hits) color += (1 - color.a) * color_at(meshes[hit.mesh], hit);
      sum += color;
    }
    const glm::vec4 mean = sum / static_cast<double>(rays.size());
    image.pixels()[pixel] = {mean.r, mean.g, mean.b, mean.a};
  }
  rtcReleaseScene(scene);
  rtcReleaseDevice(device);
  return image;
}

std::vector<Vec2> grid_of_rays(int side) {
  std::vector<Vec2> rays;
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) rays.push_back({(x + 0.5F) / side, (y + 0.5F) / side});
  }
  return rays;
}

std::vector<Vec2> lattice_of_rays() {
  constexpr int kCount = 1597, kStep = 987;
  std::vector<Vec2> rays(kCount);
  for (int i = 0; i < kCount; ++i) rays[i] = {(i + 0.5F) / kCount, (i * kStep % kCount + 0.5F) / kCount};
  return rays;
}

}  // namespace sheer::test
