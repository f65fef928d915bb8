#pragma once

#include <gtest/gtest.h>

#include <glm/glm.hpp>
#include <memory>
#include <optional>
#include <vector>

#include "renderer/light/environment.h"
#include "renderer/shade/shader.h"
#include "support/targets.h"

namespace sheer::shade {

inline scene::TextureUse texture_of(int width, std::vector<std::uint8_t> bytes) {
  const int height = static_cast<int>(bytes.size()) / 4 / width;
  return {.bitmap = std::make_shared<Bitmap>(Bitmap{width, height, std::move(bytes)})};
}

inline std::shared_ptr<const light::Environment> uniform_light(float radiance) {
  return std::make_shared<light::Environment>(Bitmap{1, 1, std::vector{radiance, radiance, radiance, 1.0F}});
}

inline testing::AssertionResult near(glm::vec4 actual, glm::vec4 expected, float tolerance = 2e-4F) {
  if (glm::all(glm::lessThanEqual(glm::abs(actual - expected), glm::vec4(tolerance))))
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << actual.r << " " << actual.g << " " << actual.b << " " << actual.a << ", not "
                                     << expected.r << " " << expected.g << " " << expected.b << " " << expected.a;
}

/// One triangle before an orthographic camera, with a pixel to a unit. Vertex 0 is at the image's top left corner,
/// vertex 1 is 16 pixels below it and vertex 2 as far to its right; u runs right and v down.
struct Rig {
  struct Result {
    glm::vec4 color;
    glm::vec3 transmit;
    material::Traits traits;
  };

  Rig() {
    geometry.indices = {0, 1, 2};
    geometry.positions = {{-8, 8, -5}, {-8, -8, -5}, {8, 8, -5}};
    geometry.uvs[0] = {{0, 0}, {0, 1}, {1, 0}};
    view.width = view.height = 16;
    view.camera = {.orthographic = true, .half_height = 8};
    triangle.interpolants = {{0, 0, 1}, {0, 1 / 16.0F, 0}, {1 / 16.0F, 0, 0}, {0, 1, 2}};
    lighting.tone_map = ToneMap::none;
  }

  geometry::View whole_view() const {
    geometry::View whole = view;
    whole.instances.push_back({.name = "",
                               .geometry = std::make_shared<scene::Geometry>(geometry),
                               .material = std::make_shared<scene::Material>(material),
                               .world_from_object = world_from_object,
                               .keys = {}});
    return whole;
  }

  /// Shades one point on every target, which must agree.
  Result shade(float x = 4, float y = 4, float side = 0) const {
    const geometry::View whole = whole_view();
    raster::Fragments fragments{};
    fragments.x.fill(x), fragments.y.fill(y), fragments.side.fill(side);
    fragments.triangles = &triangle;
    fragments.count = 1;
    std::optional<Result> first;
    test::on_each_target([&] {
      Cache cache;
      Shader shader(whole, lighting, output, cache);
      if (backdrop) shader.set_backdrop(*backdrop);
      material::Colors c;
      shader.shade(0, fragments, c);
      const material::Traits& traits = shader.traits(0);
      const Result result{
          {c.r[0], c.g[0], c.b[0], c.a[0]},
          traits.tinted ? glm::vec3(c.transmit[0][0], c.transmit[1][0], c.transmit[2][0]) : glm::vec3(1 - c.a[0]),
          traits};
      if (!first) first = result;
      EXPECT_TRUE(near(result.color, first->color, 1e-4F * (1 + glm::length(result.color))));
    });
    return *first;
  }
  glm::vec4 color(float x = 4, float y = 4, float side = 0) const { return shade(x, y, side).color; }

  scene::Geometry geometry;
  scene::Material material;
  glm::dmat4 world_from_object{1};
  geometry::View view;
  light::Lighting lighting;
  material::Output output = material::Output::layer;
  raster::TileTriangle triangle{};
  std::optional<Image> backdrop;
};

}  // namespace sheer::shade
