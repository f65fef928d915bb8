#include "apps/viewer/picture.h"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "sheer/error.h"

namespace sheer::viewer {
namespace {

using Clock = std::chrono::steady_clock;

double milliseconds_since(Clock::time_point start) {
  return std::chrono::duration<double, std::milli>(Clock::now() - start).count();
}

// The squares have the same size on the screen at any scale.
ScreenPixels on_chequerboard(const Image& image, double scale) {
  constexpr int kSquareSide = 12, kDark = 102, kLight = 128;
  const auto square_of = [&](int pixel) { return static_cast<int>((pixel + 0.5) / (scale * kSquareSide)); };
  ScreenPixels pixels = std::get<ScreenPixels>(to_pixels(image).samples);
  std::uint8_t* pixel = pixels.data();
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x, pixel += 4) {
      const int alpha = pixel[3];
      if (alpha == 255) continue;
      const int behind = ((square_of(x) + square_of(y)) % 2 == 0 ? kDark : kLight) * (255 - alpha);
      for (int channel = 0; channel < 3; ++channel) pixel[channel] = (pixel[channel] * alpha + behind + 127) / 255;
      pixel[3] = 255;
    }
  }
  return pixels;
}

void add_exact(Renderer& renderer, const Scene& scene, double scale, Picture& picture) {
  RenderOptions options = picture.request.flags.applying_to(Technique::exact).read().render;
  options.technique = Technique::exact;
  options.size = picture.size;
  Image exact;
  try {
    renderer.render(scene, options, exact);
  } catch (const Error& error) {
    picture.why_no_exact = error.what();
    return;
  }
  picture.exact = on_chequerboard(exact, scale);
  if (scale == 1) picture.error = difference(picture.image, exact);
}

}  // namespace

Picture take_picture(Renderer& renderer, const Scene& scene, const Request& request, double scale,
                     const Refinement& refinement) {
  const Clock::time_point start = Clock::now();
  RenderOptions options = request.flags.read().render;
  if (refinement.samples) options.samples = refinement.samples;
  options.progress = refinement.progress;
  const auto scaled = [&](int side) { return std::max(1, static_cast<int>(std::lround(side * scale))); };
  const Size full = options.size.value_or(Size{});
  Picture picture;
  picture.request = request;
  options.size = picture.size = {scaled(full.width), scaled(full.height)};
  renderer.render(scene, options, picture.image);
  picture.milliseconds = milliseconds_since(start);
  picture.shown = on_chequerboard(picture.image, scale);
  if (request.split) add_exact(renderer, scene, scale, picture);
  picture.all_milliseconds = milliseconds_since(start);
  return picture;
}

double next_draft_scale(double scale, double milliseconds) {
  constexpr double kWantedMilliseconds = 33, kLeastScale = 0.125;
  const double change = std::sqrt(kWantedMilliseconds / std::max(milliseconds, 0.1));
  // A size that keeps changing shimmers, and has the renderer lay out its memory anew each time.
  if (change > 0.8 && change < 1.25) return scale;
  return std::clamp(scale * change, kLeastScale, 1.0);
}

}  // namespace sheer::viewer
