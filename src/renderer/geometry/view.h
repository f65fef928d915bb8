#pragma once

#include <glm/mat4x4.hpp>
#include <vector>

#include "renderer/scene/instance.h"

namespace sheer::light {
class Shadows;
}

namespace sheer::geometry {

/// All that one camera draws, as every renderer takes it. The geometry is triangles only.
struct View {
  int width = 0, height = 0;
  scene::Camera camera;
  std::vector<scene::Instance> instances;  // of two coplanar surfaces, the later is on top
  std::vector<scene::Light> lights;
  glm::vec3 ambient{0.2F};  // for `Shading::simple`
  ColorSpace space = ColorSpace::linear;
  std::vector<scene::Instance> clouds{};  // of splats or of points, which only the exact picture draws
  bool sorts_splats_by_pixel = false;
  bool shows_both_sides = false;                    // of every triangle, whatever its material says
  std::optional<float> point_size{};                // in pixels
  std::shared_ptr<const light::Shadows> shadows{};  // for this camera; if null, nothing casts a shadow

  /// The same camera and lights, for some other instances.
  View without_instances() const {
    return {width, height, camera, {}, lights, ambient, space, {}, false, shows_both_sides, {}, shadows};
  }

  /// A pixel's width and height: at distance 1, or anywhere if orthographic.
  glm::dvec2 pixel_size() const {
    return glm::dvec2(camera.pixel_aspect, 1) * (2 * camera.half_height / std::max(height, 1));
  }

  /// Where the line of sight meets the picture, in pixels from its top left.
  glm::dvec2 principal_point() const {
    return glm::dvec2(width, height) / 2.0 + glm::dvec2(-1, 1) * camera.shift / pixel_size();
  }
};

/// Replaces each instance of points or lines by triangles that face the view's camera, so that every renderer draws and
/// anti-aliases them. Their width is a share of the image's size. Call it once the camera and the size are set.
void expand_points_and_lines(View& view);

/// The width of a line in pixels: the one that is wanted, or else a share of the image's size.
double line_pixels(const View& view, std::optional<float> wanted);

/// Those triangles for one geometry of points or lines, in view space. The width of a line may be given in pixels.
scene::Geometry quads_of(const scene::Geometry& source, const glm::dmat4& world_from_object, const View& view,
                         std::optional<float> line_width = {});

}  // namespace sheer::geometry
