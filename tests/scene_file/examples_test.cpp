// Each example shows what its comment and the manual say that it shows.

#include "sheer/inspect.h"
#include "support/scene_text.h"

namespace sheer::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

Scene example(const std::string& name) { return Scene::load("examples/scenes/" + name + ".json"); }

Image picture(const Scene& scene, Technique technique, std::optional<AntiAliasing> aa = {}) {
  RenderOptions options = under(technique);
  options.aa = aa;
  return render(scene, options);
}

/// The share of the pixels that a technique gets wrong, at a quarter of the size. Edges are supersampled, and those
/// that are still a little off do not count.
double wrong_share(const Scene& scene, Technique technique) {
  RenderOptions options = under(Technique::exact);
  options.size = {80, 60};
  const Image right = render(scene, options);
  options.technique = technique;
  options.aa = AntiAliasing::ssaa16;
  const Image image = render(scene, options);
  double wrong = 0;
  for (std::size_t i = 0; i < right.pixels().size(); ++i) {
    const PremulRgba a = right.pixels()[i], b = image.pixels()[i];
    if (std::max({std::abs(a.r - b.r), std::abs(a.g - b.g), std::abs(a.b - b.b)}) > 0.12F) ++wrong;
  }
  return wrong / static_cast<double>(right.pixels().size());
}

TEST(Examples, CrossingPanesSwapOnlyUnderExact) {
  constexpr PremulRgba kRedOnTop{0.8125F, 0.0625F, 0.25F, 1}, kBlueOnTop{0.25F, 0.0625F, 0.8125F, 1};
  const Scene scene = example("crossing");
  const Image right = render(scene), sorted = picture(scene, Technique::sorted);
  EXPECT_THAT(right.at(159, 120), IsColor(kRedOnTop));
  EXPECT_THAT(right.at(160, 120), IsColor(kBlueOnTop));
  EXPECT_THAT(sorted.at(159, 120), IsColor(kBlueOnTop));
}

TEST(Examples, NoOrderIsRightForACycle) {
  const Scene scene = example("cycle");
  const Image right = render(scene), sorted = picture(scene, Technique::sorted);
  int wrong_corners = 0;
  for (const auto& [x, y] : {std::pair{160, 64}, {91, 184}, {229, 184}}) {
    EXPECT_EQ(explain(scene, {}, x, y).exact_fragments.size(), 2);
    if (!testing::Value(sorted.at(x, y), IsColor(right.at(x, y)))) ++wrong_corners;
  }
  EXPECT_THAT(wrong_corners, testing::AnyOf(1, 2));
}

TEST(Examples, EveryOrderFailsOnTheKnot) {
  const Scene scene = example("knot");
  for (const Technique technique : {Technique::sorted, Technique::two_pass}) {
    EXPECT_GT(wrong_share(scene, technique), 0.01) << to_string(technique);
  }
  // Those that write depth lose layers, which shows in alpha.
  const auto on_clear = [&](Technique technique) {
    RenderOptions options = under(technique);
    options.background = StraightRgba{};
    return render(scene, options);
  };
  const Image every_layer = on_clear(Technique::sorted), some = on_clear(Technique::zwrite);
  const Image one = on_clear(Technique::prepass);
  int thinner = 0;
  for (std::size_t i = 0; i < some.pixels().size(); ++i)
    thinner += some.pixels()[i].a < every_layer.pixels()[i].a - 0.02F;
  EXPECT_GT(thinner, 1000);
  EXPECT_NEAR(std::ranges::max(one.pixels(), {}, &PremulRgba::a).a, 0.65, 1e-4);
}

TEST(Examples, OnlyTwoPassesDrawTheBox) {
  const Scene scene = example("two-sided-box");
  EXPECT_LT(wrong_share(scene, Technique::two_pass), 0.001);
  EXPECT_GT(wrong_share(scene, Technique::sorted), 0.1);
  EXPECT_GT(wrong_share(scene, Technique::zwrite), 0.1);
}

TEST(Examples, CoverageAsAlphaLeavesASeam) {
  const Scene scene = example("seams");
  EXPECT_THAT(picture(scene, Technique::sorted, AntiAliasing::edge).at(110, 60), IsColor({0.75F, 0.75F, 0.75F, 1}));
  EXPECT_THAT(render(scene).at(110, 60), IsColor({1, 1, 1, 1}));
  RenderOptions edge;
  edge.aa = AntiAliasing::edge;
  EXPECT_THAT(explain(scene, edge, 110, 60).findings, Contains(HasSubstr("hide 75.0% of what is behind")));
}

TEST(Examples, TheUsualBlendSquaresTheTargetsAlpha) {
  const Scene scene = example("target-alpha");
  RenderOptions raw;
  raw.channels = Channels::alpha;
  const Image alpha = render(scene, raw);
  EXPECT_THAT(alpha.at(80, 100), IsColor({0.25F, 0.25F, 0.25F, 1}));
  EXPECT_THAT(alpha.at(240, 100), IsColor({0.5F, 0.5F, 0.5F, 1}));
  EXPECT_EQ(alpha.space(), ColorSpace::srgb);
  EXPECT_THAT(explain(scene, {}, 80, 100).findings, Contains(HasSubstr("leaves the target's alpha at 0.25")));
  EXPECT_THAT(explain(scene, {}, 240, 100).findings, testing::IsEmpty());
}

TEST(Examples, SsamSoftensTheEdgesThatTheAlphaTestLeavesHard) {
  const Scene scene = example("foliage");
  const auto roughness = [&](Technique technique) {
    const Image image = picture(scene, technique);
    double squares = 0;
    for (int y = 0; y < image.height(); ++y) {
      for (int x = 1; x < image.width() / 2; ++x) squares += std::pow(image.at(x, y).b - image.at(x - 1, y).b, 2);
    }
    return squares;
  };
  const double hard = roughness(Technique::alpha_test);
  EXPECT_LT(roughness(Technique::ssam), 0.7 * hard);
  EXPECT_LT(roughness(Technique::alpha_to_coverage), 0.7 * hard);
}

TEST(Examples, WeightedIsCloseOnlyOnFaintStacks) {
  const Scene scene = example("stacks");
  const Image right = render(scene), weighted = picture(scene, Technique::weighted);
  EXPECT_THAT(right.at(240, 120), IsColor({0.901F, 0.091F, 0.01F, 1}));
  EXPECT_THAT(weighted.at(80, 120), IsColor(right.at(80, 120), 0.03F));
  EXPECT_THAT(weighted.at(240, 120), Not(IsColor(right.at(240, 120), 0.4F)));
  // The nearest pane takes the very samples of the two behind it.
  const PremulRgba stacked = picture(scene, Technique::alpha_to_coverage).at(80, 120);
  EXPECT_NEAR(stacked.r, 1, 1e-4);
  EXPECT_NEAR(stacked.g, 0.75, 1e-4);
}

TEST(Examples, StraightFilteringLeavesADarkFringe) {
  const Image image = render(example("fringe"));
  const auto darkest = [&](int from) {
    float red = 1;
    for (int y = 0; y < image.height(); ++y) {
      for (int x = from; x < from + 160; ++x) red = std::min(red, image.at(x, y).r);
    }
    return red;
  };
  // Texel and background both have a red of 1. Halfway to a black, clear texel, the blend is 0.5 * 0.5 + 0.5.
  EXPECT_NEAR(darkest(0), 1, 1e-3);
  EXPECT_NEAR(darkest(160), 0.75, 1e-3);
}

TEST(Examples, OneBlendStateRunsFromAdditiveToBlended) {
  for (const Technique technique : {Technique::exact, Technique::sorted}) {
    const Image image = picture(example("additive"), technique);
    EXPECT_THAT(image.at(60, 70), IsColor({0.8F, 0.3F, 0.5F, 1}));
    EXPECT_THAT(image.at(165, 70), IsColor({0.8F, 0.25F, 0.25F, 1}));
    EXPECT_THAT(image.at(270, 70), IsColor({0.8F, 0.2F, 0, 1}));
    EXPECT_THAT(image.at(270, 180), IsColor({0.4F, 0.15F, 0.25F, 1}));
  }
}

TEST(Examples, AFadedGroupDoesNotShowThroughItself) {
  for (const Technique technique : {Technique::exact, Technique::sorted}) {
    const Image image = picture(example("groups"), technique);
    EXPECT_THAT(image.at(80, 120), IsColor({0.75F, 0.25F, 0.5F, 1}));
    EXPECT_THAT(image.at(240, 120), IsColor({1, 0.5F, 0.5F, 1}));
  }
}

TEST(Examples, TheDrawOrderPutsWhatIsBehindOnTop) {
  const Scene scene = example("draw-order");
  const auto on_top = [&](Technique technique, int x, int y) {
    const Explanation found = explain(scene, under(technique), x, y);
    return technique == Technique::exact ? found.exact_fragments.front().object : found.fragments.back().object;
  };
  EXPECT_EQ(on_top(Technique::sorted, 115, 120), "marker");
  EXPECT_EQ(on_top(Technique::exact, 115, 120), "glass");
  EXPECT_EQ(on_top(Technique::exact, 250, 163), "tool");
  EXPECT_EQ(on_top(Technique::exact, 150, 90), "band[0]");
  EXPECT_EQ(on_top(Technique::exact, 250, 90), "pillar");
  EXPECT_THAT(render(scene).at(20, 20), IsColor({1, 0.0296F, 0.0296F, 1}));
}

TEST(Examples, AlphaComesFromEachSource) {
  RenderOptions options;
  options.background = StraightRgba{};
  const Image image = render(example("alpha-sources"), options);
  const auto alpha = [&](int column, int y) { return image.at(40 + 80 * column, y).a; };
  EXPECT_NEAR(alpha(0, 40), 0.5, 0.01);
  EXPECT_NEAR(alpha(1, 40), 1, 0.01);
  EXPECT_NEAR(alpha(2, 40), 0.4, 0.01);
  EXPECT_NEAR(alpha(3, 40), 0.2, 0.01);
  const float texel = alpha(0, 141);
  EXPECT_NEAR(texel, 0.38, 0.02);
  EXPECT_NEAR(alpha(1, 141), texel * 0.5, 0.01);
  EXPECT_NEAR(alpha(2, 141), texel + 0.5, 0.01);
  EXPECT_NEAR(alpha(3, 120), alpha(0, 120) - 0.5, 0.01);
}

}  // namespace
}  // namespace sheer::test
