#include "sheer/texture.h"

#include <algorithm>
#include <functional>

#include "layers/helpers.h"

namespace sheer::test {
namespace {

using Words = std::vector<std::uint16_t>;
using Kind = TextureFinding::Kind;
using Texel = std::array<int, 4>;

constexpr TextureOptions kLinear{.color_space = ColorSpace::linear};

const Bytes& bytes(const Pixels& pixels) { return std::get<Bytes>(pixels.samples); }

Pixels painted(int width, int height, const std::function<Texel(int, int)>& paint) {
  Bytes samples;
  for (int i = 0; i < width * height; ++i) {
    for (const int sample : paint(i % width, i / width)) samples.push_back(sample);
  }
  return {width, height, std::move(samples)};
}

Pixels every_color_and_alpha() {
  return painted(256, 255, [](int x, int y) { return Texel{x, 255 - x, x / 2, y + 1}; });
}

double linear(int sample) {
  return sample <= 10 ? sample / 255.0 / 12.92 : std::pow((sample / 255.0 + 0.055) / 1.055, 2.4);
}

TEST(Premultiply, WritesSixteenBitsInTheEnginesSpace) {
  const Pixels texel{1, 1, Bytes{255, 100, 0, 51}};
  EXPECT_EQ(std::get<Words>(premultiply_texture(texel).samples), (Words{13107, 5140, 0, 13107}));
  EXPECT_EQ(bytes(premultiply_texture(texel, {ColorSpace::linear, 8})), (Bytes{124, 44, 0, 51}));
}

TEST(Premultiply, SixteenBitsLoseNothingWhereEightMergeColors) {
  const Pixels straight = every_color_and_alpha();
  EXPECT_TRUE(bytes(unpremultiply_texture(premultiply_texture(straight), {.bit_depth = 8})) == bytes(straight));
  EXPECT_TRUE(bytes(unpremultiply_texture(premultiply_texture(straight, kLinear), {ColorSpace::linear, 8})) ==
              bytes(straight));
  EXPECT_EQ(bytes(premultiply_texture({2, 1, Bytes{200, 0, 0, 10, 210, 0, 0, 10}}, {.bit_depth = 8})),
            (Bytes{8, 0, 0, 10, 8, 0, 0, 10}));
}

TEST(Unpremultiply, RaisesAlphaUnderAddedLight) {
  EXPECT_EQ(bytes(unpremultiply_texture({2, 1, Bytes{102, 34, 0, 0, 0, 0, 0, 0}})),
            (Bytes{255, 85, 0, 102, 0, 0, 0, 0}));
  EXPECT_EQ(bytes(unpremultiply_texture({1, 1, std::vector<float>{0.2F, 0, 0, 0.2F}}, {.bit_depth = 8})),
            (Bytes{255, 0, 0, 51}));
}

TEST(FromAdditive, AlphaIsTheBrightestChannelAndNotTheMean) {
  EXPECT_EQ(bytes(texture_from_additive({3, 1, Bytes{255, 0, 0, 255, 102, 34, 0, 255, 255, 85, 0, 102}})),
            (Bytes{255, 0, 0, 255, 255, 85, 0, 102, 255, 85, 0, 102}));
  EXPECT_EQ(bytes(texture_from_additive({1, 1, Bytes{128, 0, 0, 255}}, kLinear)), (Bytes{255, 0, 0, 55}));
}

TEST(FromAdditive, OldAndNewLookTheSameOnBlack) {
  const Pixels old = every_color_and_alpha();
  for (const ColorSpace space : {ColorSpace::srgb, ColorSpace::linear}) {
    const Bytes before = bytes(old), after = bytes(texture_from_additive(old, {.color_space = space}));
    const auto on_black = [space](const Bytes& samples, std::size_t i) {
      if (space == ColorSpace::srgb) return samples[i] * samples[i | 3] / 255.0;
      const double light = linear(samples[i]) * samples[i | 3] / 255;
      return 255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * std::pow(light, 1 / 2.4) - 0.055);
    };
    double worst = 0;
    for (std::size_t i = 0; i < before.size(); ++i) {
      if (i % 4 != 3) worst = std::max(worst, std::abs(on_black(before, i) - on_black(after, i)));
    }
    EXPECT_LE(worst, 1);
  }
}

TEST(Bleed, EveryClearTexelTakesTheNearestVisibleColor) {
  std::mt19937 random(1);
  for (const auto& [width, height, one_in] :
       {std::array{1, 9, 4}, {9, 1, 4}, {40, 31, 3}, {57, 40, 60}, {200, 23, 1500}}) {
    // A visible texel's colour is its position.
    std::vector<std::pair<int, int>> visible;
    const Pixels before = painted(width, height, [&, rarity = one_in](int x, int y) {
      if (random() % rarity != 0 && x + y > 0) return Texel{255, 255, 255, 0};
      visible.emplace_back(x, y);
      return Texel{x, y, 0, 1 + x};
    });
    const Bytes after = bytes(bleed_texture(before));
    for (int i = 0; i < width * height; ++i) {
      const auto distance = [x = i % width, y = i / width](std::pair<int, int> to) {
        return (to.first - x) * (to.first - x) + (to.second - y) * (to.second - y);
      };
      ASSERT_EQ(distance({after[4 * i], after[4 * i + 1]}), distance(std::ranges::min(visible, {}, distance))) << i;
      ASSERT_EQ(after[4 * i + 3], bytes(before)[4 * i + 3]);
    }
  }
}

TEST(Bleed, KeepsSixteenBitsAndAWhollyClearTexture) {
  EXPECT_EQ(std::get<Words>(bleed_texture({2, 1, Words{0, 0, 0, 0, 1000, 2, 3, 1}}).samples),
            (Words{1000, 2, 3, 0, 1000, 2, 3, 1}));
  EXPECT_EQ(bytes(bleed_texture({1, 2, Bytes{1, 2, 3, 0, 4, 5, 6, 0}})), (Bytes{1, 2, 3, 0, 4, 5, 6, 0}));
}

TEST(Mips, AreFilteredPremultipliedInLinearLight) {
  EXPECT_EQ(bytes(make_mips({2, 1, Bytes{255, 0, 0, 255, 0, 255, 0, 0}})[1]), (Bytes{255, 0, 0, 128}));
  const Pixels black_and_white{2, 1, Bytes{0, 0, 0, 255, 255, 255, 255, 255}};
  EXPECT_EQ(bytes(make_mips(black_and_white)[1]), (Bytes{188, 188, 188, 255}));
  EXPECT_EQ(bytes(make_mips(black_and_white, {.color_space = ColorSpace::srgb})[1]), (Bytes{128, 128, 128, 255}));
}

TEST(Mips, OddSidesDropNoTexel) {
  const std::vector<Pixels> levels = make_mips(painted(5, 3, [](int x, int) {
    return Texel{9, 9, 9, x == 4 ? 255 : 0};
  }));
  ASSERT_EQ(levels.size(), 3U);
  EXPECT_EQ(bytes(levels[1]), (Bytes{9, 9, 9, 0, 9, 9, 9, 102}));
  EXPECT_EQ(bytes(levels[2]), (Bytes{9, 9, 9, 51}));
}

/// Strokes one texel wide, which blur to one alpha all over, and random specks.
std::vector<Pixels> cut_outs() {
  std::mt19937 random(1);
  return {painted(128, 128,
                  [](int x, int) {
                    return Texel{0, 150, 0, x % 4 == 0 ? 255 : 0};
                  }),
          painted(100, 75, [&](int, int) {
            return Texel{0, 150, 0, random() % 5 == 0 ? 250 : 0};
          })};
}

double passing(const Pixels& pixels, double cutoff) {
  int count = 0;
  for (std::size_t i = 3; i < bytes(pixels).size(); i += 4) count += bytes(pixels)[i] / 255.0 >= cutoff ? 1 : 0;
  return static_cast<double>(count) / (pixels.width * pixels.height);
}

TEST(Mips, WithACutoffEachLevelKeepsItsCoverage) {
  for (const Pixels& texture : cut_outs()) {
    EXPECT_LT(passing(make_mips(texture)[3], 0.5), 0.01);
    for (const double cutoff : {0.2, 0.5, 0.9}) {
      for (const Pixels& level : make_mips(texture, {.cutoff = cutoff})) {
        EXPECT_NEAR(passing(level, cutoff), passing(texture, cutoff), 0.501 / (level.width * level.height));
      }
    }
  }
}

std::vector<Kind> kinds(const Pixels& texture, const TextureOptions& options = {}) {
  std::vector<Kind> found;
  for (const TextureFinding& finding : check_texture(texture, options)) found.push_back(finding.kind);
  return found;
}

/// 1 inside, falling to 0 over `softness` texels, 24 from the centre of a 64x64 texture.
double disc(int x, int y, double softness) {
  return std::clamp((24 - std::hypot(x - 32, y - 32)) / softness, 0.0, 1.0);
}

Pixels orange_disc(double softness) {
  return painted(64, 64, [=](int x, int y) {
    const int alpha = static_cast<int>(255 * disc(x, y, softness));
    return alpha > 0 ? Texel{250, 120, 0, alpha} : Texel{};
  });
}

TEST(Check, FindsEachFaultAndItsRemedyClearsIt) {
  const std::vector<Kind> none;
  EXPECT_EQ(kinds(orange_disc(1)), std::vector{Kind::fringe});
  EXPECT_EQ(check_texture(orange_disc(1))[0].remedy, "bleed");
  EXPECT_EQ(kinds(bleed_texture(orange_disc(1))), none);

  for (const double softness : {1, 20}) {
    EXPECT_EQ(kinds(premultiply_texture(orange_disc(softness), {.bit_depth = 8})), std::vector{Kind::premultiplied});
  }
  EXPECT_EQ(check_texture(premultiply_texture(orange_disc(20), kLinear), kLinear).at(0).remedy,
            "unpremultiply --color-space linear");
  EXPECT_EQ(kinds(unpremultiply_texture(premultiply_texture(orange_disc(20)))), none);

  const Pixels spot = painted(64, 64, [](int x, int y) {
    return Texel{static_cast<int>(255 * disc(x, y, 20)), 0, 0, 255};
  });
  EXPECT_EQ(kinds(spot), std::vector{Kind::dark_box});
  EXPECT_EQ(kinds(texture_from_additive(spot)), none);

  EXPECT_EQ(kinds(cut_outs()[0]), std::vector{Kind::thinning});
  EXPECT_EQ(check_texture(cut_outs()[1], {.cutoff = 0.7F}).at(0).remedy, "mips --cutoff 0.7");
}

TEST(Check, LeavesSoundTexturesAlone) {
  const auto black_shadow = [](int x, int y) { return Texel{0, 0, 0, static_cast<int>(200 * disc(x, y, 20))}; };
  const auto button_with_shadow = [&](int x, int y) {
    return disc(x, y, 12) == 1 ? Texel{90, 200, 250, 255} : black_shadow(x, y);
  };
  EXPECT_TRUE(kinds(painted(64, 64, black_shadow)).empty());
  EXPECT_TRUE(kinds(painted(64, 64, button_with_shadow)).empty());
  EXPECT_TRUE(kinds(painted(64, 64, [](int, int) { return Texel{40, 40, 60, 128}; })).empty());
  EXPECT_TRUE(kinds(painted(64, 64, [](int x, int y) { return Texel{4 * x, 4 * y, 0, 255}; })).empty());
}

TEST(TextureTools, RefuseWhatMakesNoSense) {
  EXPECT_CONTAINS(error_of([] { bleed_texture({2, 2, Bytes(4)}); }), "4 samples do not make 2x2");
  EXPECT_CONTAINS(error_of([] { make_mips({}); }), "cannot be 0x0");
  EXPECT_CONTAINS(error_of([] { make_mips(orange_disc(1), {.cutoff = 128}); }), "not 128");
  EXPECT_CONTAINS(error_of([] { premultiply_texture(orange_disc(1), {.bit_depth = 12}); }), "not 12");
}

}  // namespace
}  // namespace sheer::test
