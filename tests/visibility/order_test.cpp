#include <glm/gtc/matrix_transform.hpp>
#include <random>

#include "base/parallel.h"
#include "visibility/drawing.h"

namespace sheer::test {
namespace {

constexpr float kRounding = 0.02F;  // 255ths

// Rings that cut through each other and through themselves, and shards among them, in perspective.
geometry::View tangle(unsigned seed, float alpha) {
  std::mt19937 random(seed);
  const auto uniform = [&](float low, float high) { return std::uniform_real_distribution(low, high)(random); };
  const auto color = [&](float a) { return glm::vec4(uniform(0, 1), uniform(0, 1), uniform(0, 1), a); };
  const auto point = [&] { return glm::vec3(uniform(-1, 1), uniform(-1, 1), uniform(-5, -3)); };
  geometry::View view;
  view.width = 56, view.height = 40;
  for (int ring = 0; ring < 3; ++ring) {
    const glm::mat4 turn = glm::rotate(glm::mat4(1), uniform(0, 6), glm::normalize(point() + glm::vec3(0, 0, 4)));
    const glm::vec3 centre(uniform(-0.4F, 0.4F), uniform(-0.4F, 0.4F), -4);
    const auto place = [&](float u, float v) {
      const float around = 6.2831853F * u, across = 6.2831853F * v, radius = 1.1F + 0.5F * std::cos(across);
      return centre + glm::vec3(turn * glm::vec4(radius * std::cos(around), radius * std::sin(around),
                                                 0.5F * std::sin(across), 0));
    };
    add(view, sheet(ring == 2 ? 60 : 16, place), paint(color(ring == 0 ? 1 : alpha)));
  }
  for (int shard = 0; shard < 8; ++shard)
    add(view, triangles({point(), point(), point()}), paint(color(shard % 4 ? alpha : 1)));
  return view;
}

TEST(Order, TwoQuadsInOneMeshBlendByDepthInEitherIndexOrder) {
  for (const bool near_first : {true, false}) {
    scene::Geometry both;
    append(both, wide_pane(near_first ? 1 : 2), near_first ? glm::vec4(1, 0, 0, 0.9) : glm::vec4(0, 1, 0, 0.9));
    append(both, wide_pane(near_first ? 2 : 1), near_first ? glm::vec4(0, 1, 0, 0.9) : glm::vec4(1, 0, 0, 0.9));
    geometry::View view = pixel_view(20, 20);
    add(view, both, blended());
    on_each_target([&] { EXPECT_LT(worst_difference(draw(view), {0.9F, 0.09F, 0, 0.99F}), kRounding); });
  }
}

TEST(Order, CardsThatCrossSwapAtTheCrossing) {
  geometry::View view = pixel_view(16, 4);
  add(view, band(0.25F, 16.25F, 1, 3), paint({1, 0, 0, 0.5}));
  add(view, band(0.25F, 16.25F, 3, 1), paint({0, 1, 0, 0.5}));
  on_each_target([&] {
    const Image image = draw(view);
    EXPECT_LT(difference(image.at(7, 2), {0.5F, 0.25F, 0, 0.75F}), kRounding);
    EXPECT_LT(difference(image.at(8, 2), {0.3125F, 0.4375F, 0, 0.75F}), kRounding);  // red is in front in a quarter
    EXPECT_LT(difference(image.at(9, 2), {0.25F, 0.5F, 0, 0.75F}), kRounding);
  });
}

TEST(Order, ALoneEdgeHasItsExactArea) {
  for (const int level : {5, 77, 128, 251}) {
    const float share = static_cast<float>(level) / 256;
    geometry::View view = pixel_view(8, 8);
    add(view, sheet(1, [&](float u, float v) { return glm::vec3(u * (5 + share), v * (5 + share), 1); }));
    on_each_target([&] {
      const Image image = draw(view);
      EXPECT_LT(difference(image.at(5, 2), {share, share, share, share}), kRounding);
      EXPECT_LT(difference(image.at(2, 5), {share, share, share, share}), kRounding);
    });
  }
}

TEST(Order, MeshesThatMeetMidPixelLeaveNoSeam) {
  for (const float alpha : {1.0F, 0.5F}) {
    geometry::View view = pixel_view(24, 24);
    add(view, triangles({{3.3F, -9, 1}, {17.9F, 40, 2}, {-90, 10, 1}}), paint({1, 1, 1, alpha}));
    add(view, triangles({{3.3F, -9, 1}, {17.9F, 40, 2}, {120, 10, 3}}), paint({1, 1, 1, alpha}));
    on_each_target([&] { EXPECT_LT(worst_difference(draw(view), {alpha, alpha, alpha, alpha}), kRounding); });
  }
}

scene::Geometry slanted_wall(std::uint32_t cells, float size, float distance) {
  return sheet(cells, [=](float u, float v) {
    const double x = (u - 0.5) * size, y = (v - 0.5) * size;
    return glm::vec3(x, y, -distance + 0.61 * x - 0.37 * y);
  });
}

TEST(Coplanar, ADecalOnADifferentlyCutWallDoesNotSpeckle) {
  geometry::View view;
  view.width = view.height = 48;
  view.camera.half_height = 0.1;
  add(view, slanted_wall(3, 5, 10), paint({1, 0, 0, 0.5}));  // blended, so on top although it is drawn first
  add(view, slanted_wall(7, 9, 10), paint({0, 0, 1, 1}));
  add(view, slanted_wall(90, 4, 10), paint({0, 1, 0, 1}));  // opaque too, and later
  on_each_target([&] { EXPECT_LT(worst_difference(draw(view), {0.5F, 0.5F, 0, 1}), kRounding); });
  EXPECT_LT(worst_difference(draw(view, Method::plain), {0.5F, 0.5F, 0, 1}), kRounding);
}

TEST(Coplanar, ALabelOnACurvedWallKeepsItsSmoothEdge) {
  const auto barrel = [](float u, float v) {
    return glm::vec3(2.3F + 28 * u, 32 * v, 20 - 14 * std::sin(3.14159F * u));
  };
  geometry::View alone = pixel_view(32, 32);
  add(alone, sheet(2, [&](float u, float v) { return barrel(0.25F + u / 4, 0.25F + v / 4); }), paint({1, 0, 0, 1}));
  geometry::View view = pixel_view(32, 32);
  add(view, sheet(8, barrel), paint({0, 0, 1, 1}));
  view.instances.push_back(alone.instances[0]);
  const Image label = draw(alone), both = draw(view);
  // Alone it has exact areas. On the wall it has samples.
  for (size_t i = 0; i < label.pixels().size(); ++i)
    ASSERT_NEAR(both.pixels()[i].r, label.pixels()[i].r, kAxisError) << i;
}

TEST(Coplanar, SurfacesTwoMillimetresApartAtAHundredMetresKeepTheirOrder) {
  geometry::View view;
  view.width = view.height = 64;
  view.camera.half_height = 0.1;
  add(view, slanted_wall(2, 60, 100), paint({1, 0, 0, 1}));
  add(view, slanted_wall(5, 60, 100.002F), paint({0, 1, 0, 0.5}));  // would win a tie
  on_each_target([&] { EXPECT_LT(worst_difference(draw(view), {1, 0, 0, 1}), kRounding); });
}

TEST(Layers, ThereIsNoCapOnThem) {
  scene::Geometry panes;
  for (int i = 0; i < 1500; ++i) append(panes, wide_pane(1 + i * 7 % 1500), {i * 7 % 1500 < 500, 0, 0, 0.001});
  geometry::View view = pixel_view(4, 4);
  add(view, panes, blended());
  const float nearest_500 = 1 - std::pow(0.999F, 500), all = 1 - std::pow(0.999F, 1500);
  EXPECT_LT(worst_difference(draw(view), {nearest_500, 0, 0, all}), 0.05F);
}

TEST(Layers, HundredsThatCrossInOnePixelAreOrderedOnBothSides) {
  // A fan about x = 0.5: the red ones are in front on the left, the green ones on the right.
  scene::Geometry fan;
  for (int i = 0; i < 200; ++i)
    append(fan, band(-1.5F, 2.5F, 300 - (i - 99.5F), 300 + (i - 99.5F)), {i >= 100, i < 100, 0, 0.02});
  geometry::View view = pixel_view(1, 1);
  add(view, fan, blended());
  const float all = 1 - std::pow(0.98F, 200);
  on_each_target([&] { EXPECT_LT(difference(draw(view).at(0, 0), {all / 2, all / 2, 0, all}), 0.1F); });
}

TEST(FastPaths, AgreeWithSortingEverySample) {
  for (unsigned seed = 1; seed <= 2; ++seed) {
    const geometry::View view = tangle(seed, 0.45F);
    const Image plain = draw(view, Method::plain);
    EXPECT_GT(mean_alpha(plain), 0.3);
    on_each_target([&] {
      EXPECT_LT(worst_difference(draw_through({Path::smooth_surface, Path::depth_buffer, Path::layers, Path::exact_area,
                                               Path::mask_splitting},
                                              view),
                                 plain),
                2)
          << seed;
    });
  }
}

TEST(Invariance, BlendAtAlphaOneEqualsOpaque) {
  geometry::View view = tangle(3, 1);
  const Image opaque = draw(view);
  for (scene::Instance& d : view.instances)
    d.material = std::make_shared<scene::Material>(blended(d.material->base_color));
  EXPECT_LT(worst_difference(draw(view), opaque), 2);
}

TEST(Invariance, ShufflingTrianglesChangesNothing) {
  geometry::View view = tangle(4, 0.6F);
  const Image before = draw(view);
  std::mt19937 random(4);
  for (scene::Instance& d : view.instances) {
    scene::Geometry geometry = *d.geometry;
    for (size_t i = geometry.indices.size() / 3; i > 1; --i) {
      std::swap_ranges(&geometry.indices[3 * i - 3], &geometry.indices[3 * i - 3] + 3,
                       &geometry.indices[3 * (random() % i)]);
    }
    d.geometry = std::make_shared<scene::Geometry>(geometry);
  }
  std::ranges::shuffle(view.instances, random);
  EXPECT_LT(worst_difference(draw(view), before), 2);
}

TEST(Invariance, TheUnitOfLengthChangesNothing) {
  const Image expected = draw(tangle(5, 0.5F));
  for (const double scale : {1e-6, 1e6}) {
    geometry::View view = tangle(5, 0.5F);
    view.camera.near *= scale;
    for (scene::Instance& d : view.instances) d.world_from_object = glm::scale(glm::dmat4(1), glm::dvec3(scale));
    EXPECT_LT(worst_difference(draw(view), expected), 1) << scale;
  }
}

TEST(Invariance, TheNumberOfThreadsChangesNoBit) {
  const geometry::View view = tangle(6, 0.5F);
  Image one, five;
  with_threads(1, [&] { one = draw(view); });
  with_threads(5, [&] { five = draw(view); });
  EXPECT_TRUE(std::ranges::equal(one.pixels(), five.pixels()));
}

TEST(Tint, MultiplyingPanesFilterEachChannelOverTheirPartOfThePixel) {
  scene::Material filter = paint({1, 0.5, 0.25, 1});
  filter.passes.emplace_back().blend = {{scene::BlendFactor::dst_color, scene::BlendFactor::zero},
                                        {scene::BlendFactor::zero, scene::BlendFactor::one},
                                        {}};
  filter.passes[0].cull = scene::Cull::off;
  geometry::View view = pixel_view(4, 1);
  add(view, wide_pane(1), filter);
  add(view, band(-9, 1.5F, 2, 2), filter);
  on_each_target([&] {
    const Image image = draw(view, Method::fast, {1, 1, 1, 1});
    EXPECT_LT(difference(image.at(0, 0), {1, 0.25F, 0.0625F, 1}), kRounding);
    EXPECT_LT(difference(image.at(1, 0), {1, 0.375F, 0.15625F, 1}), kRounding);
  });
}

TEST(Weights, TimesTheColoursGiveThePicture) {
  const geometry::View view = tangle(7, 0.5F);
  const Image expected = draw(view);
  on_each_target([&] {
    Image sum(view.width, view.height);
    Cache cache;
    visibility::ABuffer().weigh(view, shade::Shader(view, {}, material::Output::layer, cache), cache, [&](auto points) {
      for (const film::VisiblePoint& point : points) {
        const glm::vec3 color = view.instances[point.instance].material->base_color;
        const float share = point.weight.r * point.opacity;
        PremulRgba& pixel = sum.at(point.x, point.y);
        pixel = {pixel.r + share * color.r, pixel.g + share * color.g, pixel.b + share * color.b, pixel.a + share};
      }
    });
    // The picture takes fast paths that the weights do not, such as an edge's exact area in place of its samples.
    EXPECT_LT(worst_difference(sum, expected), 255 * kAxisError);
    EXPECT_NEAR(mean_alpha(sum), mean_alpha(expected), 1e-4);
  });
}

TEST(Weights, ComeWithThePointsThatShowAndNoOthers) {
  geometry::View view = pixel_view(4, 1);
  scene::Material lit = blended({1, 0, 0, 0.4});
  lit.shading = scene::Shading::pbr;
  add(view, wide_pane(9), paint({0, 0, 1, 1}));
  add(view, triangles({{0, -99.5F, 5}, {100, 0.5F, 5}, {0, 100.5F, 5}}), paint({0, 1, 0, 1}));
  add(view, triangles({{2.25F, -999, 2}, {2.25F, 999, 2}, {-999, 0, 2}}), lit);
  std::vector<film::VisiblePoint> seen;
  Cache cache;
  visibility::ABuffer().weigh(view, shade::Shader(view, {}, material::Output::layer, cache), cache, [&](auto points) {
    std::ranges::copy_if(points, std::back_inserter(seen), [](auto& point) { return point.x == 2; });
  });
  ASSERT_EQ(seen.size(), 2);
  EXPECT_EQ(seen[0].instance, 2);
  EXPECT_NEAR(seen[0].weight.g, 0.25, 1e-4);
  EXPECT_NEAR(seen[0].opacity, 0.4, 1e-6);
  EXPECT_NEAR(seen[0].distance, 2, 1e-4);
  EXPECT_EQ(seen[1].instance, 1);
  EXPECT_NEAR(seen[1].weight.g, 1 - 0.25 * 0.4, 1e-4);
  EXPECT_NEAR(seen[1].distance, 5, 1e-4);
  EXPECT_NEAR(seen[1].barycentrics.x, 0.025, 1e-5);
  EXPECT_NEAR(seen[1].barycentrics.y, 0.4875, 1e-5);
}

TEST(Explain, ListsHiddenFragmentsTooWithTheirShares) {
  geometry::View view = pixel_view(20, 20);
  add(view, triangles({{-90, -9, 7}, {90, -9, 7}, {0, 200, 7}}), paint({0, 0, 1, 1}));
  add(view, triangles({{-90, -9, 5}, {90, -9, 5}, {0, 200, 5}}), paint({0, 1, 0, 1}));
  add(view, triangles({{17.25F, -99, 2}, {17.25F, 99, 2}, {-99, 0, 2}}), paint({1, 0, 0, 0.5}));
  Cache cache;
  const auto fragments =
      visibility::ABuffer::explain(view, shade::Shader(view, {}, material::Output::layer, cache), cache, 17, 18);
  ASSERT_EQ(fragments.size(), 3);
  const std::array<float, 3> distances{2, 5, 7}, coverages{0.25F, 1, 1}, weights{0.25F, 0.875F, 0};
  for (size_t i = 0; i < 3; ++i) {
    EXPECT_EQ(fragments[i].instance, 2 - i);
    EXPECT_NEAR(fragments[i].distance, distances[i], 1e-4);
    EXPECT_FLOAT_EQ(fragments[i].coverage, coverages[i]);
    EXPECT_FLOAT_EQ(fragments[i].weight, weights[i]);
  }
}

}  // namespace
}  // namespace sheer::test
