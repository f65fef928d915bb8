#include <gmock/gmock.h>

#include <cmath>
#include <glm/glm.hpp>
#include <limits>
#include <random>

#include "base/color.h"
#include "renderer/texture/sample.h"
#include "support/targets.h"

namespace sheer::texture {
namespace {

using Bytes = std::vector<std::uint8_t>;

template <class Texel>
Bitmap paint(int width, int height, const Texel& texel) {
  Bytes bytes;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const std::array<int, 4> value = texel(x, y);
      bytes.insert(bytes.end(), value.begin(), value.end());
    }
  }
  return {width, height, bytes};
}

Bitmap noise(int width, int height) {
  std::minstd_rand random(width * 1000 + height);
  const auto byte = [&] { return static_cast<int>(random() >> 8 & 255); };
  return paint(width, height, [&](int, int) { return std::array{byte(), byte(), byte(), byte()}; });
}

/// Hard edges at several scales and angles, as a painted texture has.
Bitmap pattern(int side) {
  return paint(side, side, [](int x, int y) {
    return std::array{(x / 5 + y / 7) % 2 * 255, (x + 2 * y) / 23 % 2 * 255, (x * x + y * y) / 900 % 2 * 255,
                      255 - (x / 17 + y / 13) % 2 * 200};
  });
}

int wrapped(int index, int size, Wrap wrap) {
  if (wrap == Wrap::clamp) return std::clamp(index, 0, size - 1);
  const int period = wrap == Wrap::repeat ? size : 2 * size, at = (index % period + period) % period;
  return at < size ? at : period - 1 - at;
}

/// The texture by its definition.
class Reference {
 public:
  Reference(const Bitmap& bitmap, const MipmapOptions& options)
      : size_(bitmap.width, bitmap.height), options_(options) {
    const auto& bytes = std::get<Bytes>(bitmap.samples);
    for (std::size_t i = 0; i < bytes.size(); ++i) {
      const float value = bytes[i] / 255.0F, weight = options.weighting == Weighting::alpha ? bytes[i | 3] / 255.0F : 1;
      values_.push_back(i % 4 == 3 ? value
                                   : weight * (options.encoding == Encoding::linear ? linear_from_srgb(value) : value));
    }
  }

  const float* texel(int x, int y) const {
    return &values_[4 * (wrapped(y, size_.y, options_.wrap_v) * size_.x + wrapped(x, size_.x, options_.wrap_u))];
  }

  /// The mean of the bilinear texture over a parallelogram, in texels.
  glm::vec4 box(glm::vec2 centre, glm::vec2 a, glm::vec2 b) const {
    const int across = 3 + static_cast<int>(1.5F * glm::length(a)), down = 3 + static_cast<int>(1.5F * glm::length(b));
    float sum[4]{};
    for (int k = 0; k < across * down; ++k) {
      const int column = k % across, row = k / across;
      const float s = (column + 0.5F) / across - 0.5F, t = (row + 0.5F) / down - 0.5F;
      const float x = centre.x + s * a.x + t * b.x - 0.5F, y = centre.y + s * a.y + t * b.y - 0.5F;
      const int left = static_cast<int>(std::floor(x)), top = static_cast<int>(std::floor(y));
      for (int corner = 0; corner < 4; ++corner) {
        const float weight = (corner % 2 != 0 ? x - left : 1 - x + left) * (corner / 2 != 0 ? y - top : 1 - y + top);
        const float* value = texel(left + corner % 2, top + corner / 2);
        for (int c = 0; c < 4; ++c) sum[c] += weight * value[c];
      }
    }
    return glm::vec4(sum[0], sum[1], sum[2], sum[3]) / static_cast<float>(across * down);
  }

 private:
  glm::ivec2 size_;
  MipmapOptions options_;
  std::vector<float> values_;
};

void put(Footprints& to, int i, glm::vec2 size, glm::vec2 centre, glm::vec2 a, glm::vec2 b) {
  to.u[i] = centre.x / size.x, to.v[i] = centre.y / size.y;
  to.du_dx[i] = a.x / size.x, to.dv_dx[i] = a.y / size.y, to.du_dy[i] = b.x / size.x, to.dv_dy[i] = b.y / size.y;
}

glm::vec4 at(const Texels& texels, int i) { return {texels.r[i], texels.g[i], texels.b[i], texels.a[i]}; }

/// Of a square with that side, in texels.
glm::vec4 sample_one(const Mipmap& mipmap, glm::vec2 centre, float side, Filter filter = {}) {
  Footprints footprints{};
  put(footprints, 0, {mipmap.levels()[0].width, mipmap.levels()[0].height}, centre, {side, 0}, {0, side});
  Texels texels;
  sample(mipmap, filter, footprints, 1, texels);
  return at(texels, 0);
}

float distance(glm::vec4 a, glm::vec4 b) {
  const glm::vec4 d = glm::abs(a - b);
  return std::isnan(d.x + d.y + d.z + d.w) ? 1e9F : std::max({d.x, d.y, d.z, d.w});
}

TEST(Mipmap, EachLevelIsTheMeanByAreaOfTheOneBefore) {
  for (const auto& [width, height] : {std::pair{1, 1}, {2, 1}, {1, 7}, {16, 16}, {19, 6}, {35, 21}, {70, 3}}) {
    const Bitmap bitmap = noise(width, height);
    const MipmapOptions options{.weighting = Weighting::alpha};
    const Reference reference(bitmap, options);
    test::on_each_target([&, width = width, height = height] {
      const Mipmap mipmap(TextureImage{bitmap}, options);
      for (int i = 0; i < width * height; ++i) {
        const float* t = reference.texel(i % width, i / width);
        ASSERT_LT(distance(mipmap.texel(0, i % width, i / width), {t[0], t[1], t[2], t[3]}), 5e-5F);
      }
      for (std::size_t n = 1; n < mipmap.levels().size(); ++n) {
        const Mipmap::Level from = mipmap.levels()[n - 1], to = mipmap.levels()[n];
        ASSERT_EQ(to.width, std::max(1, from.width / 2));
        // Cut both levels into the same small cells.
        for (int i = 0; i < to.width * to.height; ++i) {
          glm::dvec4 sum(0);
          for (int k = 0; k < from.width * from.height; ++k) {
            sum += mipmap.texel(n - 1, (i % to.width * from.width + k % from.width) / to.width,
                                (i / to.width * from.height + k / from.width) / to.height);
          }
          ASSERT_LT(distance(mipmap.texel(n, i % to.width, i / to.width), sum / (1.0 * from.width * from.height)),
                    4e-5F)
              << width << "x" << height << ", level " << n;
        }
      }
    });
  }
}

/// The greatest difference between two mipmaps, borders included. `whole` may have `skipped` more levels.
float distance(const Mipmap& part, const Mipmap& whole, int skipped) {
  EXPECT_EQ(part.levels().size() + skipped, whole.levels().size());
  float greatest = 0;
  for (int n = 0; n < std::ssize(part.levels()); ++n) {
    for (int y = -1; y <= part.levels()[n].height; ++y) {
      for (int x = -1; x <= part.levels()[n].width; ++x)
        greatest = std::max(greatest, distance(part.texel(n, x, y), whole.texel(n + skipped, x, y)));
    }
  }
  return greatest;
}

TEST(Mipmap, LeavingOutTheLargestSizesChangesNoOther) {
  for (const auto& [width, height] : {std::pair{64, 32}, {77, 45}, {2, 90}}) {
    for (const Weighting weighting : {Weighting::equal, Weighting::alpha, Weighting::passing}) {
      const TextureImage image(noise(width, height));
      MipmapOptions options{.weighting = weighting, .cutoff = 0.5F, .wrap_u = Wrap::clamp};
      const Mipmap whole(image, options);
      for (options.halvings = 1; options.halvings <= 3; ++options.halvings)
        EXPECT_EQ(distance(Mipmap(image, options), whole, options.halvings), 0) << width;
    }
  }
}

TEST(Mipmap, ALargeTextureInBytesIsWithinAStepOfItsTwinInWords) {
  const Bitmap bytes = noise(523, 510);
  std::vector<std::uint16_t> words;
  for (const std::uint8_t byte : std::get<Bytes>(bytes.samples)) words.push_back(257 * byte);
  for (const Encoding encoding : {Encoding::linear, Encoding::data}) {
    const MipmapOptions options{.encoding = encoding, .wrap_v = Wrap::clamp};
    test::on_each_target([&] {
      const Mipmap narrow(TextureImage{bytes}, options), wide(TextureImage({523, 510, words}), options);
      EXPECT_EQ(narrow.format(), encoding == Encoding::data ? TexelFormat::bytes : TexelFormat::srgb_bytes);
      EXPECT_EQ(wide.format(), TexelFormat::words);
      // Half a step comes from rounding, and a seventh from the quick sRGB curve. sRGB's widest step is 2.3/255.
      EXPECT_LT(distance(narrow, wide, 0), encoding == Encoding::data ? 0.52F / 255 : 0.65F * 2.3F / 255);
    });
  }
}

TEST(Mipmap, TheDecoderHalvesOnlyWhatItCanHalveRightly) {
  std::vector<int> asked;
  const auto decode = [&](int halvings, const RowSink& sink) {
    asked.push_back(halvings);
    send_rows(noise(64 >> halvings, 64 >> halvings), sink);
  };
  const TextureImage of_numbers({.width = 64, .height = 64, .cheap_halvings = 2}, decode);
  const TextureImage of_light({.width = 64, .height = 64, .cheap_halvings = 2, .halves_color = true}, decode);
  EXPECT_EQ(Mipmap(of_numbers, {.encoding = Encoding::data, .halvings = 3}).levels()[0].width, 8);
  EXPECT_EQ(Mipmap(of_numbers, {.halvings = 3}).levels()[0].width, 8);
  EXPECT_EQ(Mipmap(of_light, {.halvings = 1}).levels()[0].width, 32);
  EXPECT_EQ(Mipmap(of_light, {.weighting = Weighting::alpha, .halvings = 1}).levels()[0].width, 32);
  EXPECT_EQ(asked, (std::vector{2, 0, 1, 0}));
}

TEST(Mipmap, IsConstantOnlyIfEveryTexelIsAlike) {
  const auto with_odd_texel = [](int odd_x, int odd_y) {
    return TextureImage(paint(9, 5, [=](int x, int y) {
      return std::array{255, 0, x == odd_x && y == odd_y ? 1 : 0, 255};
    }));
  };
  const Mipmap plain(with_odd_texel(-1, -1), {});
  EXPECT_TRUE(plain.constant());
  EXPECT_EQ(plain.mean(), glm::vec4(1, 0, 0, 1));
  EXPECT_EQ(plain.levels().size(), 1);
  for (int i = 0; i < 45; ++i) {
    const Mipmap mipmap(with_odd_texel(i % 9, i / 9), {.encoding = Encoding::data});
    EXPECT_FALSE(mipmap.constant()) << i;
    for (int k = 0; k < 45; ++k) ASSERT_NEAR(255 * mipmap.texel(0, k % 9, k / 9).b, k == i ? 1 : 0, 0.01) << i;
  }
}

TEST(Mipmap, SixteenBitAndFloatTexturesEqualTheirEightBitTwin) {
  const Bitmap narrow = noise(13, 9);
  const Reference linear(narrow, {.weighting = Weighting::alpha});
  std::vector<std::uint16_t> words;
  for (const std::uint8_t byte : std::get<Bytes>(narrow.samples)) words.push_back(byte * 257);
  const Bitmap wide{13, 9, words}, floats{13, 9, std::vector(linear.texel(0, 0), linear.texel(0, 0) + words.size())};
  test::on_each_target([&] {
    for (const Encoding encoding : {Encoding::linear, Encoding::srgb}) {
      const MipmapOptions options{.encoding = encoding, .weighting = Weighting::alpha};
      const Mipmap expected(TextureImage{narrow}, options), a(TextureImage{wide}, options),
          b(TextureImage{floats}, options);
      for (int i = 0; i < 13 * 9; ++i) {
        EXPECT_LT(distance(a.texel(0, i % 13, i / 13), expected.texel(0, i % 13, i / 13)), 2e-5F);
        EXPECT_LT(distance(b.texel(0, i % 13, i / 13), expected.texel(0, i % 13, i / 13)), 6e-5F);
      }
    }
  });
}

TEST(Mipmap, HiddenColourCountsOnlyIfAlphaDoesNot) {
  const Bitmap bitmap = paint(2, 2, [](int x, int) {
    return x == 0 ? std::array{255, 255, 0, 255} : std::array{0, 0, 255, 0};
  });
  const Mipmap weighted(TextureImage{bitmap}, {.weighting = Weighting::alpha}), equal(TextureImage{bitmap}, {});
  EXPECT_LT(distance(weighted.texel(1, 0, 0), {0.5, 0.5, 0, 0.5}), 1e-4F);
  EXPECT_LT(distance(equal.texel(1, 0, 0), glm::vec4(0.5)), 1e-4F);
}

TEST(Mipmap, AClearFloatTexelMayGiveLight) {
  std::vector<float> texels{0, 0, 0, 0, 0.3F * 0.7F, 0.7F, 0, 0.7F, 0.3F * 0.1F, 0.1F, 0, 0.1F, 0.3F, 1, 0, 1};
  const Bitmap plain{2, 2, texels};
  const Mipmap one(TextureImage{plain}, {.weighting = Weighting::alpha});
  EXPECT_LT(distance(one.texel(1, 0, 0), {0.3 * 0.45, 0.45, 0, 0.45}), 1e-4F);
  texels[2] = 0.4F;
  const Bitmap glowing{2, 2, texels};
  const Mipmap several(TextureImage{glowing}, {.weighting = Weighting::alpha});
  EXPECT_LT(distance(several.texel(1, 0, 0), {0.3 * 0.45, 0.45, 0.1, 0.45}), 1e-4F);
}

TEST(Mipmap, ACutOutHasTheColourOfWhatPasses) {
  const Bitmap bitmap = paint(8, 8, [](int x, int) {
    return x % 2 == 0 ? std::array{255, 0, 0, 140} : std::array{0, 255, 0, 120};
  });
  const glm::vec4 mean = Mipmap(TextureImage{bitmap}, {.weighting = Weighting::passing, .cutoff = 0.5F}).mean();
  EXPECT_GT(mean.r, 0.99F);
  EXPECT_LT(mean.g, 0.01F);
}

TEST(Mipmap, FloatsMayBeBrighterThanWhite) {
  const Bitmap bitmap{2, 1, std::vector<float>{3, 0, 0, 1, 1, 1, 0, 1}};
  EXPECT_LT(distance(sample_one(Mipmap(TextureImage{bitmap}, {}), {1, 0.5}, 0), {2, 0.5, 0, 1}), 1e-4F);
}

TEST(Sample, APointIsBilinearInEveryLayoutAndWrapMode) {
  for (const Bitmap& bitmap : {noise(1, 3), noise(11, 6), noise(301, 230), noise(520, 509)}) {
    for (const auto& [wrap_u, wrap_v] :
         {std::pair{Wrap::repeat, Wrap::clamp}, {Wrap::clamp, Wrap::mirror}, {Wrap::mirror, Wrap::repeat}}) {
      const MipmapOptions options{.encoding = wrap_u == Wrap::clamp ? Encoding::data : Encoding::linear,
                                  .weighting = wrap_u == Wrap::mirror ? Weighting::equal : Weighting::alpha,
                                  .wrap_u = wrap_u,
                                  .wrap_v = wrap_v};
      const Reference reference(bitmap, options);
      const glm::vec2 size(bitmap.width, bitmap.height);
      std::mt19937 random(1);
      std::uniform_real_distribution<float> unit(-1, 1);
      Footprints footprints;
      std::vector<glm::vec4> expected;
      for (int i = 0; i < kBatchSize; ++i) {
        // Half of them lie within a texel of a seam.
        const glm::vec2 anywhere = glm::vec2{unit(random), unit(random)} * 2.0F, jitter{unit(random), unit(random)};
        const glm::vec2 centre = (i < kBatchSize / 2 ? anywhere : glm::round(anywhere)) * size + jitter;
        put(footprints, i, size, centre, {0, 0}, {0, 0});
        expected.push_back(reference.box(centre, {0, 0}, {0, 0}));
      }
      test::on_each_target([&] {
        Texels texels;
        const Mipmap mipmap(TextureImage{bitmap}, options);
        sample(mipmap, {}, footprints, kBatchSize, texels);
        // The quick sRGB curve is up to 8e-4 off, which is under a seventh of an 8-bit step there.
        const float bound = mipmap.format() == TexelFormat::srgb_bytes ? 1e-3F : 2e-4F;
        for (int i = 0; i < kBatchSize; ++i)
          ASSERT_LT(distance(at(texels, i), expected[i]), bound) << bitmap.width << " " << i;
      });
    }
  }
}

TEST(Sample, ApproximatesTheBoxAtAnySizeAndSlant) {
  constexpr int kSide = 300, kCount = 96;
  const Bitmap bitmap = pattern(kSide);
  const MipmapOptions options{.weighting = Weighting::alpha};
  const Reference reference(bitmap, options);
  const Mipmap mipmap(TextureImage{bitmap}, options);
  std::mt19937 random(2);
  std::uniform_real_distribution<float> unit;
  const auto turn = [&] {
    const float angle = 6.2832F * unit(random);
    return glm::mat2(std::cos(angle), std::sin(angle), -std::sin(angle), std::cos(angle));
  };
  for (const auto& [major, minor] :
       {std::pair{0.4F, 0.4F}, {1, 1}, {2, 2}, {3, 3}, {5, 5}, {8, 8}, {13, 13}, {4, 1}, {9, 1}, {16, 4}}) {
    Footprints footprints;
    std::vector<glm::vec4> expected;
    float by_one_tap = 0;
    for (int i = 0; i < kCount; ++i) {
      const glm::mat2 first = turn(), sides = first * glm::mat2(major, 0, 0, minor) * turn();
      const glm::vec2 centre = glm::vec2{unit(random), unit(random)} * float{kSide};
      put(footprints, i, glm::vec2(kSide), centre, sides[0], sides[1]);
      expected.push_back(reference.box(centre, sides[0], sides[1]));
      const glm::vec4 miss = reference.box(centre, {0, 0}, {0, 0}) - expected.back();
      by_one_tap += glm::dot(miss, miss) / (4 * kCount);
    }
    test::on_each_target([&, major = major, minor = minor] {
      Texels texels;
      sample(mipmap, {}, footprints, kCount, texels);
      float squares = 0;
      for (int i = 0; i < kCount; ++i)
        squares += glm::dot(at(texels, i) - expected[i], at(texels, i) - expected[i]) / (4 * kCount);
      // The bounds are on the root mean square error from the exact box, as a share of the range, over all of which the
      // pattern swings. A box about as wide as a level's own blur takes one tap of that level: the sampler's worst
      // case.
      // By the pattern's spectrum, that blur's shape is then 1.4% (at 3) to 2.6% (at 13) from a box's, and what the
      // level aliases adds 4.5% to 4.0%. They are independent, and make 4.7% to 5.0%.
      const bool worst = minor == 3 || minor == 8 || minor == 13;
      EXPECT_LT(std::sqrt(squares), worst ? 0.05F : 0.03F) << major << " by " << minor;
      if (major >= 1) {
        EXPECT_LT(std::sqrt(squares), std::sqrt(by_one_tap) / (worst ? 2.5F : 3)) << major << " by " << minor;
      }
    });
  }
}

TEST(Sample, EveryByteOfALargeTextureComesBackAsItself) {
  const Mipmap mipmap(TextureImage(paint(1024, 300, [](int x, int) { return std::array{x / 4, 0, 255, 255}; })), {});
  ASSERT_EQ(mipmap.format(), TexelFormat::srgb_bytes);
  test::on_each_target([&] {
    for (int value = 0; value < 256; ++value) {
      const glm::vec4 texel = sample_one(mipmap, {4 * value + 2, 7}, 1);
      EXPECT_NEAR(255 * srgb_from_linear(texel.r), value, 1 / 7.0);
      EXPECT_EQ(texel.g, 0);
      EXPECT_FLOAT_EQ(texel.b, 1);
      EXPECT_EQ(texel.a, 1);
    }
  });
}

TEST(Sample, MipmapsThatShareTapsOrLackUnusedSizesGiveWhatEachGivesAlone) {
  const TextureImage first(pattern(96)), second(noise(96, 96));
  const Mipmap color(first, {}), data(second, {.encoding = Encoding::data}), reduced(first, {.halvings = 2});
  ASSERT_TRUE(have_same_taps(color, data));
  ASSERT_FALSE(have_same_taps(color, reduced));
  constexpr float kNarrowest = 7;
  ASSERT_EQ(level_for(kNarrowest, {}), 2);
  std::mt19937 random(4);
  std::uniform_real_distribution<float> unit;
  Footprints footprints;
  for (int i = 0; i < kBatchSize; ++i) {
    put(footprints, i, {96, 96}, {96 * unit(random), 96 * unit(random)}, {kNarrowest + 40 * unit(random), 0},
        {0, kNarrowest + 9 * unit(random)});
  }
  test::on_each_target([&] {
    std::array<Texels, 2> together, alone;
    Texels from_reduced;
    texture::sample(std::array{&color, &data}, {}, footprints, kBatchSize, together.data());
    sample(color, {}, footprints, kBatchSize, alone[0]), sample(data, {}, footprints, kBatchSize, alone[1]);
    sample(reduced, {}, footprints, kBatchSize, from_reduced);
    for (int i = 0; i < kBatchSize; ++i) {
      ASSERT_EQ(at(together[0], i), at(alone[0], i));
      ASSERT_EQ(at(together[1], i), at(alone[1], i));
      ASSERT_LT(distance(at(from_reduced, i), at(alone[0], i)), 1e-4F);  // the taps' places round differently
    }
  });
}

TEST(Sample, AClampedEdgeKeepsItsOwnValueAtAnyDistance) {
  // A decal with a clear rim of one texel must not smear over the rest of its surface.
  const Bitmap decal = paint(64, 64, [](int x, int y) {
    return std::array{x, y, 0, x % 63 == 0 || y % 63 == 0 ? 0 : 255};
  });
  const Mipmap mipmap(TextureImage{decal},
                      {.weighting = Weighting::alpha, .wrap_u = Wrap::clamp, .wrap_v = Wrap::clamp});
  for (const float side : {1.0F, 10.0F, 60.0F}) {
    EXPECT_EQ(sample_one(mipmap, {200, 32}, side).a, 0) << side;
    EXPECT_EQ(sample_one(mipmap, {32, -140}, side).a, 0) << side;
  }
}

TEST(Sample, NearestGivesSquaresWithAntiAliasedEdges) {
  const Bitmap bitmap = paint(2, 1, [](int x, int) { return std::array{255 * x, 0, 0, 255}; });
  test::on_each_target([&] {
    const Mipmap mipmap(TextureImage{bitmap}, {});
    EXPECT_NEAR(sample_one(mipmap, {0.9F, 0.5F}, 0.1F, {.nearest = true}).r, 0, 1e-4);
    EXPECT_NEAR(sample_one(mipmap, {1.025F, 0.5F}, 0.1F, {.nearest = true}).r, 0.75, 1e-4);
    EXPECT_NEAR(sample_one(mipmap, {1.1F, 0.5F}, 0, {.nearest = true}).r, 1, 1e-4);
  });
}

TEST(Sample, AnyNumbersGiveATexel) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  const std::array values{0.0F, 1.0F, -1e-9F, 0.3F, 3e9F, -1e30F, kInfinity, -kInfinity, std::nanf("")};
  std::mt19937 random(3);
  Footprints footprints;
  for (BatchArray<float>* samples :
       {&footprints.u, &footprints.v, &footprints.du_dx, &footprints.dv_dx, &footprints.du_dy, &footprints.dv_dy}) {
    for (float& value : *samples) value = values[random() % values.size()];
  }
  for (const Bitmap& bitmap : {noise(5, 3), noise(2, 40000)}) {
    test::on_each_target([&] {
      for (const Wrap wrap : {Wrap::repeat, Wrap::clamp, Wrap::mirror}) {
        Texels texels;
        sample(Mipmap(TextureImage{bitmap}, {.wrap_u = wrap, .wrap_v = wrap}), {.nearest = wrap == Wrap::clamp},
               footprints, kBatchSize, texels);
        for (int i = 0; i < kBatchSize; ++i) ASSERT_LT(distance(at(texels, i), glm::vec4(0.5)), 0.501F) << i;
      }
    });
  }
}

TEST(Cache, KeepsAMipmapForEachSetOfOptionsWhileItsImageLives) {
  Cache cache;
  auto bitmap = std::make_shared<const TextureImage>(noise(4, 4));
  const std::weak_ptr<const Mipmap> first = mipmap_of(bitmap, {}, cache);
  cache.drop_orphans();
  EXPECT_EQ(mipmap_of(bitmap, {}, cache), first.lock());
  EXPECT_NE(mipmap_of(bitmap, {.wrap_v = Wrap::clamp}, cache), first.lock());
  bitmap.reset();
  cache.drop_orphans();
  EXPECT_TRUE(first.expired());
}

TEST(Cache, FreesWhatNobodyHoldsBeforeItRefuses) {
  constexpr std::uint64_t kEach = 30 << 20;  // one fits the allowance for small textures, and two do not
  Cache cache;
  cache.set_limit(1);
  const auto source = std::make_shared<int>();
  const auto get = [&](int variant) {
    return cache.get<int>(
        source, variant, [] { return 0; }, kEach);
  };
  for (int variant = 0; variant < 5; ++variant) get(variant);
  const auto held = get(0);
  EXPECT_THAT([&] { get(1); }, testing::ThrowsMessage<Error>(testing::HasSubstr("max_texture_bytes")));
}

}  // namespace
}  // namespace sheer::texture
