#include <pixman.h>
#include <rapidcheck.h>

#include <algorithm>

#include "base/color.h"
#include "layers/helpers.h"
#include "realtime/layers/compositor.h"
#include "sheer/texture.h"
#include "support/shared_data.h"
#include "support/targets.h"

namespace sheer::test::layer_blends {
namespace {

using enum LayerMode;

constexpr StraightRgba kHalfRed{1, 0, 0, 0.5F}, kHalfGreen{0, 1, 0, 0.5F}, kBlue{0, 0, 1, 1}, kWhite{1, 1, 1, 1};

Layer fill(StraightRgba color, LayerMode mode = normal) { return {.color = color, .mode = mode}; }
Layer raw(StraightRgba color, LayerBlend blend) { return {.color = color, .blend = std::move(blend)}; }

/// One pixel, which every target must agree on.
PremulRgba pixel(std::vector<Layer> layers, std::vector<Layer> before = {}, std::vector<Layer> after = {}) {
  const Composition composition{
      .size = {1, 1}, .before = std::move(before), .layers = std::move(layers), .after = std::move(after)};
  const PremulRgba result = compose(composition).at(0, 0);
  on_each_target([&] { EXPECT_TRUE(near(compose(composition).at(0, 0), result)); });
  return result;
}

TEST(Modes, NormalEqualsClassicBlendingAndThePublishedLayerDoesNot) {
  EXPECT_TRUE(near(pixel({fill(kHalfRed), fill(kHalfGreen), fill(kBlue)}), {0.5, 0.25, 0.25, 1}));
  EXPECT_TRUE(
      near(pixel({fill(kHalfRed, saturate), fill(kHalfGreen, saturate), fill(kBlue, saturate)}), {0.5, 0.5, 0, 1}));
  const LayerBlend published{"SrcAlphaSaturate One, One One"};
  EXPECT_TRUE(
      near(pixel({raw(kHalfRed, published), raw(kHalfGreen, published), raw(kBlue, published)}), {0.5, 0.5, 0, 1}));
}

TEST(Modes, AddIsDimmedByWhatIsInFrontAndHidesNothing) {
  EXPECT_TRUE(near(pixel({fill(kHalfRed), fill(kHalfGreen, add), fill(kBlue)}), {0.5, 0.25, 0.5, 1}));
  EXPECT_TRUE(near(pixel({fill(kHalfGreen, add)}), {0, 0.5, 0, 0}));
}

TEST(Modes, EraseFadesAGroupAsOne) {
  EXPECT_TRUE(near(pixel({fill({1, 0, 0, 1}), fill({0, 1, 0, 1}), fill({0, 0, 0, 0.75F}, erase), fill(kBlue)}),
                   {0.25, 0, 0.75, 1}));
}

TEST(Modes, AShadowFallsOnWhatIsThereAndSparesWhatFollows) {
  const Layer dark = fill({0, 0, 0, 0.5F}, shadow);
  EXPECT_TRUE(near(pixel({fill(kWhite), dark, fill(kBlue)}), {0.5, 0.5, 0.5, 1}));
  EXPECT_TRUE(near(pixel({dark, fill(kBlue)}), {0, 0, 1, 1}));
  EXPECT_TRUE(near(pixel({fill(kHalfGreen), fill(kHalfRed, shadow), fill(kBlue)}), {0.25, 0.25, 0.5, 1}));
}

TEST(Modes, ThePublishedShadowIsRightOnlyInBlack) {
  const LayerBlend published{"SrcAlpha OneMinusSrcAlpha, Zero One"};
  EXPECT_TRUE(near(pixel({fill(kHalfGreen), raw({0, 0, 0, 0.5F}, published), fill(kBlue)}), {0, 0.25, 0.5, 1}));
  EXPECT_TRUE(near(pixel({raw(kHalfRed, published), fill(kBlue)}), {0.5, 0, 1, 1}));
  EXPECT_TRUE(near(pixel({fill(kHalfRed, shadow), fill(kBlue)}), {0, 0, 1, 1}));
}

TEST(Modes, GlowLightsOnlyWhatIsThere) {
  EXPECT_TRUE(near(pixel({fill(kHalfGreen), fill(kHalfRed, glow)}), {0.25, 0.5, 0, 0.5}));
  EXPECT_TRUE(near(pixel({fill(kHalfRed, glow), fill(kBlue)}), {0, 0, 1, 1}));
}

TEST(Modes, OverAndTheForwardPassesDrawOnTop) {
  EXPECT_TRUE(near(pixel({fill(kBlue), fill(kHalfRed, LayerMode::over)}), {0.5, 0, 0.5, 1}));
  EXPECT_TRUE(near(pixel({fill(kBlue)}, {fill(kHalfGreen), fill(kHalfRed)}), {0.5, 0.25, 0.25, 1}));
  EXPECT_TRUE(near(pixel({fill(kBlue)}, {}, {fill(kHalfGreen), fill(kHalfRed, add)}), {0.5, 0.5, 0.5, 1}));
  EXPECT_TRUE(near(pixel({fill(kWhite)}, {}, {raw({0.5F, 0.25F, 1, 1}, {"DstColor Zero"})}), {0.5, 0.25, 1, 1}));
}

TEST(Modes, AlphaIsClampedAfterEachDraw) {
  const Layer most = fill({1, 0, 0, 0.75F}, saturate);
  EXPECT_TRUE(near(pixel({most, most, fill({0, 0, 0, 0.5F}, erase), fill(kBlue)}), {0.5, 0, 0.5, 1}));
  EXPECT_TRUE(near(pixel({raw(kWhite, {"Zero One, One One", "Add, RevSub"}), fill(kBlue)}), {0, 0, 1, 1}));
}

TEST(Modes, ASpotlightsHolesMayOverlap) {
  const auto hole = [](float x) { return Layer{.at = {x, 0}, .size = Vec2{2, 1}, .mode = erase}; };
  const Image image = compose({.size = {4, 1}, .layers = {fill({0, 0, 0, 0.75F}), hole(0), hole(1), fill(kWhite)}});
  for (int x = 0; x < 3; ++x) EXPECT_TRUE(near(image.at(x, 0), {1, 1, 1, 1}));
  EXPECT_TRUE(near(image.at(3, 0), {0.25, 0.25, 0.25, 1}));
}

TEST(RawState, EveryFactorAndOperationIsAsDefined) {
  const StraightRgba source{0.8F, 0, 0, 0.3F}, constant{0.15F, 0, 0, 0.45F};
  const Layer target = raw({0.4F, 0, 0, 0.9F}, {"One Zero"});
  struct Factor {
    std::string name;
    float color, alpha;
  };
  std::vector<Factor> factors{{"SrcColor", 0.8F, 0.3F},        {"SrcAlpha", 0.3F, 0.3F},
                              {"DstColor", 0.4F, 0.9F},        {"DstAlpha", 0.9F, 0.9F},
                              {"ConstantColor", 0.15F, 0.45F}, {"ConstantAlpha", 0.45F, 0.45F}};
  for (const Factor& plain : std::vector(factors))
    factors.push_back({"OneMinus" + plain.name, 1 - plain.color, 1 - plain.alpha});
  factors.insert(factors.end(), {{"GL_ZERO", 0, 0}, {"D3DBLEND_ONE", 1, 1}, {"SrcAlphaSaturate", 0.1F, 1}});
  for (const auto& [name, color, alpha] : factors) {
    EXPECT_TRUE(
        near(pixel({target, raw(source, {name + " Zero", "Add", constant})}), {0.8F * color, 0, 0, 0.3F * alpha}))
        << name;
    EXPECT_TRUE(
        near(pixel({target, raw(source, {"Zero " + name, "Add", constant})}), {0.4F * color, 0, 0, 0.9F * alpha}))
        << name;
  }
  EXPECT_TRUE(near(pixel({target, raw(source, {"One One", "Sub, RevSub"})}), {0.4F, 0, 0, 0.6F}));
  EXPECT_TRUE(near(pixel({target, raw(source, {"Zero Zero", "Max, Min"})}), {0.8F, 0, 0, 0.3F}));
  EXPECT_TRUE(near(pixel({raw(source, {"One Zero", "Add", {}, true})}), {0.24F, 0, 0, 0.3F}));
}

TEST(RawState, ABlendThatIgnoresAlphaStopsAtPixelCentres) {
  Layer multiply = raw({0.5F, 0.5F, 0.5F, 1}, {"DstColor Zero, Zero One"});
  multiply.at = {0.7F, 0};
  multiply.size = {1, 1};
  const Image image = compose({.size = {3, 1}, .layers = {fill(kWhite), multiply}});
  EXPECT_TRUE(near(image.at(0, 0), {1, 1, 1, 1}));
  EXPECT_TRUE(near(image.at(1, 0), {0.5, 0.5, 0.5, 1}));
}

/// The black rim of an additive sprite with no alpha, then its bright spot, in front of blue.
Image additive_sprite_over_blue(const Pixels& sprite, const LayerBlend& blend) {
  return compose({.size = {2, 1}, .before = {{.image = LayerImage(sprite), .blend = blend}}, .layers = {fill(kBlue)}});
}

TEST(DarkBox, OnlyConvertingTheTextureMendsIt) {
  const Pixels sprite{2, 1, Bytes{0, 0, 0, 255, 153, 51, 0, 255}};
  const LayerBlend additive{"SrcAlpha One, One One"}, published{"SrcAlpha One, OneMinusDstAlpha One"};
  EXPECT_TRUE(near(additive_sprite_over_blue(sprite, additive).at(0, 0), {0, 0, 0, 1}));
  EXPECT_TRUE(near(additive_sprite_over_blue(sprite, published).at(0, 0), {0, 0, 0, 1}));
  const Image mended = additive_sprite_over_blue(texture_from_additive(sprite), additive);
  EXPECT_TRUE(near(mended.at(0, 0), {0, 0, 1, 1}));
  EXPECT_TRUE(near(mended.at(1, 0), {0.6F, 0.2F, 0.4F, 1}));
}

TEST(DarkBox, ThePublishedBlendStateKeepsFaintSpritesFromAddingUpToOpaque) {
  const Layer summed = raw({0, 0, 0, 0.5F}, {"SrcAlpha One, One One"});
  const Layer published = raw({0, 0, 0, 0.5F}, {"SrcAlpha One, OneMinusDstAlpha One"});
  EXPECT_TRUE(near(pixel({fill(kBlue)}, {summed, summed}), {0, 0, 0, 1}));
  EXPECT_TRUE(near(pixel({fill(kBlue)}, {published, published}), {0, 0, 0.25, 1}));
}

TEST(Precision, TwoHundredFaintLayersDoNotBand) {
  Bytes ramp;
  for (int x = 0; x < 256; ++x) {
    for (const int sample : {x, 255, 0, 1}) ramp.push_back(sample);
  }
  const Image image =
      compose({.size = {256, 1}, .layers = std::vector(200, Layer{.image = LayerImage({256, 1, ramp})})});
  const auto alpha = static_cast<float>(1 - std::pow(254.0 / 255, 200));
  for (int x = 0; x < 256; ++x) EXPECT_TRUE(near(image.at(x, 0), {alpha * x / 255, alpha, 0, alpha}));
}

TEST(Skipping, HiddenLayersCostNothingUntilAnEraseOpensThem) {
  on_each_target([] {
    Composition composition{.size = {251, 40}, .layers = std::vector(50, fill({1, 0, 0, 1}))};
    Image image(251, 40);
    EXPECT_LE(layers::compose_on_cpu(composition, image), 256U * 40);
    composition.layers.push_back({.at = {130, 20}, .size = Vec2{1, 1}, .mode = erase});
    composition.layers.push_back(fill(kBlue));
    EXPECT_LE(layers::compose_on_cpu(composition, image), 256U * 40 + 2 * 16);  // a vector for each of the two
    EXPECT_TRUE(near(image.at(130, 20), {0, 0, 1, 1}));
    EXPECT_TRUE(near(image.at(131, 20), {1, 0, 0, 1}));
  });
}

TEST(Skipping, AnOpaqueSpriteGivesAlphaOneExactlyWhateverIsInFront) {
  const LayerImage veil(random_pixels(100, 40, 1)), opaque({100, 40, Bytes(4 * 100 * 40, 255)});
  on_each_target([&] {
    for (const StraightRgba tint : {kWhite, {0.3F, 0.3F, 0.3F, 1}, {0.9F, 0.1F, 0, 1}, {0, 0, 0, 1}}) {
      Composition composition{.size = {100, 40}, .layers = {{.image = veil, .opacity = 0.77F}}};
      composition.layers.resize(20, {.image = opaque, .color = tint});
      Image image(100, 40);
      EXPECT_LE(layers::compose_on_cpu(composition, image), 2 * 112U * 40);  // two layers, in whole vectors
      EXPECT_TRUE(std::ranges::all_of(image.pixels(), [](PremulRgba pixel) { return pixel.a == 1; }));
    }
  });
}

TEST(Sprites, TheFastPathEqualsThePlainOneAtEveryWidthAndOffset) {
  for (int width = 1; width <= 35; ++width) {
    const Pixels pixels = random_pixels(width, width % 5 == 1 ? 40 : 1 + width % 4, width);
    Composition fast{.size = {140 + width % 2, 36}};
    for (int i = 0; i < 18; ++i) {
      fast.layers.push_back({.image = LayerImage(pixels), .opacity = 0.9F, .at = {9.0F * i - 10, 1.0F * i - 1}});
      if (i % 3 == 0) fast.layers.back().region = {width / 2, 0, (width + 2) / 3, 1};
    }
    Composition plain = fast;
    for (Layer& layer : plain.layers) layer.image = LayerImage(to_image(pixels, ColorSpace::srgb));
    on_each_target([&] { EXPECT_TRUE(near(compose(fast), compose(plain))) << width; });
  }
}

/// Back to front, a pixel at a time, for a layer on whole pixels.
void blend_classically(const Layer& layer, const Pixels& pixels, ColorSpace space, Image& target) {
  const auto& samples = std::get<Bytes>(pixels.samples);
  for (int i = 0; i < pixels.width * pixels.height; ++i) {
    const int x = static_cast<int>(layer.at[0]) + i % pixels.width,
              y = static_cast<int>(layer.at[1]) + i / pixels.width;
    if (x < 0 || y < 0 || x >= target.width() || y >= target.height()) continue;
    const auto sample = [&](int channel) { return layer.image ? samples[4 * i + channel] / 255.0F : 1; };
    const StraightRgba texel = convert({sample(0), sample(1), sample(2), sample(3)}, ColorSpace::srgb, space);
    PremulRgba source = premultiply({texel.r * layer.color.r, texel.g * layer.color.g, texel.b * layer.color.b,
                                     texel.a * layer.color.a * layer.opacity});
    if (layer.mode == add) source.a = 0;
    target.at(x, y) = sheer::over(source, target.at(x, y));
  }
}

TEST(Property, AnyStackOfNormalAndAdditiveLayersEqualsClassicBlending) {
  const auto property = [] {
    const auto number = [](int min, int max) {
      return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(min, max + 1));
    };
    const auto share = [&] { return std::min(number(0, 150), 100) / 100.0F; };
    Composition composition{.size = {number(1, 150), number(1, 24)},
                            .color_space = static_cast<ColorSpace>(number(0, 1))};
    Image classic(composition.size.width, composition.size.height);
    for (int count = number(0, 16); count > 0; --count) {
      const Pixels pixels = random_pixels(number(1, 160), number(1, 30), number(0, 999));
      Layer layer{.color = {share(), share(), share(), share()},
                  .opacity = share(),
                  .at = {1.0F * number(-40, 100), 1.0F * number(-10, 16)},
                  .size = Vec2{1.0F * pixels.width, 1.0F * pixels.height},
                  .mode = number(0, 3) == 0 ? add : normal};
      if (number(0, 1) == 0) layer.image = LayerImage(pixels);
      blend_classically(layer, pixels, composition.color_space, classic);
      composition.layers.insert(composition.layers.begin(), layer);
    }
    bool equal = true;
    on_each_target([&] { equal &= near(compose(composition), classic); });
    RC_ASSERT(equal);
  };
  rc::detail::TestParams parameters;
  parameters.seed = 4;
  parameters.maxSuccess = 60;
  const auto result = rc::detail::checkTestable(property, rc::detail::TestMetadata(), parameters);
  std::ostringstream report;
  rc::detail::printResultMessage(result, report);
  EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << report.str();
}

void blend_with_pixman(const Layer& layer, const Pixels& pixels, pixman_image_t* target) {
  const auto& samples = std::get<Bytes>(pixels.samples);
  std::vector<std::uint32_t> words;
  for (std::size_t i = 0; i < samples.size(); i += 4) {
    std::uint32_t word = layer.mode == add ? 0 : samples[i + 3];
    for (std::size_t c = 0; c < 3; ++c)
      word = word << 8 | std::lround(layer.color.r * samples[i + c] * samples[i + 3] / 255);
    words.push_back(word);
  }
  pixman_image_t* image =
      pixman_image_create_bits(PIXMAN_a8r8g8b8, pixels.width, pixels.height, words.data(), 4 * pixels.width);
  pixman_image_composite32(PIXMAN_OP_OVER, image, nullptr, target, 0, 0, 0, 0, static_cast<int>(layer.at[0]),
                           static_cast<int>(layer.at[1]), pixels.width, pixels.height);
  pixman_image_unref(image);
}

/// Each of pixman's draws rounds twice, by up to half a step; what lies in front then dims that error.
void expect_pixman_agrees(std::vector<std::filesystem::path> files) {
  constexpr int kWidth = 320, kHeight = 200;
  std::erase_if(files, [](const auto& file) { return file.extension() != ".png"; });
  ASSERT_GT(files.size(), 5U);
  std::ranges::sort(files);
  std::mt19937 random(1);
  std::vector<std::uint32_t> words(kWidth * kHeight);
  pixman_image_t* target = pixman_image_create_bits(PIXMAN_a8r8g8b8, kWidth, kHeight, words.data(), 4 * kWidth);
  Composition composition{.size = {kWidth, kHeight}};
  for (std::size_t i = 0; i < files.size(); ++i) {
    const Pixels pixels = load_pixels(files[i]);
    const bool additive = i == files.size() / 2;
    const float tint = additive ? 0.25F : 0.75F;  // so that the sum cannot clip
    const Layer layer{.image = LayerImage(pixels),
                      .color = {tint, tint, tint, 1},
                      .at = {1.0F * (random() % kWidth) - std::floor(pixels.width / 2.0F),
                             1.0F * (random() % kHeight) - std::floor(pixels.height / 2.0F)},
                      .mode = additive ? add : normal};
    blend_with_pixman(layer, pixels, target);
    composition.layers.insert(composition.layers.begin(), layer);
  }
  pixman_image_unref(target);
  const Image image = compose(composition);
  double sum = 0, worst = 0;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const auto [r, g, b, a] = image.pixels()[i];
    for (const auto& [ours, shift] : {std::pair{a, 24}, {r, 16}, {g, 8}, {b, 0}}) {
      const double error = std::abs(255.0 * ours - (words[i] >> shift & 0xff));
      sum += error;
      worst = std::max(worst, error);
    }
  }
  EXPECT_LT(worst, std::sqrt(files.size()));
  EXPECT_LT(sum / (4 * kWidth * kHeight), 0.5);
}

std::vector<std::filesystem::path> files_under(const std::filesystem::path& folder) {
  return {std::filesystem::recursive_directory_iterator(folder), {}};
}

TEST(Pixman, AgreesOnTheExamplesArt) { expect_pixman_agrees(files_under("examples/layers/art")); }

TEST(Pixman, AgreesOnRealSprites) {
  SHEER_NEEDS_SHARED_DATA();
  expect_pixman_agrees(files_under(shared_data() / "sprites"));
}

}  // namespace
}  // namespace sheer::test::layer_blends
