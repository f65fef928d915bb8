#include <gtest/gtest.h>

#include "renderer/material/binding.h"
#include "support/targets.h"

namespace sheer::material {
namespace {

/// At vertex 0 of a triangle, whose texel has alpha 0.6 and whose vertices have 0.5.
void expect_opacity(scene::Material material, float expected) {
  material.base_color_texture.bitmap =
      std::make_shared<Bitmap>(Bitmap{2, 1, std::vector<std::uint8_t>{9, 9, 9, 153, 9, 9, 9, 0}});
  scene::Geometry geometry;
  geometry.uvs[0].assign(3, {0.25F, 0.5F});
  geometry.colors.assign(3, {1, 1, 1, 0.5F});
  CompiledMaterial compiled(material, ColorSpace::linear, Output::straight);
  Cache cache;
  load_textures(std::array{&compiled}, cache);
  SurfacePoints points{};
  points.count = 1;
  test::on_each_target([&] {
    BatchArray<float> opacity;
    find_opacity({.compiled = &compiled, .geometry = &geometry}, points, opacity);
    EXPECT_NEAR(opacity[0], expected, 1e-4);
  });
}

TEST(Opacity, FollowsTheAlphaSourceAndACutOutTestsTheSameNumber) {
  using enum scene::AlphaSource;
  for (const auto& [source, alpha] :
       {std::pair{modulate, 0.24F}, {texture, 0.6F}, {vertex, 0.4F}, {add, 1.0F}, {subtract, 0.2F}}) {
    scene::Material material;
    material.base_color.a = 0.8F, material.alpha_scale = 0.9F, material.alpha_source = source;
    expect_opacity(material, 1);
    material.alpha_mode = AlphaMode::blend;
    expect_opacity(material, 0.9F * alpha);
    material.alpha_mode = AlphaMode::mask;
    for (const float margin : {-0.01F, 0.01F}) {
      material.alpha_cutoff = 0.9F * alpha + margin;
      expect_opacity(material, margin < 0 ? 1 : 0);
    }
  }
}

}  // namespace
}  // namespace sheer::material
