#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <vector>

#include "base/color.h"
#include "base/fail.h"
#include "base/parallel.h"
#include "sheer/image.h"

namespace sheer {
namespace {

using testing::HasSubstr;
using testing::StrEq;
using testing::ThrowsMessage;

TEST(Color, HexIsSrgbAndItsAlphaIsNot) {
  const StraightRgba color = parse_color("#FF800080");
  EXPECT_FLOAT_EQ(color.r, 1);
  EXPECT_NEAR(color.g, 0.21586, 1e-5);
  EXPECT_FLOAT_EQ(color.a, 128 / 255.0F);
  EXPECT_EQ(parse_color("f80"), parse_color("#ff8800"));
}

TEST(Color, AWrongWordIsNamed) {
  EXPECT_THAT([] { parse_color("#12345"); }, ThrowsMessage<Error>(HasSubstr("\"#12345\" is not a colour")));
}

TEST(Fail, AMessageStaysOneLineAndGainsItsPlace) {
  EXPECT_THAT([] { in_context("a.glb", [] { fail("bad\nname {}\n", 3); }); },
              ThrowsMessage<Error>(StrEq("a.glb: bad name 3")));
}

TEST(Image, StartsClearAndCopiesAreIndependent) {
  Image first(3, 2);
  first.at(2, 1) = {1, 0, 0, 1};
  Image second = first;
  second.at(2, 1) = {};
  EXPECT_EQ(first.at(0, 0), PremulRgba{});
  EXPECT_EQ(first.pixels()[5], (PremulRgba{1, 0, 0, 1}));
  EXPECT_THROW(Image(-1, 2), Error);
}

TEST(Parallel, PiecesAreTheSameForAnyNumberOfThreads) {
  for (const int threads : {1, 2, 5}) {
    std::vector<size_t> ends(4);
    with_threads(threads, [&] { parallel_for(10, 3, [&](size_t begin, size_t end) { ends[begin / 3] = end; }); });
    EXPECT_EQ(ends, (std::vector<size_t>{3, 6, 9, 10}));
  }
}

}  // namespace
}  // namespace sheer
