// The CPU's blending, tests, culling and masks against a real OpenGL driver's. Both run the same plan.
#include "realtime/engine/gl/executor.h"
#include "support/ordered_frames.h"

namespace sheer::engine::gl {
namespace {

using namespace test;
using scene::BlendEquation;
using scene::BlendFactor;
using scene::BlendOp;
using scene::Compare;
using Format = TargetFormat;

constexpr int kFactors = static_cast<int>(BlendFactor::src_alpha_saturate) + 1;
constexpr int kOperations = static_cast<int>(BlendOp::max) + 1;
constexpr int kComparisons = static_cast<int>(Compare::always) + 1;
constexpr int kRowLength = 16;
constexpr float kOneStep = 1.001F / 255;

/// Draws in the order given. Colour and alpha come from the vertices.
class Drawing {
 public:
  Drawing(int width, int height, Format format) : frame_(pixel_frame(Technique::sorted, width, height)) {
    frame_.format = format;
  }

  void add(scene::Geometry geometry, const scene::Pass& pass) {
    scene::Material material = with_passes(glm::vec4(1), {pass});
    material.flat_color = true;
    scene::SortKeys& keys = test::add(frame_, std::move(geometry), std::move(material)).keys;
    keys.queue = scene::kTransparentQueue;
    keys.order = count_++;
  }

  void multisample() { frame_.aa = AntiAliasing::msaa4; }
  Image on_cpu() const { return draw(frame_); }

  Image on_gl() const {
    // One for all, so that the driver compiles each state once.
    static auto* const executor = new Executor;
    return run_plan(*executor, frame_, plan_of(frame_));
  }

  /// Which pixels of the top row have any alpha, once both back ends agree.
  std::string agreed_pixels() const {
    const Image cpu = on_cpu();
    EXPECT_TRUE(is_near(cpu, on_gl(), kOneStep));
    std::string drawn;
    for (int x = 0; x < cpu.width(); ++x) drawn += cpu.at(x, 0).a > 0 ? '#' : '.';
    return drawn;
  }

 private:
  frame::Frame frame_;
  int count_ = 0;
};

/// A triangle that faces the camera, and covers the centre of one pixel.
void add_dot(scene::Geometry& geometry, int x, int y, glm::vec4 color, float distance = 1) {
  for (const glm::vec2 corner : {glm::vec2(0, 0.25), glm::vec2(0.5, 1), glm::vec2(1, 0.25)}) {
    geometry.indices.push_back(geometry.positions.size());
    geometry.positions.emplace_back(corner + glm::vec2(x, y), distance);
    geometry.colors.push_back(color);
  }
}

/// Random colours, but for one clear and one opaque pixel in each row, at random places.
scene::Geometry random_rows(Dice& dice, int first, int count) {
  scene::Geometry geometry;
  for (int y = first; y < first + count; ++y) {
    const int clear = dice.below(kRowLength), opaque = dice.below(kRowLength);
    for (int x = 0; x < kRowLength; ++x) {
      glm::vec4 color = dice.color();
      color.a = x == clear ? 0 : x == opaque ? 1 : color.a;
      add_dot(geometry, x, y, color);
    }
  }
  return geometry;
}

BlendEquation equation_number(int number) {
  return {BlendFactor{number % kFactors}, BlendFactor{number / kFactors % kFactors},
          BlendOp{number / (kFactors * kFactors)}};
}

/// A row for each `step`th equation of the colour. Alpha meets the same operation's pairs in another order.
void expect_equations_to_agree(Format format, int step) {
  constexpr int kPairs = kFactors * kFactors, kEquations = kPairs * kOperations, kCoprimeToPairs = 49;
  Dice dice(1);
  Drawing drawing(kRowLength, kEquations, format);
  drawing.add(random_rows(dice, 0, kEquations), {});
  for (int row = 0; row < kEquations; row += step) {
    const int other = row / kPairs * kPairs + (row * kCoprimeToPairs + 1) % kPairs;
    scene::Pass pass = blending(equation_number(row), equation_number(other));
    const glm::vec4 constant = dice.color();
    pass.blend.constant = {constant.r, constant.g, constant.b, constant.a};
    drawing.add(random_rows(dice, row, 1), pass);
  }
  EXPECT_TRUE(is_near(drawing.on_cpu(), drawing.on_gl(), kOneStep));
}

TEST(AgainstTheDriver, EveryPairOfFactorsUnderEveryOperation) { expect_equations_to_agree(Format::unorm8, 1); }

// Not every pair again: the driver compiles a program for each, which is nearly all of this suite's time.
TEST(AgainstTheDriver, EveryFactorUnderEveryOperationWithNoClamping) {
  expect_equations_to_agree(Format::float32, kFactors - 1);
}

class AgainstTheDriverOn : public testing::TestWithParam<Format> {};

TEST_P(AgainstTheDriverOn, EveryColourMask) {
  Dice dice(2);
  Drawing drawing(kRowLength, 16, GetParam());
  drawing.add(random_rows(dice, 0, 16), {});
  for (int bits = 0; bits < 16; ++bits) {
    const BlendEquation over{BlendFactor::src_alpha, BlendFactor::one_minus_src_alpha};
    scene::Pass pass = blending(over, over);
    for (int channel = 0; channel < 4; ++channel) pass.color_mask[channel] = (bits >> channel & 1) != 0;
    drawing.add(random_rows(dice, bits, 1), pass);
  }
  EXPECT_TRUE(is_near(drawing.on_cpu(), drawing.on_gl(), kOneStep));
}

/// Triangles that cross, or else tie in depth. Their corners lie on the driver's grid of 1/256 pixel, and inside the
/// picture, since clipping would take them off it.
scene::Geometry random_triangles(Dice& dice, int side) {
  const auto coordinate = [&] { return static_cast<float>(dice.below(256 * side)) / 256; };
  scene::Geometry geometry;
  for (int triangle = 0; triangle < 2; ++triangle) {
    const glm::vec4 color = dice.color();
    const auto level = static_cast<float>(dice.below(4));
    for (int corner = 0; corner < 3; ++corner) {
      geometry.indices.push_back(geometry.positions.size());
      geometry.positions.push_back({coordinate(), coordinate(), level > 0 ? level : dice.between(0.5, 3.5)});
      geometry.colors.push_back(color);
    }
  }
  return geometry;
}

TEST_P(AgainstTheDriverOn, RandomStacksOfPasses) {
  constexpr int kAcross = 24, kInstances = 6, kStates = 40;
  // The driver takes far longer to compile a state than to draw with it, so the stacks share theirs.
  Dice dice(3);
  std::vector<scene::Pass> states(kStates);
  for (scene::Pass& pass : states) pass = dice.pass();
  for (int stack = 0; stack < 200; ++stack) {
    Drawing drawing(kAcross, kAcross, GetParam());
    scene::Geometry ground = pane(2, {0, 0, kAcross, kAcross});
    ground.colors.assign(4, dice.color());
    drawing.add(ground, {});
    for (int i = 0; i < kInstances; ++i) drawing.add(random_triangles(dice, kAcross), states[dice.below(kStates)]);
    ASSERT_TRUE(is_near(drawing.on_cpu(), drawing.on_gl(), kInstances * kOneStep)) << "stack " << stack;
  }
}

INSTANTIATE_TEST_SUITE_P(RenderTarget, AgainstTheDriverOn, testing::Values(Format::float32, Format::unorm8),
                         [](const auto& test) { return test.param == Format::float32 ? "float32" : "unorm8"; });

// Of what is less, equal and greater, in the order of `Compare`.
constexpr std::string_view kPassing[] = {"...", "#..", ".#.", "##.", "..#", "#.#", ".##", "###"};

TEST(AgainstTheDriver, EveryDepthComparison) {
  for (int compare = 0; compare < kComparisons; ++compare) {
    Drawing drawing(3, 1, Format::float32);
    drawing.add(pane(2), {.blend = {}, .color_mask = {}});
    scene::Geometry dots;
    for (int x = 0; x < 3; ++x) add_dot(dots, x, 0, glm::vec4(1), static_cast<float>(1 + x));
    drawing.add(dots, {.blend = {}, .depth_test = Compare{compare}});
    EXPECT_EQ(drawing.agreed_pixels(), kPassing[compare]);
  }
}

TEST(AgainstTheDriver, EveryAlphaComparison) {
  for (int compare = 0; compare < kComparisons; ++compare) {
    Drawing drawing(3, 1, Format::float32);
    scene::Geometry dots;
    for (int x = 0; x < 3; ++x) add_dot(dots, x, 0, {1, 1, 1, 0.25 * (1 + x)});
    drawing.add(dots, {.blend = {}, .alpha_test = Compare{compare}, .alpha_reference = 0.5F});
    EXPECT_EQ(drawing.agreed_pixels(), kPassing[compare]);
  }
}

TEST(AgainstTheDriver, DepthIsWrittenOnlyOnRequestAndByWhatPassesTheAlphaTest) {
  for (const bool write : {false, true}) {
    Drawing drawing(2, 1, Format::float32);
    scene::Geometry dots;
    add_dot(dots, 0, 0, {1, 1, 1, 0.25});
    add_dot(dots, 1, 0, {1, 1, 1, 0.75});
    drawing.add(dots, {.blend = {}, .alpha_test = Compare::greater, .depth_write = write, .color_mask = {}});
    drawing.add(pane(2), {});
    EXPECT_EQ(drawing.agreed_pixels(), write ? "#." : "##");
  }
}

TEST(AgainstTheDriver, EveryWayOfCulling) {
  constexpr std::pair<scene::Cull, std::string_view> kFrontAndBack[] = {
      {scene::Cull::back, "#."}, {scene::Cull::front, ".#"}, {scene::Cull::off, "##"}};
  for (const auto& [cull, drawn] : kFrontAndBack) {
    Drawing drawing(2, 1, Format::float32);
    scene::Geometry dots;
    for (int x = 0; x < 2; ++x) add_dot(dots, x, 0, glm::vec4(1));
    std::swap(dots.indices[4], dots.indices[5]);
    drawing.add(dots, {.blend = {}, .cull = cull});
    EXPECT_EQ(drawing.agreed_pixels(), drawn);
  }
}

TEST(AgainstTheDriver, MultisamplingHasTheDriversPattern) {
  Dice dice(4);
  for (int stack = 0; stack < 20; ++stack) {
    Drawing drawing(24, 24, Format::float32);
    drawing.multisample();
    for (int i = 0; i < 3; ++i) drawing.add(random_triangles(dice, 24), {.blend = {}, .cull = scene::Cull::off});
    ASSERT_TRUE(is_near(drawing.on_cpu(), drawing.on_gl(), kOneStep)) << "stack " << stack;
  }
}

TEST(AgainstTheDriver, AlphaToCoveragePicksTheDriversSamples) {
  // Every alpha, in rows that cover one to four samples, so that it matters which are picked.
  frame::Frame frame = pixel_frame(Technique::alpha_to_coverage, 256, 4);
  for (int y = 0; y < 4; ++y) {
    for (int x = 0; x < 256; ++x) {
      const glm::vec4 box(x, y, x + 1, y + 0.25 * (y + 1));
      add(frame, pane(1, box), leaf({1, 1, 1, static_cast<float>(x) / 255}));
    }
  }
  Executor executor;
  EXPECT_TRUE(is_near(draw(frame), run_plan(executor, frame, plan_of(frame)), kOneStep));
}

}  // namespace
}  // namespace sheer::engine::gl
