// Prints the milliseconds of a 1080p frame of `exact` and of Mesa with 4x MSAA, on unlit and on lit scenes.
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>

#include "../exact/scenes.h"
#include "llvmpipe.h"

namespace sheer::bench {
namespace {

constexpr int kFrames = 7;

double milliseconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

/// Returns sheer's speed over Mesa's.
double race(const char* name, const Mesh& mesh) {
  const RenderOptions options = front_view({1920, 1080});
  const Scene scene = scene_of(mesh);
  Llvmpipe mesa(mesh, options);
  Renderer renderer;
  Image image;
  renderer.render(scene, options, image);
  // In turns, so that both meet the same load.
  std::array<double, kFrames> ours{}, theirs{};
  for (int frame = 0; frame < kFrames; ++frame) {
    ours[frame] = milliseconds_of([&] { renderer.render(scene, options, image); });
    theirs[frame] = milliseconds_of([&] { mesa.draw(); });
  }
  std::ranges::sort(ours), std::ranges::sort(theirs);

  // The mean alphas show that both drew the same thing.
  const std::vector<std::uint8_t>& pixels = mesa.draw();
  double our_alpha = 0, their_alpha = 0;
  for (std::size_t i = 0; i < image.pixels().size(); ++i)
    our_alpha += image.pixels()[i].a, their_alpha += pixels[4 * i + 3] / 255.0;
  const auto count = static_cast<double>(image.pixels().size());
  const double speed = theirs[kFrames / 2] / ours[kFrames / 2];
  fmt::print("{:<9}{:<7}{:7.0f}{:9.0f}{:7.1f}{:11.3f}{:7.3f}\n", name, mesh.material.unlit ? "unlit" : "lit",
             ours[kFrames / 2], theirs[kFrames / 2], speed, our_alpha / count, their_alpha / count);
  return speed;
}

void race_all() {
  std::pair<const char*, Mesh> kinds[] = {
      {"bubbles", bubbles()}, {"mist", mist()}, {"hedge", hedge()}, {"fur", fur()}, {"pebbles", pebbles()}};
  fmt::print("scene    light    exact  Mesa 4x  speed   mean alpha of each\n");
  for (const bool unlit : {true, false}) {
    double product = 1;
    for (auto& [name, mesh] : kinds) {
      mesh.material.unlit = unlit;
      product *= race(name, mesh);
    }
    fmt::print("geometric mean {:24.1f}\n", std::pow(product, 1.0 / std::size(kinds)));
  }
}

}  // namespace
}  // namespace sheer::bench

int main() try { sheer::bench::race_all(); } catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
