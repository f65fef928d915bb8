#include "base/color.h"
#include "realtime/engine/trace.h"
#include "sheer/error.h"
#include "support/ordered_frames.h"

namespace sheer::engine {
namespace {

using namespace test;
using enum scene::BlendFactor;

constexpr glm::vec4 kHalfRed{1, 0, 0, 0.5}, kHalfGreen{0, 1, 0, 0.5}, kBlue{0, 0, 1, 1};
constexpr PremulRgba kRedOverGreen{0.5, 0.25, 0, 0.75}, kGreenOverRed{0.25, 0.5, 0, 0.75}, kRedAlone{0.5, 0, 0, 0.5};
constexpr Technique kBlendingTechniques[] = {Technique::sorted, Technique::prepass,  Technique::two_pass,
                                             Technique::zwrite, Technique::weighted, Technique::ssam};

PremulRgba pixel_of(const frame::Frame& frame) { return draw(frame).at(2, 1); }

PixelTrace trace_of(const frame::Frame& frame) {
  Cache textures;
  return trace_pixel(frame, plan_of(frame), textures, 2, 1);
}

/// One mesh of a half-clear red wall before a green one. The green one faces away, if the mesh is convex.
PremulRgba two_walls(Technique technique, bool near_wall_first, bool convex = true) {
  scene::Geometry walls = triangles({{0, 0, 1}, {0, 9, 1}, {9, 0, 1}, {0, 0, 2}, {0, 9, 2}, {9, 0, 2}});
  walls.colors = {kHalfRed, kHalfRed, kHalfRed, kHalfGreen, kHalfGreen, kHalfGreen};
  if (convex) std::swap(walls.indices[4], walls.indices[5]);
  if (!near_wall_first) std::rotate(walls.indices.begin(), walls.indices.begin() + 3, walls.indices.end());
  scene::Material material = paint(glm::vec4(1));
  material.alpha_mode = AlphaMode::blend;
  frame::Frame frame = pixel_frame(technique);
  add(frame, walls, material);
  return pixel_of(frame);
}

TEST(Sorted, BlendsFromFarToNearOverWhatIsOpaque) {
  frame::Frame frame = pixel_frame();
  add(frame, pane(1), paint(kHalfRed));
  add(frame, pane(4), paint({1, 1, 1, 0.5}));
  add(frame, pane(2), paint(kHalfGreen));
  add(frame, pane(3), paint(kBlue));
  EXPECT_TRUE(is_near(pixel_of(frame), {0.5, 0.25, 0.25, 1}));
}

TEST(Sorted, FailsWhereObjectsCross) {
  frame::Frame frame = pixel_frame();
  add(frame, pane(5), paint(kHalfRed));
  add(frame, sheet(1, [](float u, float v) { return glm::vec3(8 * u, 8 * v, 2 + 8 * u); }), paint(kHalfGreen));
  const Image image = draw(frame);
  EXPECT_TRUE(is_near(image.at(7, 1), kRedOverGreen));
  EXPECT_TRUE(is_near(image.at(0, 1), kRedOverGreen));  // though green is in front here
}

TEST(Sorted, FailsWhereAMeshCoversItself) {
  EXPECT_TRUE(is_near(two_walls(Technique::sorted, false), kRedOverGreen));
  EXPECT_TRUE(is_near(two_walls(Technique::sorted, true), kGreenOverRed));
}

TEST(Sorted, CullsTheBackOfASingleSidedMaterial) {
  frame::Frame frame = pixel_frame();
  scene::Material material = paint(kHalfRed);
  material.double_sided = false;
  add(frame, pane(1), material);
  add(frame, pane(2, {8, 0, 0, 8}), material);
  EXPECT_TRUE(is_near(pixel_of(frame), kRedAlone));
}

TEST(Prepass, KeepsOnlyTheNearestLayerOfEachObject) {
  for (const bool near_first : {false, true})
    EXPECT_TRUE(is_near(two_walls(Technique::prepass, near_first), kRedAlone));
  frame::Frame frame = pixel_frame(Technique::prepass);
  add(frame, pane(1), paint(kHalfRed));
  add(frame, pane(2), paint(kHalfGreen));
  EXPECT_TRUE(is_near(pixel_of(frame), kRedOverGreen));
}

TEST(TwoPass, IsRightForAConvexMeshAlone) {
  for (const bool near_first : {false, true}) {
    EXPECT_TRUE(is_near(two_walls(Technique::two_pass, near_first), kRedOverGreen));
  }
  EXPECT_TRUE(is_near(two_walls(Technique::two_pass, true, false), kGreenOverRed));
}

TEST(Zwrite, StandsInForPrepassOrTwoPassOnlyIfTheTrianglesComeInTheRightOrder) {
  EXPECT_TRUE(is_near(two_walls(Technique::zwrite, true), kRedAlone));
  EXPECT_TRUE(is_near(two_walls(Technique::zwrite, false), kRedOverGreen));
}

TEST(AlphaTest, DropsBelowTheCutoffAndTheRestIsOpaque) {
  frame::Frame frame = pixel_frame(Technique::alpha_test);
  add(frame, pane(1), paint({1, 0, 0, 0.49}));
  add(frame, pane(2), paint(kHalfGreen));
  add(frame, pane(3), paint({0, 0, 1, 0.9})).keys.order = 1;
  EXPECT_TRUE(is_near(pixel_of(frame), {0, 1, 0, 1}));
}

TEST(CutOuts, AreTestedUnderTheTechniquesThatBlend) {
  for (const Technique technique :
       {Technique::sorted, Technique::prepass, Technique::two_pass, Technique::zwrite, Technique::weighted}) {
    frame::Frame frame = pixel_frame(technique);
    add(frame, pane(1), leaf({1, 0, 0, 0.4}));
    add(frame, pane(2), leaf({0, 1, 0, 0.6}));
    add(frame, pane(3), paint(kHalfRed));
    EXPECT_TRUE(is_near(pixel_of(frame), {0, 1, 0, 1})) << to_string(technique);
  }
}

TEST(AlphaToCoverage, HasFiveLevels) {
  const std::pair<float, float> levels[] = {{0, 0},     {0.01, 0.25}, {0.25, 0.25}, {0.26, 0.5},
                                            {0.5, 0.5}, {0.6, 0.75},  {0.8, 1}};
  for (const auto& [alpha, share] : levels) {
    frame::Frame frame = pixel_frame(Technique::alpha_to_coverage);
    add(frame, pane(1), paint({1, 0, 0, alpha}));
    EXPECT_TRUE(is_near(pixel_of(frame), {share, 0, 0, share})) << alpha;
  }
}

TEST(AlphaToCoverage, StackedLayersShareTheirSamples) {
  frame::Frame frame = pixel_frame(Technique::alpha_to_coverage);
  add(frame, pane(1), leaf(kHalfRed));
  add(frame, pane(2), paint(kHalfGreen));
  EXPECT_TRUE(is_near(pixel_of(frame), kRedAlone));
  frame.aa = AntiAliasing::ssaa16;
  EXPECT_THROW(plan_of(frame), Error);
}

TEST(Weighted, FollowsThePublishedFormulaInAnyOrder) {
  // Equation 7 gives 10 at a distance of 5, and 2.5 at 10: red has four fifths of the colour.
  frame::Frame frame = pixel_frame(Technique::weighted);
  frame.background = {0, 0, 1, 1};
  add(frame, pane(5), paint(kHalfRed));
  add(frame, pane(10), paint(kHalfGreen));
  for (const int order : {-1, 1}) {
    frame.views[0].view.instances[0].keys.order = order;
    EXPECT_TRUE(is_near(pixel_of(frame), {0.6, 0.15, 0.25, 1}));
  }
}

TEST(Weighted, LetsAHiddenLayerThroughANearlyOpaqueOne) {
  frame::Frame frame = pixel_frame(Technique::weighted);
  add(frame, pane(5), paint({1, 0, 0, 0.99}));
  add(frame, pane(5.01), paint({0, 1, 0, 0.99}));
  EXPECT_NEAR(pixel_of(frame).g, 0.5, 0.01);
}

frame::Frame leaves(std::initializer_list<float> alphas) {
  frame::Frame frame = pixel_frame(Technique::ssam);
  add(frame, pane(9), paint(kBlue));
  float distance = 1;
  for (const float alpha : alphas) add(frame, pane(++distance, {0, 0, 4, 8}), leaf({0, 1, 0, alpha}));
  return frame;
}
PremulRgba green_on_blue(float weight) { return {0, weight, 1 - weight, 1}; }

TEST(Ssam, WeighsLeavesAsPublished) {
  EXPECT_TRUE(is_near(pixel_of(leaves({})), green_on_blue(0)));
  EXPECT_TRUE(is_near(pixel_of(leaves({0.5})), green_on_blue(0.25)));
  EXPECT_TRUE(is_near(pixel_of(leaves({0.5, 0.5})), green_on_blue(0.855625)));
  EXPECT_TRUE(is_near(pixel_of(leaves({0.5, 0.5, 0.5})), green_on_blue(0.855625)));  // the sum saturates
}

TEST(Ssam, LerpsAlphaTooOnAClearBackground) {
  frame::Frame frame = pixel_frame(Technique::ssam);
  add(frame, pane(1), leaf(kHalfGreen));
  EXPECT_TRUE(is_near(pixel_of(frame), {0, 0.25, 0, 0.25}));
}

TEST(Ssam, BothConstantsAreOptions) {
  frame::Frame frame = leaves({0.5, 0.5});
  frame.ssam = {.alpha_reference = 0.6F, .sum_share = 0.5F, .foliage_color = StraightRgba{1, 0, 0, 1}};
  EXPECT_TRUE(is_near(pixel_of(frame), {0.5625, 0, 0.4375, 1}));
}

TEST(Ssam, DrawsColorFrom96Over255) {
  for (const int alpha : {95, 96}) {
    frame::Frame frame = leaves({static_cast<float>(alpha) / 255});
    frame.ssam.foliage_color = StraightRgba{};
    EXPECT_EQ(pixel_of(frame).g > 0, alpha == 96);
  }
}

TEST(Ssam, RimTakesTheFoliagesMeanAndIsDarkWithout) {
  frame::Frame frame = leaves({0.25});
  add(frame, pane(1, {4, 0, 8, 8}), leaf({1, 0, 0, 0.75}));
  EXPECT_TRUE(is_near(pixel_of(frame), {0.75 / 16, 0.25 / 16, 15.0 / 16, 1}));
  frame.ssam.foliage_color = StraightRgba{};
  EXPECT_TRUE(is_near(pixel_of(frame), {0, 0, 15.0 / 16, 1}));
}

TEST(Ssam, WritesItsThreeTargets) {
  frame::Frame frame = leaves({0.5, 0.6});
  frame.ssam.foliage_color = StraightRgba{1, 0, 0, 0};
  frame.readout = Target::ssam_opaque;
  EXPECT_TRUE(is_near(pixel_of(frame), {0, 0, 1, 1}));
  frame.readout = Target::ssam_mask;
  EXPECT_TRUE(is_near(pixel_of(frame), {0.6, 0.6, 0.6, 1}));
  EXPECT_TRUE(is_near(draw(frame).at(6, 1), {}));
  frame.readout = Target::ssam_foliage;
  EXPECT_TRUE(is_near(pixel_of(frame), {0, 1, 0, 1}));
  EXPECT_TRUE(is_near(draw(frame).at(6, 1), {1, 0, 0, 1}));
  frame.technique = Technique::sorted;
  EXPECT_THROW(plan_of(frame), Error);
}

TEST(Ssam, OpaqueThingsHideLeavesAndLeavesHideParticles) {
  frame::Frame frame = leaves({0.5});
  add(frame, pane(10), leaf({0, 1, 0, 1}));
  add(frame, pane(5), paint({1, 1, 1, 0.5}));
  add(frame, pane(1), paint(kHalfRed));
  EXPECT_TRUE(is_near(pixel_of(frame), {0.5, 0.125, 0.375, 1}));
  EXPECT_TRUE(is_near(draw(frame).at(6, 1), {0.75, 0.25, 0.5, 1}));
}

TEST(Ssam, FoliageIsWhatTheSceneMarks) {
  frame::Frame frame = leaves({0.5});
  frame.views[0].view.instances[1].keys.foliage = false;
  EXPECT_TRUE(is_near(pixel_of(frame), green_on_blue(1)));
  frame = leaves({});
  add(frame, pane(1), paint(kHalfGreen)).keys.foliage = true;
  EXPECT_TRUE(is_near(pixel_of(frame), green_on_blue(0.25)));
}

TEST(OwnPasses, RunAsWrittenUnderEveryTechnique) {
  const scene::BlendEquation classic{src_alpha, one_minus_src_alpha};
  for (const Technique technique : {Technique::sorted, Technique::alpha_test, Technique::alpha_to_coverage,
                                    Technique::weighted, Technique::prepass}) {
    frame::Frame frame = pixel_frame(technique);
    add(frame, pane(1), with_passes(kHalfRed, {blending(classic, classic)}));
    EXPECT_TRUE(is_near(pixel_of(frame), {0.5, 0, 0, 0.25})) << to_string(technique);  // the meaningless alpha
  }
}

TEST(OwnPasses, GetStraightColorUnlessTheyAsk) {
  for (const bool premultiplied : {false, true}) {
    frame::Frame frame = pixel_frame();
    add(frame, pane(1), with_passes(kHalfRed, {{.blend = {}, .premultiplied_output = premultiplied}}));
    EXPECT_TRUE(is_near(pixel_of(frame), {premultiplied ? 0.5F : 1, 0, 0, 0.5}));
  }
}

TEST(OwnPasses, MayKeepDataInTheTargetsAlpha) {
  frame::Frame frame = pixel_frame();
  add(frame, pane(2), paint(kBlue));
  add(frame, pane(1), with_passes({1, 1, 1, 0.125}, {{.blend = {}, .color_mask = {false, false, false, true}}}))
      .keys.order = 1;
  EXPECT_TRUE(is_near(pixel_of(frame), {0, 0, 1, 0.125}));
}

TEST(Targets, EightBitsClampAndRoundAtEachDraw) {
  const scene::BlendEquation sum{one, one}, difference{one, one, scene::BlendOp::reverse_subtract};
  frame::Frame frame = pixel_frame();
  for (int i = 0; i < 4; ++i) add(frame, pane(1), with_passes({0.4, 0.4 / 255, 0, 0}, {blending(sum, sum)}));
  add(frame, pane(1), with_passes({0.2, 0, 0.2, 0}, {blending(difference, sum)}));
  EXPECT_TRUE(is_near(pixel_of(frame), {1.4, 1.6 / 255, -0.2, 0}));
  frame.format = TargetFormat::unorm8;
  EXPECT_TRUE(is_near(pixel_of(frame), {0.8, 0, 0, 0}));
}

TEST(Targets, Srgb8RoundsOnTheCurve) {
  for (int step = 0; step <= 5000; ++step) {
    const float value = static_cast<float>(step) / 5000;
    const float code = srgb_from_linear(as_stored({value, 0, 0, 0}, TargetFormat::srgb8).r) * 255;
    ASSERT_NEAR(code, std::round(code), 1e-3) << value;
    ASSERT_NEAR(code, srgb_from_linear(value) * 255, 0.501) << value;
  }
}

TEST(Targets, SrgbSpaceBlendsEncodedValues) {
  frame::Frame frame = pixel_frame();
  frame.views[0].view.space = ColorSpace::srgb;
  frame.background = {0, 0, 0, 1};
  add(frame, pane(1), paint({linear_from_srgb(0.5), 1, 0, 0.5}));
  EXPECT_TRUE(is_near(pixel_of(frame), {0.25, 0.5, 0, 1}, 1e-3));
  EXPECT_EQ(draw(frame).space(), ColorSpace::srgb);
}

/// Half-clear red, faded to a half and three quarters additive, over blue.
PremulRgba with_controls(Technique technique, std::vector<scene::Pass> passes = {}) {
  frame::Frame frame = pixel_frame(technique);
  frame.background = {0, 0, 1, 1};
  scene::Material material = with_passes(kHalfRed, std::move(passes));
  material.fade = 0.5F;
  material.blend_amount = 0.25F;
  add(frame, pane(1), material);
  return pixel_of(frame);
}

TEST(Controls, FadeAndBlendAmountHoldUnderEveryTechnique) {
  const PremulRgba wanted{0.25, 0, 1 - 0.0625, 1};
  for (const Technique technique : kBlendingTechniques) {
    EXPECT_TRUE(is_near(with_controls(technique), wanted)) << to_string(technique);
  }
  EXPECT_TRUE(is_near(with_controls(Technique::alpha_to_coverage), wanted));
  EXPECT_TRUE(is_near(with_controls(Technique::alpha_test), {0.5, 0, 1 - 0.125, 1}));  // alpha becomes 1
  const scene::Pass classic = blending({src_alpha, one_minus_src_alpha}, {one, one_minus_src_alpha});
  EXPECT_TRUE(is_near(with_controls(Technique::sorted, {classic}), wanted));
}

TEST(Groups, DrawnOffScreenEqualDrawnDirectly) {
  for (const Technique technique : kBlendingTechniques) {
    frame::Frame frame = pixel_frame(technique);
    frame.background = {0.1, 0.2, 0.3, 0.5};
    add(frame, pane(0.5, {0, 0, 2, 8}), paint(kBlue));
    add(frame, pane(1, {0, 0, 6, 6}), paint(kHalfRed));
    add(frame, pane(2), paint(kHalfGreen));
    add(frame, pane(3, {0, 4, 8, 8}), leaf({1, 1, 0, 0.7}));
    const Image direct = draw(frame);
    const auto outer = std::make_shared<scene::Group>();
    for (const int member : {1, 2, 3}) frame.views[0].view.instances[member].keys.group = outer;
    EXPECT_TRUE(is_near(draw(frame), direct, 1e-6)) << to_string(technique);
  }
}

TEST(Groups, OpacityFadesTheWholeAndNests) {
  frame::Frame frame = pixel_frame(Technique::sorted, 40, 8);
  const auto outer = std::make_shared<scene::Group>(scene::Group{.name = "", .opacity = 0.5F, .parent = {}});
  const auto inner = std::make_shared<scene::Group>(scene::Group{.name = "", .opacity = 0.5F, .parent = outer});
  add(frame, pane(3), paint(kBlue)).keys.group = outer;
  add(frame, pane(2), paint({0, 1, 0, 1})).keys.group = inner;
  add(frame, pane(1), paint({1, 0, 0, 1})).keys.group = inner;
  EXPECT_TRUE(is_near(pixel_of(frame), {0.25, 0, 0.25, 0.5}));
  EXPECT_TRUE(is_near(draw(frame).at(30, 1), {}));
}

TEST(Trace, TellsEachFragmentsFateAndShare) {
  frame::Frame frame = pixel_frame();
  add(frame, pane(1), paint(kHalfRed));
  add(frame, pane(2), paint(kHalfGreen));
  add(frame, pane(3), paint(kBlue));
  add(frame, pane(4), paint(kHalfRed));
  add(frame, pane(0.5), leaf({1, 1, 1, 0.1}));
  const PixelTrace trace = trace_of(frame);

  const std::tuple<std::uint32_t, double, Fate, float, PremulRgba> wanted[] = {
      {2, 3, Fate::drawn, 0.25, {0, 0, 1, 1}},
      {4, 0.5, Fate::failed_alpha_test, 0, {0, 0, 1, 1}},
      {3, 4, Fate::failed_depth_test, 0, {0, 0, 1, 1}},
      {1, 2, Fate::drawn, 0.25, {0, 0.5, 0.5, 1}},
      {0, 1, Fate::drawn, 0.5, {0.5, 0.25, 0.25, 1}}};
  ASSERT_EQ(trace.fragments.size(), std::size(wanted));
  for (size_t i = 0; i < std::size(wanted); ++i) {
    const auto& [index, distance, fate, share, after] = wanted[i];
    const TracedFragment& fragment = trace.fragments[i];
    EXPECT_EQ(fragment.instance, index);
    EXPECT_NEAR(fragment.distance, distance, 1e-5);
    EXPECT_EQ(fragment.fate, fate);
    EXPECT_EQ(fragment.coverage, 1);
    EXPECT_FLOAT_EQ(fragment.share, share);
    EXPECT_TRUE(is_near(fragment.target_after, after));
  }
  EXPECT_EQ(trace.background_share, 0);
}

TEST(Trace, FollowsSharesThroughOtherTargetsAndSamples) {
  const PixelTrace ssam = trace_of(leaves({0.5}));
  ASSERT_EQ(ssam.fragments.size(), 3);
  EXPECT_FLOAT_EQ(ssam.fragments[0].share, 0.75);
  EXPECT_FLOAT_EQ(ssam.fragments[1].share, 0);  // the mask's
  EXPECT_FLOAT_EQ(ssam.fragments[2].share, 0.25);

  frame::Frame frame = pixel_frame(Technique::alpha_to_coverage);
  add(frame, pane(2), paint({1, 0, 0, 0.7}));
  add(frame, pane(1), paint({1, 0, 0, 0}));
  const PixelTrace sampled = trace_of(frame);
  ASSERT_EQ(sampled.fragments.size(), 2);
  EXPECT_FLOAT_EQ(sampled.fragments[0].written, 0.75);
  EXPECT_EQ(sampled.fragments[1].fate, Fate::no_samples);
  EXPECT_FLOAT_EQ(sampled.background_share, 0.25);
}

}  // namespace
}  // namespace sheer::engine
