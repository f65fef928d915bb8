// Plans made by hand, against values from paper.
#include "realtime/engine/gl/executor.h"

#include <epoxy/egl.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <glm/ext/matrix_transform.hpp>
#include <thread>

#include "realtime/engine/gl/context.h"
#include "realtime/engine/gl/resident_cache.h"
#include "realtime/engine/gl/shader_source.h"

namespace sheer::engine::gl {
namespace {

using engine::ClearColor;
using engine::ClearDepth;
using engine::Combine;
using engine::DrawPass;
using engine::Source;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr int kSide = 8;

/// An orthographic view in which x and y are in pixels, from the bottom left corner.
class GlExecutor : public testing::Test {
 protected:
  GlExecutor() {
    view().width = view().height = kSide;
    view().camera = {.view_from_world = glm::translate(glm::dmat4(1), {-kSide / 2.0, -kSide / 2.0, -10}),
                     .orthographic = true,
                     .half_height = kSide / 2.0};
    plan.targets = {{"picture"}, {"other"}};
    plan.steps = {ClearColor{}, ClearDepth{}};
  }

  geometry::View& view() { return frame.views[0].view; }

  DrawPass& add_quad(glm::vec4 color, glm::vec2 lower = glm::vec2(0), glm::vec2 upper = glm::vec2(kSide), float z = 0) {
    geometry = std::make_shared<scene::Geometry>();
    geometry->positions = {{lower, z}, {upper.x, lower.y, z}, {upper, z}, {lower.x, upper.y, z}};
    geometry->indices = {0, 1, 2, 0, 2, 3};
    material = std::make_shared<scene::Material>();
    material->name = "paint";
    material->shading = scene::Shading::unlit;
    material->alpha_mode = AlphaMode::blend;
    material->base_color = color;
    DrawPass step;
    step.instance = view().instances.size();
    view().instances.push_back({"quad", geometry, material, glm::dmat4(1), {}});
    return std::get<DrawPass>(plan.steps.emplace_back(step));
  }

  Image run() {
    Image out(view().width, view().height);
    Stopwatch stopwatch;
    executor.run(frame, plan, textures, out, stopwatch);
    return out;
  }

  static void expect_color(PremulRgba got, PremulRgba wanted, float tolerance = 1e-5F) {
    EXPECT_THAT((std::array{got.r, got.g, got.b, got.a}),
                testing::Pointwise(testing::FloatNear(tolerance), std::array{wanted.r, wanted.g, wanted.b, wanted.a}));
  }

  frame::Frame frame = [] {
    frame::Frame one;
    one.views.resize(1);
    return one;
  }();
  engine::Plan plan;
  std::shared_ptr<scene::Geometry> geometry;  // of the last quad
  std::shared_ptr<scene::Material> material;
  Cache textures;
  Executor executor;
};

TEST_F(GlExecutor, BlendsInTheOrderOfThePlan) {
  for (const glm::vec4 color : {glm::vec4(0, 0, 1, 1), glm::vec4(0, 1, 0, 0.5), glm::vec4(1, 0, 0, 0.5)}) {
    DrawPass& step = add_quad(color);
    step.source = Source::premultiplied;
    step.pass.blend = kCombineBlend;
  }
  expect_color(run().at(3, 3), {0.5, 0.25, 0.25, 1});
}

TEST_F(GlExecutor, TheTopRowComesFirstAndAnEdgeBelongsToTheLowerRightSide) {
  add_quad(glm::vec4(1), {0.5, 4.5}, {2.5, 6.5});
  const Image image = run();
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) EXPECT_EQ(image.at(x, y).a, x < 2 && (y == 1 || y == 2)) << x << "," << y;
  }
}

TEST_F(GlExecutor, TheNearerSurfaceWinsAndTheSkyboxLiesBehindAll) {
  add_quad({1, 0, 0, 1}, {0, 0}, {4, kSide}, 1);
  add_quad({0, 1, 0, 1}, {0, 0}, {6, kSide}, -1);
  add_quad({0, 0, 1, 1}, {0, 0}, {kSide, kSide}, 5).at_far_plane = true;
  const Image image = run();
  expect_color(image.at(3, 0), {1, 0, 0, 1});
  expect_color(image.at(5, 0), {0, 1, 0, 1});
  expect_color(image.at(7, 0), {0, 0, 1, 1});
}

TEST_F(GlExecutor, SurfacesTwoMillimetresApartAtAHundredMetresKeepTheirOrder) {
  view().camera.orthographic = false;
  view().camera.half_height = 0.01;
  view().camera.near = 0.01;
  add_quad({1, 0, 0, 1}, {0, 0}, {kSide, kSide}, -90);
  add_quad({0, 1, 0, 1}, {0, 0}, {kSide, kSide}, -90.002F);
  expect_color(run().at(3, 3), {1, 0, 0, 1});
}

TEST_F(GlExecutor, AMirroredObjectKeepsItsFront) {
  add_quad(glm::vec4(1), {-4, 0}, {0, kSide});
  view().instances[0].world_from_object = glm::scale(glm::dmat4(1), {-1, 1, 1});
  add_quad(glm::vec4(1), {4, 0}, {kSide, kSide}).pass.cull = scene::Cull::front;
  const Image image = run();
  EXPECT_EQ(image.at(1, 1).a, 1);
  EXPECT_EQ(image.at(6, 1).a, 0);
}

TEST_F(GlExecutor, FlatColourIsTheFirstVertexs) {
  add_quad(glm::vec4(1));
  geometry->colors = {{1, 0, 0, 0.25}, {0, 1, 0, 1}, {0, 0, 1, 1}, {0, 1, 1, 1}};
  material->flat_color = true;
  expect_color(run().at(7, 3), {1, 0, 0, 0.25});
}

TEST_F(GlExecutor, AlphaPicksSamplesAndIsNotStored) {
  plan.aa = AntiAliasing::msaa4;
  DrawPass& step = add_quad({1, 0.5, 0, 0.4});
  step.source = Source::solid;
  step.alpha_to_coverage = true;
  expect_color(run().at(3, 3), {0.5, 0.25, 0, 0.5});
}

TEST_F(GlExecutor, AGroupIsCombinedSampleBySample) {
  plan.aa = AntiAliasing::msaa4;
  add_quad({1, 0, 0, 1}, {0, 0}, {3.5, kSide});
  plan.steps.emplace_back(ClearColor{1, {}});
  add_quad({0, 1, 0, 1}, {3.5, 0}, {kSide, kSide}).target = 1;
  plan.steps.emplace_back(Combine{Combine::Kind::group, 0, {1, 1}, 1});
  // Resolved first, the two halves would leave a seam: (0.25, 0.5, 0, 0.75).
  expect_color(run().at(3, 3), {0.5, 0.5, 0, 1});
}

TEST_F(GlExecutor, AnEightBitTargetClampsAndRounds) {
  plan.targets[0].format = TargetFormat::unorm8;
  add_quad({2, 0.101F, 0, 1});
  expect_color(run().at(0, 0), {1, 26 / 255.0F, 0, 1});
}

TEST_F(GlExecutor, FollowsAChangeOfSizeGeometryAndThread) {
  add_quad({1, 0, 0, 1});
  expect_color(run().at(7, 0), {1, 0, 0, 1});
  view().instances.clear();
  geometry.reset();  // so that the next one is likely to take its address
  plan.steps.resize(2);
  add_quad({0, 1, 0, 1}, {0, 0}, {4, kSide});
  view().width = view().height = 2 * kSide;
  Image image;
  std::thread([&] { image = run(); }).join();
  expect_color(image.at(7, 15), {0, 1, 0, 1});
  expect_color(image.at(8, 15), {0, 0, 0, 0});
}

TEST_F(GlExecutor, LeavesTheCallersContextCurrent) {
  const Context callers;
  const Context::Current current(callers);
  EGLContext before = eglGetCurrentContext();
  run();
  EXPECT_NE(before, EGL_NO_CONTEXT);
  EXPECT_EQ(eglGetCurrentContext(), before);
}

TEST_F(GlExecutor, NamesWhatItLacks) {
  add_quad(glm::vec4(1));
  plan.aa = AntiAliasing::edge;
  EXPECT_THAT([&] { run(); }, ThrowsMessage<Error>(HasSubstr("no anti-aliasing edge")));
  plan.aa = AntiAliasing::none;
  view().width = 60000;
  EXPECT_THAT([&] { run(); }, ThrowsMessage<Error>(HasSubstr("pixels a side, not 60000x8")));
  view().width = kSide;
  material->shading = scene::Shading::pbr;
  material->transmission = material->thickness = 1;
  EXPECT_THAT([&] { run(); }, ThrowsMessage<Error>(testing::AllOf(HasSubstr("no refraction"), HasSubstr("'paint'"))));
}

TEST(ResidentCache, UploadsOnceForAsLongAsTheSourceLives) {
  ResidentCache<int, std::shared_ptr<int>> cache;
  auto source = std::make_shared<const int>(0);
  const auto uploaded = std::make_shared<int>(0);
  for (int frame = 0; frame < 3; ++frame) {
    cache.drop_expired();
    cache.add(source, [&] { return ++*uploaded, uploaded; });
  }
  EXPECT_EQ(*cache.at(*source), 1);
  source.reset();
  cache.drop_expired();
  EXPECT_EQ(uploaded.use_count(), 1);
}

}  // namespace
}  // namespace sheer::engine::gl
