#include "renderer/splat/blend.h"

#include <gtest/gtest.h>

#include "renderer/scene/gaussians.h"
#include "support/targets.h"

namespace sheer::splatting {
namespace {

TEST(Splats, EveryTargetGivesTheGaussiansOwnValues) {
  geometry::View view;
  view.width = view.height = kTileSide;
  view.camera = {.orthographic = true, .half_height = kTileSide / 2.0};
  scene::GaussianBuilder builder(2, 0);
  builder.add({1, 0, -6}, {3, 2, 1}, {0, 0, 0, 1}, 0.5F, {0, 0, 1});
  builder.add({1, 0, -5}, {3, 2, 1}, {0, 0, 0, 1}, 0.5F, {1, 0, 0});
  std::string warning;
  scene::Instance& cloud = view.clouds.emplace_back();
  cloud.geometry = std::make_shared<scene::Geometry>(std::move(builder).finish(warning));
  cloud.material = std::make_shared<scene::Material>();
  Footprints footprints;
  footprints.project(view);
  Footprints::Row row;
  footprints.sort_row(0, row);

  test::on_each_target([&] {
    Image picture(kTileSide, kTileSide, ColorSpace::srgb);
    blend_tile(footprints, row.tile(0), 0, 0, picture);
    TileFragments fragments;
    gather_tile(footprints, row.tile(0), 0, 0, true, fragments);
    for (int i = 0; i < kTilePixels; ++i) {
      const int x = i % kTileSide, y = i / kTileSide;
      double alpha = 0.5 * std::exp(-std::pow(x - 8.5, 2) / 18.6 - std::pow(y - 7.5, 2) / 8.6);
      if (alpha < kLeastAlpha) alpha = 0;
      // The kernel's power of two is within 1e-4 of itself.
      EXPECT_NEAR(picture.at(x, y).r, alpha, 1e-4);
      EXPECT_NEAR(picture.at(x, y).b, alpha * (1 - alpha), 1e-4);
      ASSERT_EQ(fragments[i].size(), alpha > 0 ? 2U : 0U);
      if (alpha == 0) continue;
      EXPECT_NEAR(fragments[i][0].alpha, alpha, 1e-4);
      EXPECT_FLOAT_EQ(fragments[i][0].depth, 5);
    }
  });
}

}  // namespace
}  // namespace sheer::splatting
