#include <numbers>

#include "support/ordered_frames.h"
#include "support/targets.h"

namespace sheer::engine {
namespace {

using namespace test;
using Polygon = std::vector<glm::dvec2>;

/// The part of `polygon` in which `side * (point[axis] - limit)` is not negative.
Polygon clip(const Polygon& polygon, int axis, double limit, double side) {
  Polygon kept;
  for (size_t i = 0; i < polygon.size(); ++i) {
    const glm::dvec2 from = polygon[i], to = polygon[(i + 1) % polygon.size()];
    const double a = side * (from[axis] - limit), b = side * (to[axis] - limit);
    if (a >= 0) kept.push_back(from);
    if ((a < 0) != (b < 0)) kept.push_back(from + (to - from) * (a / (a - b)));
  }
  return kept;
}

double area_in_pixel(const Polygon& polygon, int x, int y) {
  const Polygon part = clip(clip(clip(clip(polygon, 0, x, 1), 0, x + 1, -1), 1, y, 1), 1, y + 1, -1);
  double doubled = 0;
  for (size_t i = 0; i < part.size(); ++i) {
    const glm::dvec2 from = part[i], to = part[(i + 1) % part.size()];
    doubled += from.x * to.y - to.x * from.y;
  }
  return std::abs(doubled) / 2;
}

constexpr int kSide = 20;

Image lone_triangle(const Polygon& corners, AntiAliasing aa) {
  frame::Frame frame = pixel_frame(Technique::sorted, kSide, kSide);
  frame.aa = aa;
  add(frame, triangles({{corners[0], 1}, {corners[1], 1}, {corners[2], 1}}), paint(glm::vec4(1)));
  return draw(frame);
}

Image true_areas(const Polygon& corners) {
  Image image(kSide, kSide);
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x)
      image.at(x, y) = color_of(glm::vec4(static_cast<float>(area_in_pixel(corners, x, y))));
  }
  return image;
}

TEST(Edge, CrossingAt5Point643Leaves0Point357) {
  // The edge passes through the middle of column 3 at that height.
  const Image image = lone_triangle({{-6.5, 3.643}, {13.5, 7.643}, {3, 90}}, AntiAliasing::edge);
  EXPECT_NEAR(image.at(3, 5).a, 0.357, 1e-3);
  EXPECT_EQ(image.at(3, 4).a, 0);
  EXPECT_EQ(image.at(3, 6).a, 1);
}

TEST(Edge, IsTheTrueAreaAtAnySlopeAndAtVertices) {
  std::vector<Polygon> shapes = {
      {{2, 2}, {18, 2}, {2, 18}},                   // on the grid
      {{2.25, 2.5}, {2.25, 17.75}, {19, 2.5}},      // upright and level
      {{3.1, 3.2}, {3.8, 3.3}, {3.4, 3.9}},         // inside one pixel
      {{0.5, 1.2}, {19.5, 18.1}, {19.5, 18.2}},     // a sliver
      {{-9e3, 7.4}, {9e3, 7.7}, {0, 9e3}},          // all but level, from far outside
      {{15.999, -9e3}, {16.001, 9e3}, {-9e3, 0}},   // all but upright, on a tile's border
      {{-5e3, -5e3}, {5e3, 5e3 + 1}, {-5e3, 5e3}},  // cutting corners
  };
  Dice dice(1);
  for (int degrees = 0; degrees < 120; degrees += 2) {
    Polygon& shape = shapes.emplace_back();
    const glm::dvec2 center{dice.between(9, 14), dice.between(9, 14)};
    for (const int corner : {0, 120, 240}) {
      const double angle = (degrees + corner) * std::numbers::pi / 180;
      shape.push_back(center + 9.0 * glm::dvec2(std::cos(angle), std::sin(angle)));
    }
  }
  for (const Polygon& shape : shapes) {
    const Image wanted = true_areas(shape);
    on_each_target([&] {
      EXPECT_TRUE(is_near(lone_triangle(shape, AntiAliasing::edge), wanted, 1e-3))
          << "shape " << &shape - shapes.data();
    });
  }
}

TEST(Edge, LeavesAQuarterOfTheBackgroundAlongASharedEdge) {
  frame::Frame frame = pixel_frame();
  add(frame, pane(1), paint(glm::vec4(1)));
  frame.aa = AntiAliasing::edge;
  EXPECT_NEAR(draw(frame).at(3, 4).a, 0.75, 1e-3);
  EXPECT_EQ(draw(frame).at(3, 3).a, 1);
}

TEST(Edge, RimBlendsWithWhatIsBehindAndNotWithTheBackground) {
  for (const auto kind : {scene::SortKeys::Kind::mesh, scene::SortKeys::Kind::skybox}) {
    frame::Frame frame = pixel_frame();
    frame.aa = AntiAliasing::edge;
    add(frame, pane(1, {0, 0, 2.75, 8}), paint({1, 0, 0, 1}));
    add(frame, pane(2), paint({0, 0, 1, 1})).keys.kind = kind;
    EXPECT_TRUE(is_near(draw(frame).at(2, 7), {0.75, 0, 0.25, 1}, 1e-3));
  }
}

TEST(Samples, LeaveNoSeamAndDoNotDoubleUp) {
  for (const auto aa : {AntiAliasing::none, AntiAliasing::msaa4, AntiAliasing::ssaa16, AntiAliasing::ssaa256}) {
    frame::Frame frame = pixel_frame(Technique::sorted, kSide, kSide);
    frame.aa = aa;
    const auto place = [](float u, float v) { return glm::vec3(30 * u + 3 * v - 5, 30 * v + 2 * u * u - 5, 1 + u); };
    add(frame, sheet(9, place), paint({1, 1, 1, 0.5}));
    const Image image = draw(frame);
    for (const PremulRgba& pixel : image.pixels()) ASSERT_TRUE(is_near(pixel, {0.5, 0.5, 0.5, 0.5})) << to_string(aa);
  }
}

TEST(Samples, ResolveALevelOrUprightEdgeToOneSample) {
  const std::pair<AntiAliasing, int> modes[] = {
      {AntiAliasing::none, 1}, {AntiAliasing::msaa4, 4}, {AntiAliasing::ssaa16, 16}, {AntiAliasing::ssaa256, 256}};
  for (const auto& [aa, samples] : modes) {
    const Image image = lone_triangle({{2.3, 2.6}, {2.3, 90}, {90, 2.6}}, aa);
    const auto to_a_sample = [count = samples](double share) { return std::round(share * count) / count; };
    EXPECT_NEAR(image.at(2, 9).a, to_a_sample(0.7), 1e-6) << samples;
    EXPECT_NEAR(image.at(9, 2).a, to_a_sample(0.4), 1e-6) << samples;
  }
}

TEST(Samples, HaveADepthEachSoThatCrossingsAreSmooth) {
  for (const auto aa : {AntiAliasing::msaa4, AntiAliasing::ssaa16}) {
    frame::Frame frame = pixel_frame();
    frame.aa = aa;
    add(frame, pane(4.25), paint({1, 0, 0, 1}));
    add(frame, sheet(1, [](float u, float v) { return glm::vec3(8 * u, 8 * v, 1 + 8 * u); }), paint({0, 1, 0, 1}));
    EXPECT_TRUE(is_near(draw(frame).at(3, 1), {0.75, 0.25, 0, 1}));
  }
}

TEST(Samples, AreShadedOnceUnderMsaaAndEachUnderSsaa) {
  scene::Geometry ramp = pane(1);
  for (const glm::vec3& position : ramp.positions) ramp.colors.emplace_back(1, 1, 1, position.x / 8);
  scene::Material material = leaf(glm::vec4(1));
  material.alpha_cutoff = 3.25F / 8;
  frame::Frame frame = pixel_frame();
  add(frame, ramp, material);
  frame.aa = AntiAliasing::msaa4;
  EXPECT_FLOAT_EQ(draw(frame).at(3, 1).a, 1);
  frame.aa = AntiAliasing::ssaa16;
  EXPECT_FLOAT_EQ(draw(frame).at(3, 1).a, 0.75);
}

}  // namespace
}  // namespace sheer::engine
