#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "raster/kernels.h"
#include "renderer/raster/binner.h"
#include "renderer/raster/coverage.h"
#include "renderer/raster/fragments.h"
#include "renderer/raster/samples.h"
#include "support/pixel_view.h"
#include "support/targets.h"

namespace sheer::raster {
namespace {

// Calls `visit(triangle, tile_x, tile_y)` for every entry of every tile.
template <class Visit>
void for_each_entry(const geometry::View& view, const Visit& visit, scene::Cull cull = scene::Cull::off) {
  Binner binner;
  Cache cache;
  binner.bin(view, std::vector(view.instances.size(), cull), cache);
  for (int y = 0; y < binner.tiles_down(); ++y) {
    for (int x = 0; x < binner.tiles_across(); ++x) {
      for (const BinEntry entry : binner.entries(x, y)) visit(binner.set_up(entry, x, y), x, y);
    }
  }
}

// How far inside the triangle a point is, in pixels; negative outside.
double depth_inside(const std::vector<glm::vec3>& p, double x, double y) {
  const auto side = [](glm::dvec3 a, glm::dvec3 b, double px, double py) {
    return ((b.x - a.x) * (py - a.y) - (b.y - a.y) * (px - a.x)) / std::hypot(b.x - a.x, b.y - a.y);
  };
  const double sign = side(p[0], p[1], p[2].x, p[2].y) > 0 ? 1 : -1;
  return std::min({sign * side(p[0], p[1], x, y), sign * side(p[1], p[2], x, y), sign * side(p[2], p[0], x, y)});
}

TEST(Coverage, AgreesWithEdgeFunctionsInDouble) {
  test::on_each_target([] {
    std::mt19937 random(1);
    for (int round = 0; round < 40; ++round) {
      const float reach = round % 4 == 0 ? 3000 : round % 4 == 1 ? 2 : 14;
      std::uniform_real_distribution<float> place(8 - reach, 8 + reach);
      std::vector<glm::vec3> p(3);
      for (glm::vec3& corner : p) corner = glm::round(glm::vec3(place(random), place(random), 1) * 64.0F) / 64.0F;
      if (round % 5 == 0) p[1].y = p[0].y;
      if (round % 7 == 0) p[2].x = p[0].x;
      geometry::View view = test::pixel_view(16, 16);
      test::add(view, test::triangles(p));
      int wrong = 0;
      const auto check = [&](bool covered, double x, double y) {
        const double depth = depth_inside(p, x, y);
        wrong += std::abs(depth) > 1e-4 && covered != (depth > 0);
      };
      for_each_entry(view, [&](const TileTriangle& t, int, int) {
        const Mask points = cover_points(t, 0.375F, 0.125F), touched = touch_pixels(t);
        for (int pixel = 0; pixel < kTilePixels; ++pixel) {
          const int x = pixel % 16, y = pixel / 16;
          check(has(points, x, y), x + 0.375, y + 0.125);
          const Mask samples = cover_samples(t, x, y);
          for (int s = pixel % 7; s < kSamples; s += 7) {
            const int column = s % 16, row = s / 16;
            check(has(samples, column, row) && has(touched, x, y), x + sample_x(column, row),
                  y + sample_y(column, row));
          }
        }
      });
      EXPECT_EQ(wrong, 0) << "round " << round;
    }
  });
}

// Every pixel's centre and every sample must be covered once.
void expect_watertight(const geometry::View& view) {
  test::on_each_target([&] {
    std::vector<int> centres(view.width * view.height), samples(centres.size());
    for_each_entry(view, [&](const TileTriangle& t, int tile_x, int tile_y) {
      const Mask points = cover_points(t, 0.5F, 0.5F), touched = touch_pixels(t);
      for (int pixel = 0; pixel < kTilePixels; ++pixel) {
        const int x = pixel % 16, y = pixel / 16, at = (tile_y * 16 + y) * view.width + tile_x * 16 + x;
        centres[at] += has(points, x, y);
        if (!has(touched, x, y)) continue;
        for (const std::uint16_t row : cover_samples(t, x, y).rows) samples[at] += std::popcount(row);
      }
    });
    EXPECT_EQ(centres, std::vector(centres.size(), 1));
    EXPECT_EQ(samples, std::vector(samples.size(), kSamples));
  });
}

TEST(Coverage, AMeshWithVerticesOnPixelCentresIsWatertight) {
  std::mt19937 random(2);
  geometry::View view = test::pixel_view(32, 32);
  test::add(view, test::sheet(8, [&](float u, float v) {
              return glm::vec3(u * 48 - 7.5F + random() % 3, v * 48 - 7.5F + random() % 3, 1);
            }));
  expect_watertight(view);
}

TEST(Clip, ASheetThroughTheNearPlaneAndTheGuardBandIsWatertight) {
  geometry::View view;
  view.width = view.height = 32;
  view.camera.near = 1e-3;
  test::add(view, test::sheet(3, [](float u, float v) {
              const float x = (u - 0.5F) * 9000, y = (v - 0.5F) * 7000;
              return glm::vec3(x, y, -2 - 0.3F * x - 0.2F * y);
            }));
  expect_watertight(view);
}

TEST(SetUp, WeightsAndNearnessOfAClippedTriangleAreThoseOfTheRay) {
  geometry::View view;
  view.width = view.height = 16;
  view.camera.half_height = 1;
  // The floor y = -1, from behind the camera to 9 in front. The ray through (8, 12) meets it at (0, -1, -2).
  test::add(view, test::triangles({{0, -1, 1}, {-10, -1, -9}, {10, -1, -9}}));
  int met = 0;
  for_each_entry(view, [&](const TileTriangle& t, int, int) {
    if (!has(cover_points(t, 0, 0), 8, 12)) return;
    ++met;
    const Interpolants& i = t.interpolants;
    EXPECT_NEAR(t.inverse_depth.at(8, 12), 0.5, 1e-4);
    EXPECT_NEAR(i.weight1.at(8, 12) / i.denominator.at(8, 12), 0.15, 1e-4);
    EXPECT_NEAR(i.weight2.at(8, 12) / i.denominator.at(8, 12), 0.15, 1e-4);
  });
  EXPECT_EQ(met, 1);
}

TEST(SetUp, ABlockCoversWhatEdgeFunctionsInDoubleSay) {
  std::mt19937 random(3);
  test::on_each_target([&] {
    for (int round = 0; round < 32; ++round) {
      // The triangle lies around tile (1, 2), and reaches from a pixel to far outside any picture.
      const int reach = 1 << (12 + round % 16);
      std::uniform_int_distribution place(-reach, reach);
      std::array<ScreenVertex, 3> v{};
      for (ScreenVertex& vertex : v) vertex = {24 * 4096 + place(random), 40 * 4096 + place(random), 2, 0};
      v[round % 3].x = 20 * 4096 + place(random) % 4096, v[round % 3].y = 37 * 4096 + place(random) % 4096;
      if (round % 5 == 0) v[(round + 1) % 3].y = v[round % 3].y;
      if (round % 7 == 0) v[(round + 2) % 3].x = v[round % 3].x;
      v[1].inverse_depth = 3;
      std::vector<glm::vec3> p;
      p.reserve(v.size());
      for (const ScreenVertex& vertex : v) p.emplace_back(vertex.x / kSubpixels - 16, vertex.y / kSubpixels - 32, 0);

      const Coverage found = cover_in_block({&v[0], &v[1], &v[2]}, round % 8, 1, 2, false);
      int wrong = 0;
      for (int pixel = 0; pixel < kTilePixels; ++pixel) {
        const int x = pixel % 16, y = pixel / 16;
        const auto check = [&](bool covered, double dx, double dy) {
          const double depth = depth_inside(p, x + dx, y + dy);
          wrong += std::abs(depth) > 1e-4 && (covered != (depth > 0) || (covered && !has(found.reached, x, y)));
        };
        check(has(found.centres, x, y), 0.5, 0.5);
        for (int sample = pixel % 7; sample < kSamples; sample += 7) {
          const int column = sample % 16, row = sample / 16;
          const double dx = sample_x(column, row), dy = sample_y(column, row);
          if (dx > 0 && dx < 1 && dy > 0 && dy < 1) check(has(found.samples[pixel], column, row), dx, dy);
        }
      }
      EXPECT_EQ(wrong, 0) << "round " << round;
      // At the corner that lies in the tile, the planes have that corner's values.
      const TrianglePoint corner = point_on(found.planes, p[round % 3].x, p[round % 3].y);
      EXPECT_NEAR(corner.inverse_depth, v[round % 3].inverse_depth, 1e-3) << round;
      EXPECT_NEAR(corner.barycentrics.x, round % 3 == 1, 1e-3) << round;
      EXPECT_NEAR(corner.barycentrics.y, round % 3 == 2, 1e-3) << round;
    }
  });
}

TEST(Projection, VectorsGiveTheBitsOfOneVertexAtATime) {
  std::mt19937 random(1);
  std::vector<glm::vec3> positions(203);
  for (glm::vec3& position : positions) {
    for (int i = 0; i < 3; ++i)
      position[i] = std::ldexp(std::uniform_real_distribution<float>(-1, 1)(random), static_cast<int>(random() % 24));
  }
  positions[3].x = NAN, positions[9].z = INFINITY, positions[17].z = 0;
  for (const bool orthographic : {false, true}) {
    geometry::View view;
    view.width = 40, view.height = 30, view.camera.orthographic = orthographic;
    const Projection projection(view);
    const Transform transform = projection.transform({});
    test::on_each_target([&] {
      std::vector<ScreenVertex> all(positions.size());
      projection.project(transform, positions.data(), positions.size(), all.data());
      for (std::size_t i = 0; i < all.size(); ++i) {
        ScreenVertex one{};
        projection.project(transform, &positions[i], 1, &one);
        ASSERT_EQ(all[i].beyond & kNotFinite, one.beyond & kNotFinite) << i;
        if ((one.beyond & kNotFinite) != 0) continue;
        EXPECT_EQ(std::tie(all[i].x, all[i].y, all[i].inverse_depth, all[i].beyond),
                  std::tie(one.x, one.y, one.inverse_depth, one.beyond))
            << i;
      }
    });
  }
}

TEST(Binner, CullsByWindingAndAllowsForAMirror) {
  geometry::View view;
  view.width = view.height = 16;
  test::add(view, test::triangles({{-1, -1, -5}, {1, -1, -5}, {0, 1, -5}}));
  const auto count = [&](scene::Cull cull) {
    int entries = 0;
    for_each_entry(
        view, [&](const TileTriangle& t, int, int) { entries += t.back_facing ? 100 : 1; }, cull);
    return entries;
  };
  for (const double mirror : {1.0, -1.0}) {
    view.instances[0].world_from_object[0][0] = mirror;
    EXPECT_EQ(count(scene::Cull::back), 1);
    EXPECT_EQ(count(scene::Cull::front), 0);
  }
}

TEST(Binner, SkipsInstancesAndClustersThatAreOutOfViewAndListsTheSameTriangles) {
  // 64 rows of 128 triangles, a pixel high each, of which the view holds rows 0 to 15. A cluster is two rows.
  const scene::Geometry grid = test::sheet(64, [](float u, float v) { return glm::vec3(64 * u, 64 * v + 0.5F, 1); });
  geometry::View view = test::pixel_view(16, 16);
  test::add(view, grid);
  test::add(view, grid);
  view.instances[1].world_from_object[3].x = 17;
  Binner binner;
  Cache cache;
  binner.bin(view, std::vector(2, scene::Cull::off), cache);
  EXPECT_EQ(binner.skipped_triangles(), (48 + 64) * 128);
  EXPECT_EQ(binner.entries(0, 0).size(), 16 * 16 * 2);
}

TEST(Binner, DropsTrianglesThatAreNotFiniteOrHaveNoArea) {
  geometry::View view = test::pixel_view(16, 16);
  test::add(view, test::triangles({{1, 1, 1}, {NAN, 9, 1}, {9, 1, 1}, {1, 1, 1}, {5, 5, 1}, {9, 9, 1}}));
  test::add(view, test::triangles({{1, 1, 1}, {INFINITY, 9, 1}, {9, 1, 1}, {1, 1, 1}, {1, 9, 1}, {9, 1, 1}}));
  std::vector<std::pair<int, int>> seen;
  for_each_entry(view, [&](const TileTriangle& t, int, int) { seen.emplace_back(t.instance, t.index); });
  EXPECT_EQ(seen, (std::vector<std::pair<int, int>>{{1, 1}}));
}

}  // namespace
}  // namespace sheer::raster
