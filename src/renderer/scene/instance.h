#pragma once

#include <compare>
#include <glm/glm.hpp>
#include <limits>
#include <memory>
#include <optional>
#include <string>

#include "renderer/scene/geometry.h"
#include "renderer/scene/material.h"
#include "renderer/scene/sort_keys.h"

namespace sheer::scene {

/// Looks down its own -z, with +y up. The horizontal extent follows from the image's aspect ratio.
struct Camera {
  glm::dmat4 view_from_world{1};  // rigid
  bool orthographic = false;
  double half_height = 0.4;  // of the view: at distance 1, or anywhere if orthographic
  double near = 0.1;         // above 0, unless orthographic
  double far = std::numeric_limits<double>::infinity();
  glm::dvec2 shift{0};  // of the picture's centre from the line of sight, to the right and up, in `half_height`'s units
  double pixel_aspect = 1;  // a pixel's width over its height
  double own_aspect = 0;    // the width over the height that its file gives it, if any
};

/// In world space, with the units of KHR_lights_punctual.
struct Light {
  using Kind = sheer::Light::Kind;
  Kind kind = Kind::directional;
  glm::vec3 color{1};  // with its intensity folded in
  float alpha = 1;     // multiplies the alpha of `Shading::simple`
  glm::dvec3 position{0};
  glm::vec3 direction{0, 0, -1};  // in which it shines
  float range = std::numeric_limits<float>::infinity();
  float inner_cone_radians = 0, outer_cone_radians = 0.7853982F;
};

/// A geometry and a material, which many may share, at one place.
struct Instance {
  std::string name;
  std::shared_ptr<const Geometry> geometry;
  std::shared_ptr<const Material> material;
  glm::dmat4 world_from_object{1};
  SortKeys keys;
  std::uint32_t object_id = 0, material_id = 0;  // from 1, once a stage is posed; the parts of one mesh are one object

  /// Tells an instance from all others, and stays the same from pose to pose and through changes to its scene.
  struct Identity {
    std::uint64_t node = 0;
    std::uint32_t model_node = 0, copy = 0, primitive = 0;
    auto operator<=>(const Identity&) const = default;  // NOLINT(modernize-use-nullptr): not a pointer
  };
  Identity identity{};
  bool faces_camera = false;  // its triangles stand for points, lines or edges, and were made for one view
};

struct PoseOptions {
  std::optional<double> time_seconds;  // if unset, the rest pose; beyond an animation's ends, those ends
  std::string animation;               // a name or a number; if empty, the first, if there is one
  std::string variant;                 // a name or a number; if empty, the default materials
};

}  // namespace sheer::scene
