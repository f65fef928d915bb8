#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "renderer/scene/instance.h"
#include "renderer/shadow/caster_material.h"

namespace sheer::shadow {

/// The space in which shadows are worked out. It has the world's axes. Its origin is the middle of the subject, and
/// the subject's longest side is 1. The subject is the whole scene, less a floor or a wall that is far larger than the
/// rest.
struct ShadowSpace {
  glm::vec3 from_world(const glm::dvec3& point) const { return (point - origin) * scale; }
  glm::dmat4 matrix_from_world() const;

  glm::dvec3 origin{0};
  double scale = 1;
  glm::vec3 half_size{0};        // of the subject
  glm::vec3 lower{0}, upper{0};  // of the surfaces that are shadowed from the sky
  bool cuts_floor = false;       // whether a large floor goes on beyond those bounds
};

/// A scene's triangles in one list, in shadow space.
struct Casters {
  /// One instance.
  struct Part {
    const scene::Geometry* geometry;
    const CasterMaterial* material;
    float group_opacity, scale;
    bool is_lit;
    bool shows_back_faces;

    bool stops_all_light() const { return material->stops_all_light() && group_opacity >= 1; }
  };
  struct Triangle {
    std::array<glm::vec3, 3> corners;
    glm::vec3 normal;  // of its front, with length 1
    float area;
    std::uint32_t part, index;  // the index is in the part's geometry
  };

  /// Keeps pointers into the instances' geometry and materials. A scene with very many triangles is simplified until
  /// it shows about `resolution` details along its longest side.
  Casters(std::span<const scene::Instance> instances, const CoarseMaterials& coarse, int resolution, Cache& cache);

  float opacity(const Triangle& triangle, glm::vec2 weights) const {
    const Part& part = parts[triangle.part];
    return part.group_opacity * part.material->opacity({*part.geometry, triangle.index, weights});
  }
  CasterMaterial::Look look(const Triangle& triangle, glm::vec2 weights) const {
    const Part& part = parts[triangle.part];
    return part.material->look({*part.geometry, triangle.index, weights}, part.scale);
  }
  /// The share of each channel that gets through the point.
  glm::vec3 transmittance(const Triangle& triangle, glm::vec2 weights) const {
    const Part& part = parts[triangle.part];
    return part.material->transmittance({*part.geometry, triangle.index, weights}, part.scale,
                                        opacity(triangle, weights));
  }

  ShadowSpace space;
  std::vector<std::optional<CasterMaterial>> materials;
  std::vector<Part> parts;
  std::vector<Triangle> triangles;
  float simplified_by = 0;  // about how far a triangle may lie from the true surface
};

}  // namespace sheer::shadow
