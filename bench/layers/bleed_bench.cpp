#include <benchmark/benchmark.h>

#include "sheer/texture.h"

namespace sheer {
namespace {

/// Nine small islands: the gaps grow with the texture, which is what makes growing a border step by step cubic.
void bleed(benchmark::State& state) {
  const auto side = static_cast<std::size_t>(state.range(0));
  std::vector<std::uint8_t> samples(4 * side * side);
  const auto on_island = [&](std::size_t at) { return at * 24 / side % 8 == 3; };
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (on_island(i / 4 % side) && on_island(i / 4 / side)) samples[i] = 1 + i % 255;
  }
  const Pixels texture{static_cast<int>(side), static_cast<int>(side), std::move(samples)};
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(bleed_texture(texture, {.threads = 1}));
}
BENCHMARK(bleed)->Arg(2048)->Arg(4096)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace sheer
