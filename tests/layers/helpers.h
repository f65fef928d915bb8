#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <cstdint>
#include <random>
#include <vector>

#include "sheer/layers.h"
#include "support/errors.h"

namespace sheer::test {

using Bytes = std::vector<std::uint8_t>;

inline testing::AssertionResult near(PremulRgba got, PremulRgba want, float tolerance = 1e-5F) {
  for (const float error : {got.r - want.r, got.g - want.g, got.b - want.b, got.a - want.a}) {
    if (std::abs(error) <= tolerance) continue;
    return testing::AssertionFailure() << "got " << got.r << " " << got.g << " " << got.b << " " << got.a << ", want "
                                       << want.r << " " << want.g << " " << want.b << " " << want.a;
  }
  return testing::AssertionSuccess();
}

inline testing::AssertionResult near(const Image& got, const Image& want, float tolerance = 1e-5F) {
  for (int y = 0; y < want.height(); ++y) {
    for (int x = 0; x < want.width(); ++x) {
      if (auto result = near(got.at(x, y), want.at(x, y), tolerance); !result) return result << " at " << x << "," << y;
    }
  }
  return testing::AssertionSuccess();
}

/// Random texels, a third of them clear and a third opaque.
inline Pixels random_pixels(int width, int height, unsigned seed) {
  std::mt19937 random(seed);
  Bytes samples(4 * width * height);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const unsigned kind = i % 4 == 3 ? random() % 3 : 2;
    samples[i] = kind == 0 ? 0 : kind == 1 ? 255 : random();
  }
  return {width, height, std::move(samples)};
}

#define EXPECT_CONTAINS(text, part) EXPECT_PRED_FORMAT2(testing::IsSubstring, part, text)

}  // namespace sheer::test
