#include "renderer/splat/discs.h"

#include <gtest/gtest.h>

#include <random>

namespace sheer::splatting {
namespace {

std::vector<Disc> random_discs(std::size_t count, float from, float to, float least_radius, float most_radius) {
  std::mt19937 random(count);
  std::uniform_real_distribution<float> place(from, to), radius(least_radius, most_radius);
  std::vector<Disc> discs;
  for (std::uint64_t i = 0; i < count; ++i)
    discs.push_back({{place(random), place(random)}, radius(random), std::uint64_t{random()} << 32 | i});
  return discs;
}

TEST(Discs, LargeOnesGiveWhatDrawingEachGives) {
  const glm::ivec2 size(301, 170);
  const std::vector<Disc> discs = random_discs(150, -60, 360, 0.3F, 40);
  DiscBuffer each(size), together(size);
  for (const Disc& disc : discs) each.draw(disc);
  together.draw_large(discs);
  int covered = 0;
  for (int y = 0; y < size.y; ++y) {
    for (int x = 0; x < size.x; ++x) {
      ASSERT_EQ(together.at(x, y), each.at(x, y)) << x << ", " << y;
      covered += static_cast<int>(each.at(x, y) != DiscBuffer::kEmpty);
    }
  }
  EXPECT_GT(covered, size.x * size.y / 2);
  EXPECT_LT(covered, size.x * size.y);
}

TEST(Discs, TheWorkDoesNotGrowWithTheirArea) {
  // Drawing each would test 100,000 discs against up to a million samples. The smaller radius leaves a rim that no disc
  // covers, where no square can stop early.
  for (const float radius : {128.0F, 1024.0F}) {
    DiscBuffer buffer({1024, 1024});
    EXPECT_LT(buffer.draw_large(random_discs(100'000, 300, 724, radius, radius)), 20 * 1024 * 1024) << radius;
    EXPECT_NE(buffer.at(512, 512), DiscBuffer::kEmpty);
  }
}

}  // namespace
}  // namespace sheer::splatting
