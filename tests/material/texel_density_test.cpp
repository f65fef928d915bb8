#include "renderer/material/texel_density.h"

#include <gtest/gtest.h>

#include <glm/gtc/matrix_transform.hpp>

namespace sheer::material {
namespace {

/// A square of side 2 that has a texture of 1024x512 once, 4 units before a camera whose pixels are 1/16 wide.
struct TexturedSquare {
  TexturedSquare() {
    geometry.positions = {{-1, -1, -4}, {1, -1, -4}, {-1, 1, -4}, {1, 1, -4}};
    geometry.uvs[0] = {{0, 0}, {1, 0}, {0, 1}, {1, 1}};
    geometry.indices = {0, 1, 2, 2, 1, 3};
    material.base_color_texture.bitmap = std::make_shared<Bitmap>(Bitmap{1024, 512, {}});  // Only its size is read.
    view.width = view.height = 32;
    view.camera = {.orthographic = true, .half_height = 1};
  }

  double texels_per_pixel(std::initializer_list<double> scales = {1}) {
    view.instances.clear();
    for (const double scale : scales) {
      scene::Instance& instance = view.instances.emplace_back();
      instance.geometry = std::make_shared<scene::Geometry>(geometry);
      instance.material = std::make_shared<scene::Material>(material);
      instance.world_from_object = glm::scale(glm::dmat4(1), {scale, 1, 1});
    }
    Cache cache;
    return least_texels_per_pixel(view, cache).at(material.base_color_texture.bitmap.get());
  }

  /// Adds a triangle of that area, all of which reads one texel.
  void add_swatch(float area) {
    geometry.positions.insert(geometry.positions.end(), {{0, 0, -4}, {2 * area, 0, -4}, {0, 1, -4}});
    geometry.uvs[0].resize(7, {0.5F, 0.5F});
    geometry.indices.insert(geometry.indices.end(), {4, 5, 6});
  }

  scene::Geometry geometry;
  scene::Material material;
  geometry::View view;
};

TEST(TexelDensity, IsThatOfTheSparsestDirectionAndTheLargestCopy) {
  TexturedSquare square;
  EXPECT_NEAR(square.texels_per_pixel(), 512.0 / 32, 1e-6);
  EXPECT_NEAR(square.texels_per_pixel({1, 4}), 512.0 / 32 / 4, 1e-6);
  square.material.base_color_texture.uv_transform[0] *= 0.25F;
  EXPECT_NEAR(square.texels_per_pixel(), 256.0 / 32, 1e-6);
}

TEST(TexelDensity, IsZeroWhereMoreThanATraceOfTheSurfaceReadsSingleTexels) {
  TexturedSquare with_trace, with_swatch;
  with_trace.add_swatch(0.02F), with_swatch.add_swatch(0.1F);
  EXPECT_NEAR(with_trace.texels_per_pixel(), 16, 1e-6);
  EXPECT_EQ(with_swatch.texels_per_pixel(), 0);
}

TEST(TexelDensity, InPerspectiveIsThatOfTheNarrowestPixel) {
  TexturedSquare square;
  square.view.camera = {.half_height = 0.25};
  EXPECT_NEAR(square.texels_per_pixel(), 16 / std::sqrt(1 + 2 * 0.25 * 0.25), 1e-6);
}

TEST(TexelDensity, ARoundModelIsNoNearerThanItsFarthestVertexAllows) {
  // Seen along its side, the box of a diamond has a corner that is nearer than any point of it.
  TexturedSquare square;
  square.geometry.positions = {{0, -1, 0}, {1, 0, 0}, {-1, 0, 0}, {0, 1, 0}};
  square.view.camera = {.half_height = 0.25};
  const glm::dmat4 back = glm::translate(glm::dmat4(1), {0, 0, -4});
  square.view.camera.view_from_world = glm::rotate(back, glm::radians(90.0), {1, 1, 0});
  const double texels_per_unit = 512 / std::sqrt(2.0), pixel_at_3 = 3.0 / 64;
  EXPECT_NEAR(square.texels_per_pixel(), texels_per_unit * pixel_at_3 / std::sqrt(1 + 2 * 0.25 * 0.25), 1e-4);
}

}  // namespace
}  // namespace sheer::material
