#include <algorithm>
#include <numbers>

#include "layers/helpers.h"
#include "support/targets.h"

namespace sheer::test {
namespace {

constexpr PremulRgba kSolidRed{1, 0, 0, 1}, kSolidGreen{0, 1, 0, 1}, kSolidBlue{0, 0, 1, 1}, kSolidWhite{1, 1, 1, 1};

Image draw(Size size, Layer layer) { return compose({.size = size, .layers = {std::move(layer)}}); }

/// Red and green, above blue and white.
LayerImage quarters() {
  return LayerImage({2, 2, Bytes{255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 255, 255, 255, 255}});
}

double total_alpha(const Image& image) {
  double sum = 0;
  for (const PremulRgba& pixel : image.pixels()) sum += pixel.a;
  return sum;
}

using Outline = std::vector<std::array<double, 2>>;

/// The part of `outline` where `sign * (coordinate - bound)` is positive.
Outline clipped(const Outline& outline, int axis, double bound, double sign) {
  Outline kept;
  for (std::size_t i = 0; i < outline.size(); ++i) {
    const auto from = outline[i], to = outline[(i + 1) % outline.size()];
    const double a = sign * (from[axis] - bound), b = sign * (to[axis] - bound), t = a / (a - b);
    if (a >= 0) kept.push_back(from);
    if ((a < 0) != (b < 0)) kept.push_back({from[0] + t * (to[0] - from[0]), from[1] + t * (to[1] - from[1])});
  }
  return kept;
}

float area_in_pixel(Outline outline, int x, int y) {
  outline = clipped(clipped(clipped(clipped(outline, 1, y, 1), 1, y + 1, -1), 0, x, 1), 0, x + 1, -1);
  double twice = 0;
  for (std::size_t i = 0; i < outline.size(); ++i) {
    const auto from = outline[i], to = outline[(i + 1) % outline.size()];
    twice += from[0] * to[1] - to[0] * from[1];
  }
  return static_cast<float>(std::abs(twice) / 2);
}

TEST(Edges, APolygonCoversEachPixelByItsExactArea) {
  std::mt19937 random(1);
  for (int round = 0; round < 6; ++round) {
    // Star-shaped, so concave but never crossing itself; across tiles, and over the picture's sides.
    std::vector<Vec2> polygon;
    Outline outline;
    for (int i = 0, count = 3 + 2 * round; i < count; ++i) {
      const double angle = 2 * std::numbers::pi * (i + random() % 40 / 100.0) / count * (round % 2 == 0 ? 1 : -1);
      const double reach = 0.3 + random() % 100 / 100.0;
      polygon.push_back({static_cast<float>(75 + 80 * reach * std::cos(angle)),
                         static_cast<float>(11 + 12 * reach * std::sin(angle))});
      outline.push_back({polygon.back()[0], polygon.back()[1]});
    }
    Image exact(141, 21);
    for (int i = 0; i < 141 * 21; ++i) {
      const float area = area_in_pixel(outline, i % 141, i / 141);
      exact.pixels()[i] = {area, area, area, area};
    }
    on_each_target([&] { EXPECT_TRUE(near(draw({141, 21}, {.polygon = polygon}), exact)) << round; });
  }
}

TEST(Edges, ARectangleBetweenPixelsCoversThemInPart) {
  const Image image = draw({3, 7}, {.at = {0.5F, 5.643F}, .size = Vec2{1.75F, 9}});
  EXPECT_NEAR(image.at(1, 5).a, 0.357, 1e-6);
  EXPECT_NEAR(image.at(0, 5).a, 0.357 / 2, 1e-6);
  EXPECT_EQ(image.at(2, 6).a, 0.25F);
  EXPECT_EQ(image.at(1, 4).a, 0);
  EXPECT_EQ(draw({1, 1}, {.at = {0.25F, 0.25F}, .size = Vec2{0.5F, 0.5F}}).at(0, 0).a, 0.25F);
}

TEST(Edges, APolygonThatCrossesItselfIsFilledOnce) {
  const Image star = draw({20, 20}, {.polygon = {{10, 0}, {16, 19}, {0, 7}, {20, 7}, {4, 19}}, .opacity = 0.5F});
  EXPECT_EQ(star.at(10, 10).a, 0.5F);
}

TEST(Edges, SaturateLeavesNoSeamWhereNormalDoes) {
  for (const auto& [mode, alpha] : {std::pair{LayerMode::normal, 0.75F}, {LayerMode::saturate, 1.0F}}) {
    const Image image = compose({.size = {4, 4},
                                 .layers = {{.polygon = {{0, 0}, {4, 0}, {4, 4}}, .mode = mode},
                                            {.polygon = {{0, 0}, {4, 4}, {0, 4}}, .mode = mode}}});
    EXPECT_TRUE(near(image.at(1, 1), {alpha, alpha, alpha, alpha}));
  }
}

TEST(Placement, RotationIsClockwiseAboutTheCentreOrTheAnchor) {
  on_each_target([] {
    const Image turned = draw({2, 2}, {.image = quarters(), .rotation_degrees = 90});
    EXPECT_TRUE(near(turned.at(0, 0), kSolidBlue));
    EXPECT_TRUE(near(turned.at(1, 0), kSolidRed));
    const Image swung =
        draw({4, 2}, {.image = quarters(), .at = {2, 0}, .rotation_degrees = -270, .anchor = Vec2{0, 0}});
    EXPECT_TRUE(near(swung.at(1, 1), kSolidGreen));
    EXPECT_TRUE(near(swung.at(2, 0), {}));
  });
}

TEST(Placement, ScaleGrowsFromTheTopLeftAndMirrorsInPlace) {
  on_each_target([] {
    const Image grown = draw({9, 9}, {.image = quarters(), .at = {1, 1}, .scale = {-3, 3}, .nearest = true});
    EXPECT_TRUE(near(grown.at(3, 3), kSolidGreen));
    EXPECT_TRUE(near(grown.at(4, 3), kSolidRed));
    EXPECT_TRUE(near(grown.at(1, 6), kSolidWhite));
    EXPECT_EQ(total_alpha(grown), 36);
  });
  const Image moved = draw({9, 9}, {.polygon = {{1, 1}, {2, 1}, {2, 2}, {1, 2}}, .at = {3, 0}, .scale = {2, 2}});
  EXPECT_TRUE(near(moved.at(5, 2), kSolidWhite));
  EXPECT_EQ(total_alpha(moved), 4);
}

TEST(Placement, ExtremeNumbersDrawWhatTheySay) {
  EXPECT_EQ(total_alpha(draw({5, 5}, {.image = quarters(), .scale = {0, 1}})), 0);
  EXPECT_EQ(total_alpha(draw({5, 5}, {.image = quarters(), .at = {1e30F, -1e30F}, .rotation_degrees = 10})), 0);
  EXPECT_EQ(total_alpha(draw({5, 5}, {.polygon = {{0, 0}, {1, 0}, {2, 0}}})), 0);
  const Layer huge{.image = quarters(), .scale = {1e9F, 1e9F}, .rotation_degrees = 33, .anchor = Vec2{0.125F, 0.125F}};
  EXPECT_TRUE(near(draw({5, 5}, huge).at(4, 4), kSolidRed));
}

TEST(Filtering, HiddenColorNeverSeepsIntoAnEdge) {
  const LayerImage red_by_clear_green({2, 1, Bytes{255, 0, 0, 255, 0, 255, 0, 0}});
  on_each_target([&] {
    const Image image = draw({3, 1}, {.image = red_by_clear_green, .at = {0.25F, 0}});
    EXPECT_TRUE(near(image.at(0, 0), {0.75, 0, 0, 0.75}));
    EXPECT_TRUE(near(image.at(1, 0), {0.25, 0, 0, 0.25}));
  });
}

TEST(Filtering, AnAtlasRegionShowsNothingOfItsNeighbours) {
  on_each_target([] {
    for (const float scale : {1.0F, 0.4F, 5.3F}) {
      const Image image = draw({9, 9}, {.image = quarters(),
                                        .region = {{1, 0, 1, 1}},
                                        .at = {2, 2},
                                        .scale = {scale, scale},
                                        .rotation_degrees = scale == 1 ? 0.0F : 20.0F});
      for (const PremulRgba& pixel : image.pixels()) EXPECT_TRUE(near(pixel, {0, pixel.a, 0, pixel.a}));
      EXPECT_NEAR(total_alpha(image), scale * scale, 1e-4);
    }
  });
}

TEST(Filtering, AStretchedImageBlendsInsideAndKeepsSharpSides) {
  const Image image = draw({8, 8}, {.image = quarters(), .size = Vec2{8, 8}});
  EXPECT_TRUE(near(image.at(0, 0), kSolidRed));
  EXPECT_TRUE(near(image.at(3, 0), {0.625, 0.375, 0, 1}));
  EXPECT_TRUE(near(image.at(0, 5), {0.125, 0, 0.875, 1}));
}

TEST(Filtering, AShrunkImageDoesNotAlias) {
  Bytes stripes;
  for (int i = 0; i < 200 * 200; ++i) stripes.insert(stripes.end(), 4, i % 4 == 0 ? 255 : 0);
  const LayerImage image({200, 200, stripes});
  EXPECT_TRUE(near(draw({10, 10}, {.image = image, .size = Vec2{10, 10}}).at(3, 4), {0.25, 0.25, 0.25, 0.25}));
  for (const float scale : {0.031F, 0.047F, 0.0624F}) {
    const Layer layer{
        .image = image, .at = {2, 2}, .scale = {scale, 0.5F}, .rotation_degrees = 7, .anchor = Vec2{0.5, 0.5}};
    const Image drawn = draw({4, 4}, layer);
    for (const PremulRgba& pixel : drawn.pixels()) EXPECT_NEAR(pixel.a, 0.25, 0.02) << scale;
  }
}

TEST(Sources, EachIsBroughtIntoTheBlendingSpace) {
  Image rendered(1, 1);
  rendered.at(0, 0) = {0.1070206F, 0, 0.5F, 0.5F};
  EXPECT_TRUE(near(draw({1, 1}, {.image = LayerImage(rendered)}).at(0, 0), {0.25, 0, 0.5, 0.5}));
  const Pixels premultiplied{1, 1, Bytes{51, 0, 255, 102}};
  EXPECT_TRUE(near(draw({1, 1}, {.image = LayerImage(premultiplied, true)}).at(0, 0), {0.2F, 0, 1, 0.4F}));
  const Image grey = compose({.size = {1, 1}, .background = in_color_space(parse_color("#333"), ColorSpace::srgb)});
  EXPECT_TRUE(near(grey.at(0, 0), {0.2F, 0.2F, 0.2F, 1}));
  EXPECT_EQ(grey.space(), ColorSpace::srgb);
}

Composition every_kind_of_layer() {
  std::mt19937 random(3);
  const auto share = [&] { return static_cast<float>(random() % 1001) / 1000; };
  const LayerImage image(random_pixels(60, 40, 1));
  Composition composition{.size = {1100, 50}};
  for (int i = 0; i < 140; ++i) {
    Layer layer{.color = {share(), share(), share(), share()},
                .at = {1.0F * (random() % 1100) - 30, 1.0F * (random() % 50) - 20},
                .mode = static_cast<LayerMode>(i % 7)};
    if (i % 5 < 3) layer.image = image;
    if (i % 5 == 2) layer.region = {3, 4, 30, 20};
    if (i % 5 == 3) layer.polygon = {{0, 0}, {200, 9}, {40, 33}};
    if (i % 3 == 0) layer.scale = {3 * share(), -2 * share()};
    if (i % 4 == 0) layer.rotation_degrees = 360 * share();
    composition.layers.push_back(layer);
  }
  return composition;
}

TEST(Compose, ThePictureIsTheSameOnAnyThreadsAndTarget) {
  const Composition composition = every_kind_of_layer();
  const Image one = compose(composition, {.threads = 1});
  EXPECT_TRUE(std::ranges::equal(compose(composition, {.threads = 5}).pixels(), one.pixels()));
  on_each_target([&] { EXPECT_TRUE(near(compose(composition), one, 1e-4F)); });
}

TEST(Compose, AWrongLayerIsNamedWithItsCause) {
  const auto error = [](Layer layer) { return error_of([&] { compose({.size = {4, 4}, .layers = {{}, layer}}); }); };
  EXPECT_EQ(error({.name = "hero", .opacity = 80}),
            "layers[1]: the opacity is 80, but must be at most 1 (in the layer \"hero\")");
  EXPECT_CONTAINS(error({.at = {NAN, 0}}), "layers[1]: the position is nan");
  EXPECT_CONTAINS(error({.image = quarters(), .region = {{1, 1, 2, 1}}}), "not inside the image, which is 2x2");
  EXPECT_CONTAINS(error({.blend = LayerBlend{"SrcAlfa One"}}), "did you mean \"SrcAlpha\"");
  EXPECT_CONTAINS(error_of([] { compose({.size = {4, 4}}, {.limits = {.pixels = 15}}); }), "limit of 15 pixels");
}

}  // namespace
}  // namespace sheer::test
