// Times a frame of `exact` and of Mesa with 4x MSAA: on made scenes at 1080p, unlit and lit, or on one model at
// 1024x1024.
//
// usage: mesa_bench [MODEL]
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>

#include "../exact/scenes.h"
#include "api/scene_state.h"
#include "llvmpipe.h"
#include "renderer/frame/frame_maker.h"

namespace sheer::bench {
namespace {

constexpr int kFrames = 7;

double milliseconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

struct Race {
  double our_milliseconds, their_milliseconds;
  double our_alpha = 0, their_alpha = 0;  // the means, which show that both drew the same thing
};

Race race(const Scene& scene, RenderOptions options) {
  options.light = LightMode::fast;
  frame::FrameMaker maker;
  const frame::Frame& frame = maker.make(SceneAccess::data(scene), options, nullptr);
  Llvmpipe mesa(frame.views[frame.main_view].view);
  Renderer renderer;
  Image image;
  renderer.render(scene, options, image);
  // They take turns, so that both meet the same load.
  std::array<double, kFrames> ours{}, theirs{};
  for (int i = 0; i < kFrames; ++i) {
    ours[i] = milliseconds_of([&] { renderer.render(scene, options, image); });
    theirs[i] = milliseconds_of([&] { mesa.draw(); });
  }
  std::ranges::sort(ours), std::ranges::sort(theirs);

  Race result{ours[kFrames / 2], theirs[kFrames / 2]};
  const std::vector<std::uint8_t>& pixels = mesa.draw();
  const auto count = static_cast<double>(image.pixels().size());
  for (std::size_t i = 0; i < image.pixels().size(); ++i)
    result.our_alpha += image.pixels()[i].a / count, result.their_alpha += pixels[4 * i + 3] / 255.0 / count;
  return result;
}

void race_made_scenes() {
  std::pair<const char*, Mesh> kinds[] = {
      {"bubbles", bubbles()}, {"mist", mist()}, {"hedge", hedge()}, {"fur", fur()}, {"pebbles", pebbles()}};
  fmt::print("scene    light    exact  Mesa 4x  speed   mean alpha of each\n");
  for (const bool unlit : {true, false}) {
    double product = 1;
    for (auto& [name, mesh] : kinds) {
      mesh.material.unlit = unlit;
      const Race result = race(scene_of(mesh), front_view({1920, 1080}));
      const double speed = result.their_milliseconds / result.our_milliseconds;
      fmt::print("{:<9}{:<7}{:7.0f}{:9.0f}{:7.1f}{:11.3f}{:7.3f}\n", name, unlit ? "unlit" : "lit",
                 result.our_milliseconds, result.their_milliseconds, speed, result.our_alpha, result.their_alpha);
      product *= speed;
    }
    fmt::print("geometric mean {:24.1f}\n", std::pow(product, 1.0 / std::size(kinds)));
  }
}

/// Prints the four numbers for bench/models.py.
void race_model(const char* path) {
  RenderOptions options;
  options.size = {1024, 1024};
  const Race result = race(Scene::load(path), options);
  fmt::print("{} {} {} {}\n", result.our_milliseconds, result.their_milliseconds, result.our_alpha, result.their_alpha);
}

}  // namespace
}  // namespace sheer::bench

int main(int argc, char** argv) try {
  argc > 1 ? sheer::bench::race_model(argv[1]) : sheer::bench::race_made_scenes();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
