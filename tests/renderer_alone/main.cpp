// Draws a lit ball with its shadows, from base/ and renderer/ alone.
#include <fmt/format.h>

#include <cmath>
#include <exception>
#include <numbers>

#include "renderer/frame/exact_frame.h"
#include "renderer/frame/frame_maker.h"
#include "renderer/scene/placeholder.h"
#include "renderer/scene/shapes.h"

int main() try {
  using namespace sheer;
  constexpr int kSide = 64, kPixelsPerUnit = 48;
  geometry::PreparedScene scene;
  scene::Instance& ball = scene.stage.objects.emplace_back().instance;
  ball.geometry = std::make_shared<scene::Geometry>(scene::make_sphere(128));
  ball.material = scene::placeholder_material();

  RenderOptions options;
  options.size = {kSide, kSide};
  options.camera.pixels_per_unit = kPixelsPerUnit;
  frame::FrameMaker maker;
  visibility::ABuffer a_buffer;
  Image picture(kSide, kSide);
  Stopwatch unused;
  frame::draw_exact(a_buffer, maker.make(scene, options, nullptr), *scene.cache, picture, unused);

  double area = 0, light = 0;
  for (const PremulRgba& pixel : picture.pixels()) area += pixel.a, light += pixel.g;
  const double disc = std::numbers::pi * kPixelsPerUnit * kPixelsPerUnit / 4;
  fmt::print("The ball covers {:.1f} pixels of a disc's {:.1f}, with a mean brightness of {:.2f}.\n", area, disc,
             light / area);
  // A polygon of 128 sides has 0.04% less area than its circle, and a mid grey is neither black nor white.
  return std::abs(area / disc - 1) < 0.002 && light / area > 0.1 && light / area < 0.7 ? 0 : 1;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
