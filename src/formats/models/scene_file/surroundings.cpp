#include "formats/models/scene_file/reader.h"

#include <algorithm>
#include <glm/ext/matrix_transform.hpp>

#include "renderer/scene/shapes.h"

namespace sheer::models::scene_file {
namespace {

using scene::CameraClear;
using scene::OpaqueSort;
using scene::TransparentSort;

struct Clear {
  CameraClear buffers;
  bool draws_skybox;
};
constexpr Word<Clear> kClears[] = {
    {"skybox", {CameraClear::color_and_depth, true}},
    {"color", {CameraClear::color_and_depth, false}},
    {"depth", {CameraClear::depth, false}},
    {"nothing", {CameraClear::nothing, false}},
};
constexpr Word<OpaqueSort> kOpaqueSorts[] = {{"near-first", OpaqueSort::near_first}, {"none", OpaqueSort::none}};
constexpr Word<TransparentSort> kTransparentSorts[] = {
    {"default", TransparentSort::by_projection},
    {"perspective", TransparentSort::perspective},
    {"orthographic", TransparentSort::orthographic},
    {"axis", TransparentSort::axis},
};
constexpr Word<scene::Light::Kind> kLights[] = {
    {"directional", scene::Light::Kind::directional},
    {"point", scene::Light::Kind::point},
    {"spot", scene::Light::Kind::spot},
};
constexpr glm::dvec3 kDefaultPosition{0, 0, 5};
constexpr double kDefaultFovDegrees = 45;
constexpr int kSkySegments = 64;

glm::dvec3 read_up(const Value& camera, const glm::dvec3& forward) {
  const auto is_along_sight = [&](const glm::dvec3& up) { return glm::length(glm::cross(up, forward)) < 1e-9; };
  const auto given = camera.find("up");
  if (!given) return is_along_sight({0, 1, 0}) ? glm::dvec3(0, 0, forward.y) : glm::dvec3(0, 1, 0);
  const glm::dvec3 up = read_direction(*given);
  if (is_along_sight(up)) given->fail("the camera looks along this direction, so it cannot be up");
  return up;
}

/// `distance` is from the camera to what it looks at.
void read_lens(const Value& value, double distance, scene::Camera& camera) {
  const auto fov = value.find("fov");
  camera.half_height = std::tan(glm::radians(fov ? fov->number(0.001, 179) : kDefaultFovDegrees) / 2);
  camera.near = std::min(0.1, distance / 50);
  read_field(value, "orthographic", camera.orthographic);
  if (camera.orthographic) {
    const auto height = value.find("height");
    camera.half_height = height ? height->positive_number() / 2 : camera.half_height * distance;
    camera.far = 200 * std::max(distance, kDefaultPosition.z);
  } else {
    refuse_keys(value, {"height"}, "is only for an orthographic camera");
  }
  if (const auto near = value.find("near"))
    camera.near = camera.orthographic ? near->number() : near->positive_number();
  if (const auto far = value.find("far")) camera.far = far->number();
  if (camera.far <= camera.near) value.fail("far ({}) must be beyond near ({})", camera.far, camera.near);
}

scene::CameraKeys read_camera_keys(const Value& value) {
  scene::CameraKeys keys;
  if (const auto depth = value.find("depth")) keys.depth = depth->number();
  if (const auto axis = value.find("sort_axis")) {
    keys.sort_axis = read_direction(*axis);
    keys.transparent_sort = TransparentSort::axis;
  }
  read_word(value, "opaque_sort", keys.opaque_sort, kOpaqueSorts);
  read_word(value, "transparent_sort", keys.transparent_sort, kTransparentSorts);
  if (keys.transparent_sort != TransparentSort::axis) {
    refuse_keys(value, {"sort_axis"}, "is only for the transparent sort \"axis\"");
  }
  return keys;
}

/// A sphere of radius 1 that faces inwards, with a panorama's middle towards -z.
scene::Geometry sky_sphere() {
  scene::Geometry sphere = scene::make_sphere(kSkySegments);
  // A mirror turns both the faces and the picture inside out.
  for (glm::vec3& position : sphere.positions) position *= glm::vec3(2, 2, -2);
  sphere.normals.clear();
  return sphere;
}

}  // namespace

scene::StageCamera read_camera(const Value& value, std::size_t index) {
  value.allow_keys({"name", "position", "look_at", "up", "fov", "orthographic", "height", "near", "far", "depth",
                    "clear", "opaque_sort", "transparent_sort", "sort_axis"});
  const auto given_position = value.find("position"), given_target = value.find("look_at");
  const glm::dvec3 position = given_position ? read_vec3(*given_position) : kDefaultPosition;
  const glm::dvec3 target = given_target ? read_vec3(*given_target) : glm::dvec3(0);
  const double distance = glm::distance(position, target);
  if (distance < 1e-30) value.fail("the camera stands at the point that it looks at; give it another \"look_at\"");

  scene::StageCamera camera{read_name(value, fmt::format("cameras[{}]", index)), {}, read_camera_keys(value), {}};
  camera.camera.view_from_world = glm::lookAt(position, target, read_up(value, (target - position) / distance));
  read_lens(value, distance, camera.camera);
  if (const auto given = value.find("clear")) {
    const Clear clear = given->word("clear", kClears);
    camera.keys.clear = clear.buffers;
    camera.draws_skybox = clear.draws_skybox;
  }
  return camera;
}

scene::Light read_light(const Value& value, ColorSpace space) {
  using Kind = scene::Light::Kind;
  value.allow_keys({"type", "color", "intensity", "direction", "position", "range", "inner_angle", "outer_angle"});
  scene::Light light;
  read_word(value, "type", light.kind, kLights);
  if (light.kind == Kind::directional) refuse_keys(value, {"position", "range"}, "is not for a directional light");
  if (light.kind == Kind::point) refuse_keys(value, {"direction"}, "is not for a point light");
  if (light.kind != Kind::spot) refuse_keys(value, {"inner_angle", "outer_angle"}, "is only for a spot light");

  if (const auto given = value.find("color")) {
    const glm::vec4 color = as_vec4(read_linear_color(*given, space));
    light.color = color;
    light.alpha = color.a;
  }
  if (const auto intensity = value.find("intensity")) light.color *= intensity->number(0, 1e9);
  if (const auto direction = value.find("direction")) light.direction = read_direction(*direction);
  if (const auto position = value.find("position")) light.position = read_vec3(*position);
  if (const auto range = value.find("range")) light.range = static_cast<float>(range->positive_number());
  double inner = 0, outer = 45;
  read_field(value, "outer_angle", outer, 0.01, 90);
  read_field(value, "inner_angle", inner, 0, outer);
  light.inner_cone_radians = static_cast<float>(glm::radians(inner));
  light.outer_cone_radians = static_cast<float>(glm::radians(outer));
  return light;
}

scene::Instance read_skybox(const Value& value, ColorSpace space, Assets& assets) {
  scene::Geometry sphere = sky_sphere();
  scene::Material material;
  material.name = "skybox";
  material.shading = scene::Shading::unlit;
  if (value.is_object()) {
    value.allow_keys({"texture", "top", "horizon", "bottom"});
    if (const auto file = value.find("texture")) {
      material.base_color_texture.bitmap = assets.texture(*file).bitmap;
      material.base_color_texture.wrap_v = Wrap::clamp;
    }
    const auto color_or = [&](std::string_view key, glm::vec4 fallback) {
      const auto color = value.find(key);
      return color ? as_vec4(read_linear_color(*color, space)) : fallback;
    };
    const glm::vec4 top = color_or("top", glm::vec4(1)), bottom = color_or("bottom", glm::vec4(1));
    const glm::vec4 horizon = color_or("horizon", (top + bottom) / 2.0F);
    for (const glm::vec3& at : sphere.positions) {
      sphere.colors.push_back(glm::mix(horizon, at.y > 0 ? top : bottom, std::abs(at.y)));
    }
  } else {
    material.base_color = as_vec4(read_linear_color(value, space));
  }
  scene::Instance skybox;
  skybox.name = "skybox";
  skybox.geometry = std::make_shared<scene::Geometry>(std::move(sphere));
  skybox.material = std::make_shared<scene::Material>(std::move(material));
  skybox.keys.kind = scene::SortKeys::Kind::skybox;
  return skybox;
}

}  // namespace sheer::models::scene_file
