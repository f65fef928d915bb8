// The kernels and their shortcuts against the plain arithmetic of the trace.
#include "base/parallel.h"
#include "realtime/engine/blend.h"
#include "realtime/engine/trace.h"
#include "support/ordered_frames.h"
#include "support/targets.h"

namespace sheer::engine {
namespace {

using namespace test;

constexpr TargetFormat kFormats[] = {TargetFormat::float32, TargetFormat::unorm8, TargetFormat::srgb8};

TEST(Blend, FactorsAndOperationsHaveTheirPaperValues) {
  const PremulRgba source{0.1, 0, 0, 0.8}, destination{0.3, 0, 0, 0.6};
  const float factors[] = {0, 1, 0.1, 0.9, 0.8, 0.2, 0.3, 0.7, 0.6, 0.4, 0.25, 0.75, 0.45, 0.55, 0.4};
  scene::Pass pass;
  pass.blend.constant = {0.25, 0, 0, 0.45};
  const auto blended = [&] { return blend_one(pass, TargetFormat::float32, source, destination).color; };
  for (size_t factor = 0; factor < std::size(factors); ++factor) {
    pass.blend.color.src = pass.blend.alpha.src = static_cast<scene::BlendFactor>(factor);
    EXPECT_NEAR(blended().r, 0.1 * factors[factor], 1e-6) << factor;
  }
  EXPECT_FLOAT_EQ(blended().a, 0.8);  // saturate is 1 for alpha

  const float results[] = {0.08 + 0.18, 0.08 - 0.18, 0.18 - 0.08, 0.1, 0.3};
  for (size_t op = 0; op < std::size(results); ++op) {
    pass.blend.color = {scene::BlendFactor::src_alpha, scene::BlendFactor::dst_alpha, static_cast<scene::BlendOp>(op)};
    EXPECT_NEAR(blended().r, results[op], 1e-6) << op;
  }
}

TEST(Blend, KernelMatchesThePlainBlendForEveryEquation) {
  on_each_target([] {
    Dice dice(2);
    for (int state = 0; state < 15 * 15 * 5; ++state) {
      scene::Pass pass = dice.pass();
      pass.blend.color = {static_cast<scene::BlendFactor>(state % 15), static_cast<scene::BlendFactor>(state / 15 % 15),
                          static_cast<scene::BlendOp>(state / 225)};
      for (const TargetFormat format : kFormats) {
        // The specialised loops want both equations to be simple.
        pass.blend.alpha = dice.below(4) == 0 ? dice.equation() : pass.blend.color;
        const PremulRgba source = color_of(dice.color() * 1.2F - 0.1F),
                         before = as_stored(color_of(dice.color()), format);
        const float coverage = dice.below(2) == 0 ? 1 : dice.between(0, 1);
        const std::uint16_t first = 0;
        PremulRgba after = before;
        blend(pass, format, &source, {&first, &first, 1, coverage < 1 ? &coverage : nullptr}, &after);
        ASSERT_TRUE(is_near(after, blend_one(pass, format, source, before, coverage).color)) << state;
      }
    }
  });
}

/// Meshes of many small triangles and a few large ones, which cross, overlap themselves and overflow a batch.
frame::Frame tangle(unsigned seed, Technique technique, AntiAliasing aa) {
  Dice dice(seed);
  frame::Frame frame = pixel_frame(technique, 37, 21);
  frame.aa = aa;
  frame.background = color_of(dice.color());
  const auto group = std::make_shared<scene::Group>(scene::Group{.name = "", .opacity = 0.7F, .parent = {}});
  for (int mesh = 0; mesh < 6; ++mesh) {
    scene::Geometry geometry;
    for (int triangle = 0; triangle < 40; ++triangle) {
      const float reach = triangle % 4 == 0 ? 30 : 3;
      const glm::vec3 center{dice.between(0, 37), dice.between(0, 21), dice.between(2, 4)};
      for (int corner = 0; corner < 3; ++corner) {
        geometry.indices.push_back(geometry.positions.size());
        geometry.positions.push_back(
            center + glm::vec3{dice.between(-reach, reach), dice.between(-reach, reach), dice.between(-1, 1)});
        geometry.colors.push_back(dice.color());
      }
    }
    scene::Material material = paint(glm::vec4(1));
    material.alpha_mode = mesh % 3 == 0 ? AlphaMode::mask : AlphaMode::blend;
    if (mesh == 1) material.blend_amount = 0.5F;
    if (mesh >= 4) material.passes = {dice.pass(), dice.pass()};
    scene::Instance& instance = add(frame, geometry, material);
    if (mesh == 2) instance.keys.group = group;
  }
  return frame;
}

void expect_trace_to_agree(const frame::Frame& frame, int pixels) {
  const Plan plan = plan_of(frame);
  Executor executor;
  Cache textures;
  const Image image = run_plan(executor, frame, plan);
  Dice dice(3);
  for (int i = 0; i < pixels; ++i) {
    const int x = dice.below(image.width()), y = dice.below(image.height());
    const PremulRgba traced = trace_pixel(frame, plan, textures, x, y).result;
    const glm::vec4 size = glm::abs(channels_of(traced));
    const float tolerance = 1e-4F * std::max({1.0F, size.r, size.g, size.b, size.a});
    ASSERT_TRUE(is_near(image.at(x, y), traced, tolerance)) << x << ',' << y;
  }
}

TEST(Executor, AgreesWithTheTraceUnderEveryTechniqueAndAntiAliasing) {
  on_each_target([] {
    unsigned seed = 0;
    for (int index = 1; index <= static_cast<int>(Technique::ssam); ++index) {
      const auto technique = static_cast<Technique>(index);
      for (const auto aa : {AntiAliasing::none, AntiAliasing::edge, AntiAliasing::msaa4, AntiAliasing::ssaa16}) {
        if (technique == Technique::alpha_to_coverage && aa != AntiAliasing::msaa4) continue;
        SCOPED_TRACE(testing::Message() << to_string(technique) << ' ' << to_string(aa));
        expect_trace_to_agree(tangle(++seed, technique, aa), 12);
      }
    }
  });
}

TEST(Executor, EarlyDepthTestAgreesWithTheTraceUnderEveryComparison) {
  on_each_target([] {
    for (int compare = 0; compare <= static_cast<int>(scene::Compare::always); ++compare) {
      for (const scene::Compare alpha_test : {scene::Compare::always, scene::Compare::greater}) {
        // Coplanar panes in one mesh, so that a batch holds fragments that tie with each other.
        Dice dice(compare);
        scene::Geometry panes;
        for (std::uint32_t i = 0; i < 60; ++i) {
          const auto distance = static_cast<float>(i % 3 == 0 ? 1 + dice.below(3) : panes.positions.back().z);
          panes.positions.emplace_back(dice.between(-4, 12), dice.between(-4, 12), distance);
          panes.colors.push_back(dice.color());
          panes.indices.push_back(i);
        }
        scene::Pass pass{.blend = {}, .alpha_test = alpha_test, .cull = scene::Cull::off};
        pass.depth_test = static_cast<scene::Compare>(compare);
        frame::Frame frame = pixel_frame();
        add(frame, pane(2, {0, 0, 16, 16}), paint(glm::vec4(1)));  // a whole tile, so that triangles are skipped
        add(frame, panes, with_passes(glm::vec4(1), {pass})).keys.order = 1;
        SCOPED_TRACE(compare);
        expect_trace_to_agree(frame, 40);
      }
    }
  });
}

TEST(Executor, CoplanarTrianglesTieOnASlope) {
  const auto slope = [](float u, float v) { return glm::vec3(40 * u, 40 * v, 1 + 3 * u + 7 * v); };
  frame::Frame frame = pixel_frame(Technique::sorted, 40, 40);
  add(frame, sheet(1, slope), paint({1, 0, 0, 1}));
  add(frame, sheet(5, slope), paint({0, 1, 0, 1})).keys.order = 1;
  const Image image = draw(frame);
  for (const PremulRgba& pixel : image.pixels()) ASSERT_TRUE(is_near(pixel, {0, 1, 0, 1}));
}

TEST(Executor, PictureDependsNeitherOnThreadsNorOnEarlierFrames) {
  frame::Frame frame = tangle(1, Technique::weighted, AntiAliasing::none);
  frame.views[0].view.width = frame.views[0].view.height = 150;
  Image fresh;
  with_threads(1, [&] { fresh = draw(frame); });

  Executor used;
  frame::Frame other = tangle(2, Technique::ssam, AntiAliasing::msaa4);
  other.views.push_back(other.views[0]);
  run_plan(used, other, plan_of(other));
  with_threads(3, [&] { EXPECT_TRUE(is_near(run_plan(used, frame, plan_of(frame)), fresh, 0)); });
}

TEST(Executor, EmptyViewIsTheBackground) {
  frame::Frame frame = pixel_frame(Technique::ssam, 17, 1);
  frame.background = {0.1, 0.2, 0.3, 0.4};
  EXPECT_EQ(draw(frame).at(16, 0), frame.background);
}

}  // namespace
}  // namespace sheer::engine
