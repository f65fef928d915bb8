#include <numeric>
#include <random>

#include "visibility/drawing.h"

namespace sheer::test {
namespace {

// Each has its own colour and slope. With no `spread` they all cross on one line, red ones one way and blue the other.
geometry::View crossing_panes(unsigned seed, int count, float alpha, float spread) {
  std::mt19937 random(seed);
  const auto uniform = [&](float low, float high) { return std::uniform_real_distribution(low, high)(random); };
  scene::Geometry panes;
  for (int i = 0; i < count; ++i) {
    const float dx = uniform(-1, 1), dy = spread > 0 ? uniform(-1, 1) : 0.3F * dx, depth = 200 + uniform(0, spread);
    const float left = i % 8 == 0 ? uniform(-2, 2) : -20;
    const auto place = [&](float u, float v) {
      const float x = std::lerp(left, 30.0F, u), y = 60 * v - 20;
      return glm::vec3(x, y, depth + (x - 1.3F) * dx + y * dy);
    };
    append(panes, sheet(1, place), {dx > 0, spread > 0 ? uniform(0, 1) : 0, dx < 0, alpha});
  }
  geometry::View view = pixel_view(2, 1);
  add(view, panes, blended());
  return view;
}

TEST(FastPaths, ManyCrossingPanesAgreeWithSortingEverySample) {
  unsigned seed = 0;
  visibility::ABuffer a_buffer;
  for (const float alpha : {0.002F, 0.01F, 0.05F, 0.12F, 0.5F}) {
    for (const auto& [count, spread] : {std::pair(8, 0), {30, 0}, {150, 0}, {30, 5}, {200, 40}, {200, 200}}) {
      const geometry::View view = crossing_panes(++seed, count, alpha, spread);
      const Image plain = draw(view, Method::plain);
      const float allowed = spread > 0 ? 0.5F : 1.1F;  // one sample may lie on the line where all of them cross
      on_each_target(
          [&] { EXPECT_LT(worst_difference(draw(view, a_buffer), plain), allowed) << alpha << " " << seed; });
    }
  }
  expect_paths(a_buffer, {Path::layers, Path::mask_splitting, Path::sorting_network});
}

TEST(FastPaths, ManyCrossingPanesKeepTheirCoplanarDecalsOnTop) {
  geometry::View view = crossing_panes(1, 100, 0.2F, 3);
  scene::Instance decals = view.instances[0];
  decals.material = std::make_shared<scene::Material>(blended({0, 0, 0, 1}));
  view.instances.push_back(decals);
  const Image plain = draw(view, Method::plain);
  on_each_target([&] { EXPECT_LT(worst_difference(draw_through({Path::sorting_network}, view), plain), 0.5); });
}

TEST(FastPaths, PanesWhoseEdgesAndCrossingsShareAPixelAgreeWithSortingEverySample) {
  std::mt19937 random(4);
  const auto uniform = [&](float low, float high) { return std::uniform_real_distribution(low, high)(random); };
  visibility::ABuffer a_buffer;
  for (int round = 0; round < 20; ++round) {
    const auto panes = [&](int count) {
      scene::Geometry all;
      for (int i = 0; i < count; ++i) {
        const float slope = uniform(-2, 2), depth = uniform(99, 101), left = uniform(-1, 0.5F);
        append(all, band(left, 9, depth + slope * (left - 0.5F), depth + slope * 8.5F), {});
      }
      all.colors.clear();
      return all;
    };
    geometry::View view = pixel_view(1, 1);
    add(view, panes(4), round % 2 == 0 ? blended({1, 0, 0, 0.4}) : paint({1, 0, 0, 1}));
    add(view, panes(1), blended({0, 0, 1, 0.7}));
    const Image plain = draw(view, Method::plain);
    on_each_target([&] { EXPECT_LT(worst_difference(draw(view, a_buffer), plain), 1.1) << round; });
  }
  EXPECT_GT(a_buffer.path_counts()[Path::mask_splitting], 0);
}

TEST(FastPaths, ADeepHeapOfShardsAgreesWithSortingEverySample) {
  // Dense enough to hide its own back, but for the rim of the view.
  std::mt19937 random(5);
  const auto uniform = [&](float low, float high) { return std::uniform_real_distribution(low, high)(random); };
  scene::Geometry shards;
  for (int i = 0; i < 3000; ++i) {
    const float depth = uniform(10, 200);
    const auto corner = [&] { return glm::vec3(uniform(-6, 3), uniform(-4, 5), depth + uniform(0, 3)); };
    append(shards, triangles({corner(), corner(), corner()}), {depth > 40, uniform(0, 1), depth < 20, 0.3});
  }
  geometry::View view = pixel_view(3, 1);
  add(view, shards, blended());
  const Image plain = draw(view, Method::plain);
  EXPECT_GT(plain.at(0, 0).a, 0.9999F);
  EXPECT_LT(plain.at(2, 0).a, 0.99F);
  on_each_target([&] { EXPECT_LT(worst_difference(draw_through({Path::opacity_saturation}, view), plain), 0.1); });
}

TEST(FastPaths, SlantedStacksAgreeWithSortingEverySample) {
  // Parallel panes a tenth apart, with their edges in view, between a pane in front and one that cuts through them.
  std::mt19937 random(2);
  scene::Geometry panes;
  for (int i = 0; i < 40; ++i) {
    const float left = static_cast<float>(random() % 64) / 4 - 8, depth = 50 + 0.1F * (i * 7 % 40);
    append(panes, band(left, 48, depth + left, depth + 48), {i % 2, i % 3 == 0, i % 5 == 0, 0.3});
  }
  append(panes, band(2.5F, 48, 5, 5), {1, 1, 0, 0.3});
  append(panes, band(0, 48, 60, 60 + 48 * 0.7F), {0, 1, 1, 0.5});
  geometry::View view = pixel_view(48, 2);
  add(view, panes, blended());
  const Image plain = draw(view, Method::plain);
  on_each_target([&] { EXPECT_LT(worst_difference(draw_through({Path::layers}, view), plain), 0.6); });
}

TEST(FastPaths, CoplanarSpritesLieInTheOrderOfDrawing) {
  // Each covers from its own place to the right. Edges are on 16ths of a pixel, so paper gives every pixel.
  constexpr int kWidth = 20, kSprites = 60;
  for (const bool on_a_wall : {false, true}) {
    for (const float slope : {0.0F, 0.5F}) {
      std::mt19937 random(6);
      std::vector<glm::vec4> strips(16 * kWidth, glm::vec4(0, 0, 0, on_a_wall));
      geometry::View view = pixel_view(kWidth, 2);
      for (int i = 0; i < kSprites; ++i) {
        const int first = static_cast<int>(random() % strips.size());
        const glm::vec4 color(i % 2, i % 3 == 0, i % 5 == 0, i % 4 == 0 ? 0.5 : 0.1);
        const float left = static_cast<float>(first) / 16, right = 30 + static_cast<float>(i);
        add(view, band(left, right, 50 + slope * left, 50 + slope * right), blended(color));
        for (glm::vec4& strip : std::span(strips).subspan(first))
          strip = glm::mix(strip, {glm::vec3(color), 1}, color.a);
      }
      if (on_a_wall) add(view, band(-10, 30, 50 - slope * 10, 50 + slope * 30), paint({0, 0, 0, 1}));
      on_each_target([&] {
        const Image image = draw_through({Path::layers}, view);
        for (int x = 0; x < kWidth; ++x) {
          const glm::vec4 mean = std::accumulate(&strips[16 * x], &strips[16 * x] + 16, glm::vec4(0)) / 16.0F;
          EXPECT_LT(difference(image.at(x, 1), {mean.r, mean.g, mean.b, mean.a}), 0.5)
              << on_a_wall << " " << slope << " " << x;
        }
      });
    }
  }
}

// 40 bent ribbons, up to `width` wide. Each has 4 units of depth, which start `spacing` behind those of the last.
geometry::View ribbons(float width, float spacing) {
  std::mt19937 random(3);
  const auto uniform = [&](float low, float high) { return std::uniform_real_distribution(low, high)(random); };
  scene::Geometry all;
  for (int i = 0; i < 40; ++i) {
    const float near = 40 + spacing * static_cast<float>(i);
    const glm::vec3 from(uniform(0, 24), uniform(0, 24), uniform(near, near + 4)),
        to(uniform(0, 24), uniform(0, 24), uniform(near, near + 4));
    const glm::vec3 side(uniform(-1, 1), uniform(-1, 1), uniform(-1, 1)), bend(uniform(-4, 4), uniform(-4, 4), 0);
    const auto place = [&](float u, float v) {
      return glm::mix(from, to, v) + bend * (v * v) + side * (width * u * (1.2F - v));
    };
    scene::Geometry ribbon;
    for (std::uint32_t k = 0; k <= 4; ++k) {
      ribbon.positions.insert(ribbon.positions.end(), {place(0, k / 4.0F), place(1, k / 4.0F)});
      if (k < 4)
        ribbon.indices.insert(ribbon.indices.end(), {2 * k, 2 * k + 2, 2 * k + 1, 2 * k + 1, 2 * k + 2, 2 * k + 3});
    }
    append(all, ribbon, {uniform(0, 1), uniform(0, 1), uniform(0, 1), i % 4 == 0 ? 0.03 : 0.7});
  }
  geometry::View view = pixel_view(24, 24);
  add(view, all, blended());
  return view;
}

TEST(FastPaths, RibbonsAgreeWithSortingEverySample) {
  geometry::View view = ribbons(1, 0);
  add(view, wide_pane(30), blended({0, 0, 0, 0.001}));  // behind anything else they are not drawn as strands
  const Image plain = draw(view, Method::plain);
  EXPECT_GT(mean_alpha(plain), 0.05);
  on_each_target([&] {
    const Image image = draw_through({Path::mask_splitting}, view);
    EXPECT_LT(worst_difference(image, plain), 6);  // a lone edge's exact area, against the count of its samples
    EXPECT_NEAR(mean_alpha(image), mean_alpha(plain), 3e-4);
  });
}

// By the plain method, with 16 times the samples.
Image draw_finely(geometry::View view) {
  constexpr int kScale = 4;
  Image image(view.width, view.height);
  view.width *= kScale, view.height *= kScale;
  const Image large = draw(view, Method::plain);
  for (int y = 0; y < view.height; ++y) {
    for (int x = 0; x < view.width; ++x) {
      const PremulRgba part = large.at(x, y);
      PremulRgba& sum = image.at(x / kScale, y / kScale);
      constexpr float kShare = 1.0F / (kScale * kScale);
      sum = {sum.r + kShare * part.r, sum.g + kShare * part.g, sum.b + kShare * part.b, sum.a + kShare * part.a};
    }
  }
  return image;
}

TEST(FastPaths, StrandsAreAsTrueAsSortingEverySample) {
  for (const bool on_a_wall : {false, true}) {
    geometry::View view = ribbons(0.5F, 6);
    if (on_a_wall) add(view, wide_pane(400), blended({0, 0.5, 1, 0.5}));
    const Image truth = draw_finely(view);
    const float error_of_samples = worst_difference(draw(view, Method::plain), truth);
    on_each_target([&] {
      const Image image = draw_through({Path::strands}, view);
      EXPECT_LT(worst_difference(image, truth), error_of_samples);
      EXPECT_NEAR(mean_alpha(image), mean_alpha(truth), 3e-4);
    });
  }
}

TEST(FastPaths, LayersThatCrossAgreeWithSortingEverySample) {
  // Slanted panes with their edges in view, in no order, of which some cut through each other.
  std::mt19937 random(7);
  const auto uniform = [&](float low, float high) { return std::uniform_real_distribution(low, high)(random); };
  for (const float alpha : {0.02F, 0.3F, 0.95F}) {
    geometry::View view = pixel_view(40, 9);
    for (int i = 0; i < 12; ++i) {
      const float left = uniform(-30, 10), depth = uniform(90, 110), slope = uniform(-0.5F, 0.5F);
      add(view, band(left, 60, depth + slope * left, depth + slope * 60),
          blended({uniform(0, 1), uniform(0, 1), uniform(0, 1), alpha}));
    }
    const Image plain = draw(view, Method::plain);
    on_each_target([&] {
      // All edges and crossings are upright, and a pixel may have two.
      EXPECT_LT(worst_difference(draw_through({Path::layers}, view), plain), 255 * alpha * 2 * kAxisError);
    });
  }
}

TEST(FastPaths, LayersTooCloseToTellApartKeepTheirAlphaAndTheOrderOfTheFarOnes) {
  // Neighbours are coplanar within rounding, but the red half is well in front of the blue, which is drawn later.
  constexpr int kLayers = 400;
  constexpr float kAlpha = 0.005F;
  scene::Geometry layers;
  for (int i = 0; i < kLayers; ++i)
    append(layers, wide_pane(50 + 1e-5F * static_cast<float>(i)), {i < kLayers / 2, 0, i >= kLayers / 2, kAlpha});
  geometry::View view = pixel_view(16, 16);
  add(view, layers, blended());
  const float half = 1 - std::pow(1 - kAlpha, kLayers / 2.0F);
  on_each_target([&] {
    const Image image = draw_through({Path::layers}, view);
    EXPECT_NEAR(mean_alpha(image), half + (1 - half) * half, 1e-4);
    EXPECT_LT(worst_difference(image, {half, 0, (1 - half) * half, half + (1 - half) * half}), 1);
  });
}

TEST(FastPaths, ACrowdedTileIsSharedOutAndLooksTheSame) {
  std::mt19937 random(8);
  const auto uniform = [&](float low, float high) { return std::uniform_real_distribution(low, high)(random); };
  scene::Geometry specks;
  for (int i = 0; i < 17000; ++i) {
    const glm::vec3 at(uniform(0, 13), uniform(0, 11), 10 + 0.01F * static_cast<float>(i));
    append(specks, triangles({at, at + glm::vec3(0.3, 0.1, 0), at + glm::vec3(-0.1, 0.3, 0)}), {i % 2, 0.5, 0, 0.2});
  }
  geometry::View view = pixel_view(13, 11);
  add(view, specks, blended());
  // One sample of one speck is up to 0.2. Targets round differently, so each has its own plain picture.
  visibility::ABuffer a_buffer;
  on_each_target([&] { EXPECT_LT(worst_difference(draw(view, a_buffer), draw(view, Method::plain)), 0.1); });
  EXPECT_GT(a_buffer.path_counts().shared_tiles, 0);
}

TEST(FastPaths, OpaqueShardsAgreeWithSortingEverySample) {
  std::mt19937 random(9);
  const auto uniform = [&](float low, float high) { return std::uniform_real_distribution(low, high)(random); };
  geometry::View view = pixel_view(20, 18);
  for (int i = 0; i < 120; ++i) {
    const float depth = uniform(10, 60), reach = i % 8 == 0 ? 30 : 5;
    const glm::vec3 at(uniform(0, 20), uniform(0, 18), depth + 40);
    const auto corner = [&] { return at + glm::vec3(uniform(-1, 1), uniform(-1, 1), uniform(-1, 1)) * reach; };
    add(view, triangles({corner(), corner(), corner()}), paint({uniform(0, 1), uniform(0, 1), uniform(0, 1), 1}));
  }
  on_each_target([&] {
    const Image image = draw_through({Path::depth_buffer, Path::occlusion_culling}, view);
    EXPECT_LT(worst_difference(image, draw(view, Method::plain)), 255 * kAxisError);  // an area, against a count
  });
}

TEST(FastPaths, OpaqueTexelsOfABlendedSurfaceHideWhatIsBehind) {
  geometry::View view = pixel_view(16, 16);
  for (int i = 0; i < 40; ++i) add(view, wide_pane(10 + i), blended({i == 0, i != 0, 0, 1}));
  visibility::ABuffer a_buffer;
  EXPECT_EQ(worst_difference(draw(view, a_buffer), {1, 0, 0, 1}), 0);
  expect_paths(a_buffer, {Path::opacity_saturation});
  EXPECT_LT(a_buffer.path_counts()[Path::layers], 8);  // those that were set up with the first
}

TEST(Area, OfATriangleInAPixelIsWhatPaperGives) {
  geometry::View view = pixel_view(3, 2);
  add(view, triangles({{0, 0, 1}, {3, 0, 1}, {0, 1.5F, 1}}));
  on_each_target([&] {
    const Image image = draw_through({Path::exact_area}, view);
    const float areas[2][3] = {{1, 0.75F, 0.25F}, {0.25F, 0, 0}};
    for (int y = 0; y < 2; ++y) {
      for (int x = 0; x < 3; ++x) EXPECT_NEAR(image.at(x, y).a, areas[y][x], 1e-5) << x << "," << y;
    }
  });
}

}  // namespace
}  // namespace sheer::test
