#include <random>

#include "visibility/drawing.h"

namespace sheer::test {
namespace {

// Yellow where `alpha(x, y)` is above 0, and transparent black elsewhere.
template <class Alpha>
scene::Material cutout(int width, int height, const Alpha& alpha, Wrap wrap = Wrap::repeat) {
  std::vector<std::uint8_t> samples;
  for (int i = 0; i < width * height; ++i) {
    const auto a = static_cast<std::uint8_t>(alpha(i % width, i / width));
    const std::uint8_t ink = a > 0 ? 255 : 0;
    samples.insert(samples.end(), {ink, ink, 0, a});
  }
  scene::Material material = paint(glm::vec4(1));
  material.alpha_mode = AlphaMode::mask;
  material.base_color_texture.bitmap = std::make_shared<Bitmap>(Bitmap{width, height, samples});
  material.base_color_texture.wrap_u = material.base_color_texture.wrap_v = wrap;
  return material;
}

// Fills a 32x32 view, with the texture repeated so many times a side.
scene::Geometry card(float repeats, float distance = 1, glm::vec2 shift = {}) {
  scene::Geometry geometry = sheet(1, [&](float u, float v) { return glm::vec3(32 * u, 32 * v, distance); });
  for (glm::vec2& uv : geometry.uvs[0]) uv = uv * repeats + shift;
  return geometry;
}

int lone_texels(int x, int y) { return x % 3 == 1 && y % 3 == 1 ? 255 : 0; }

TEST(Cutout, KeepsTheCoverageOfItsFilteredAlphaAndItsColourAtAnyDistance) {
  // Around a lone texel, (1 - |x|)(1 - |y|) >= c holds over 4 (1 - c + c ln c) texels.
  for (const float cutoff : {0.5F, 0.2F}) {
    const double expected = 4 * (1 - cutoff + cutoff * std::log(cutoff)) / 9;
    scene::Material material = cutout(45, 45, lone_texels);
    material.alpha_cutoff = cutoff;
    for (const float repeats : {1 / 15.0F, 1 / 3.0F, 1.0F, 3.0F, 11.0F, 700.0F}) {
      geometry::View view = pixel_view(32, 32);
      add(view, card(repeats), material);
      on_each_target([&] {
        const Image image = draw(view);
        EXPECT_NEAR(mean_alpha(image) / expected, 1, 0.03) << repeats << " repeats, cutoff " << cutoff;
        for (const PremulRgba& p : image.pixels()) ASSERT_LT(difference(p, {p.a, p.a, 0, p.a}), 0.5F) << repeats;
      });
    }
  }
}

// Each pixel holds several stripes, which must not beat against its
// taps.
TEST(Cutout, FineStripesKeepTheirCoverageAtEverySize) {
  const auto passes = [](int texel) { return texel % 32 < 10; };
  const double expected = 10.0 / 32;
  for (const bool upright : {true, false}) {
    const scene::Material stripes = cutout(512, 512, [&](int x, int y) { return passes(upright ? x : y) ? 255 : 0; });
    geometry::View view = pixel_view(32, 32);
    add(view, card(1), stripes);
    Cache cache;
    for (const int side : {3, 4, 6, 7, 9, 13}) {
      view.width = view.height = side;
      Image image(side, side);
      Stopwatch stopwatch;
      visibility::ABuffer a_buffer;
      shade::Shader shader(view, {}, material::Output::layer, cache);
      frame::paint(a_buffer, view, shader, cache, PremulRgba{}, image, stopwatch);
      EXPECT_NEAR(mean_alpha(image) / expected, 1, 0.02) << side << " pixels, upright " << upright;
    }
  }
}

TEST(Cutout, DistantCardsCoverDifferentSamplesUnlessTheyAreTheSameCard) {
  const scene::Material half = cutout(64, 64, [](int x, int) { return x % 4 < 2 ? 255 : 0; });
  geometry::View apart = pixel_view(32, 32), aligned = apart;
  for (int i = 0; i < 3; ++i) {
    add(apart, card(40, 1 + i, glm::vec2(0.31F, 0.17F) * static_cast<float>(i)), half);
    add(aligned, card(40, 1 + i), half);
  }
  EXPECT_NEAR(mean_alpha(draw_through({Path::cutout_map}, apart)), 0.875, 0.01);
  EXPECT_NEAR(mean_alpha(draw(aligned)), 0.5, 0.01);
}

TEST(Cutout, AMagnifiedEdgeIsAsCleanAsATrianglesEdge) {
  // Alpha rises from the centre of one texel at x = 8 to the next at x = 24.
  scene::Material ramp = cutout(
      2, 1, [](int x, int) { return 255 * x; }, Wrap::clamp);
  ramp.alpha_cutoff = (13.3F - 8) / 16;
  geometry::View view = pixel_view(32, 32);
  add(view, card(1), ramp);
  on_each_target([&] {
    const Image image = draw(view);
    EXPECT_EQ(image.at(12, 5).a, 0);
    EXPECT_NEAR(image.at(13, 5).a, 0.7, kAxisError);
    EXPECT_EQ(image.at(14, 5).a, 1);
  });
}

TEST(Cutout, VertexAlphaAndTheFactorCountInTheTest) {
  scene::Material material = paint({1, 1, 1, 0.8});
  material.alpha_mode = AlphaMode::mask;
  scene::Geometry geometry = card(1);
  for (const glm::vec2& uv : geometry.uvs[0]) geometry.colors.emplace_back(1, 1, 1, uv.x);
  geometry::View view = pixel_view(32, 32);
  add(view, geometry, material);
  on_each_target([&] { EXPECT_NEAR(mean_alpha(draw(view)), 1 - 0.5 / 0.8, 1e-3); });
}

TEST(Cutout, FollowsTheWrapMode) {
  // The right quarter passes, and u runs from 0 to 1.5.
  const auto right_quarter = [](int x, int) { return x >= 96 ? 255 : 0; };
  for (const auto& [wrap, passing] : {std::pair{Wrap::repeat, 0.25}, {Wrap::mirror, 0.5}, {Wrap::clamp, 0.75}}) {
    geometry::View view = pixel_view(32, 32);
    add(view, card(1.5F), cutout(128, 128, right_quarter, wrap));
    on_each_target([&, share = passing / 1.5] { EXPECT_NEAR(mean_alpha(draw(view)), share, 2e-3); });
  }
}

TEST(Cutout, CoordinatesThatAreNotNumbersReadNothingOutsideTheTexture) {
  for (const float wild : {NAN, INFINITY, -3e38F, 1e12F}) {
    // Every texel gives the same answer, and so any other answer came from outside.
    for (const int alpha : {100, 160}) {
      geometry::View view = pixel_view(32, 32);
      add(view, card(wild), cutout(5, 3, [&](int, int) { return alpha; }));
      on_each_target([&] { EXPECT_EQ(mean_alpha(draw(view)), alpha > 127 ? 1 : 0) << wild; });
    }
  }
}

}  // namespace
}  // namespace sheer::test
