#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <functional>
#include <string>

#include "scenes.h"

namespace sheer::bench {
namespace {

constexpr Size kFullHd{1920, 1080};

/// The counters are the milliseconds of each stage.
void add(const std::string& name, const std::function<Mesh()>& make, const RenderOptions& options,
         std::int64_t disabled_targets = 0) {
  const auto run = [=](benchmark::State& state) {
    hwy::DisableTargets(disabled_targets);
    const Scene scene = scene_of(make());
    Renderer renderer;
    Image image;
    renderer.render(scene, options, image);
    for ([[maybe_unused]] auto frame : state) {
      renderer.render(scene, options, image);
      for (const StageTime& stage : renderer.stage_times()) state.counters[stage.name] += stage.milliseconds;
    }
    for (auto& [stage, counter] : state.counters) counter.flags = benchmark::Counter::kAvgIterations;
  };
  benchmark::RegisterBenchmark(name.c_str(), run)->Unit(benchmark::kMillisecond)->UseRealTime()->MinTime(0.5);
}

void add_kind(const std::string& name, const std::function<Mesh()>& make) {
  RenderOptions options = front_view(kFullHd);
  add(name + "/exact", make, options);
  if ((hwy::SupportedTargets() & HWY_AVX3) != 0) add(name + "/exact/avx2", make, options, HWY_AVX3 | HWY_AVX3_DL);
  options.threads = 1;
  add(name + "/exact/one_thread", make, options);
  options.threads = 0;
  options.technique = Technique::sorted;
  add(name + "/sorted", make, options);
}

/// The same scene with `most` of something, a tenth of that, and a hundredth.
void add_growth(const std::string& name, int most, Size size, const std::function<Mesh(int)>& make) {
  for (const int count : {most / 100, most / 10, most})
    add(
        "growth/" + name + "/" + std::to_string(count), [=] { return make(count); }, front_view(size));
}

bool add_all() {
  add_kind("bubbles", bubbles);
  add_kind("mist", [] { return mist(); });
  add_kind("hedge", [] { return hedge(); });
  add_kind("fur", [] { return fur(); });
  add_kind("pebbles", pebbles);

  add_growth("opaque_triangles", 10'000'000, kFullHd, [](int n) { return spheres(60, n, 1); });
  add_growth("blended_triangles", 10'000'000, kFullHd, [](int n) { return spheres(60, n, 0.3F); });
  add_growth("layers", 1000, {512, 512}, [](int n) { return panes(n, 0.005F, 0); });
  add_growth("coplanar/blended", 1000, {512, 512}, [](int n) { return sprites(n, AlphaMode::blend); });
  add_growth("coplanar/cut_out", 1000, {512, 512}, [](int n) { return sprites(n, AlphaMode::mask); });
  for (const Size size : {Size{608, 342}, kFullHd, Size{6072, 3415}}) {
    add("growth/pixels/" + std::to_string(size.width), bubbles, front_view(size));
  }
  add_growth("one_tile/spheres", 1'000'000, {16, 16}, [](int n) { return spheres(60, n, 0.3F); });
  add_growth("one_tile/specks", 1'000'000, {16, 16}, [](int n) { return shards(n, 0.3F, 0.02F, 2); });
  add_growth("one_tile/shards", 1'000'000, {16, 16}, [](int n) { return shards(n, 0.3F, 0.4F, 1.5F); });
  add_growth("one_tile/large_shards", 1'000'000, {16, 16}, [](int n) { return shards(n, 0.3F, 1.5F, 1); });
  add_growth("one_tile/opaque_shards", 1'000'000, {16, 16}, [](int n) { return shards(n, 1, 0.4F, 1.5F); });
  add_growth("crossing/pale_panes", 1000, {256, 256}, [](int n) { return panes(n, 0.05F, 1); });
  add_growth("crossing/panes", 1000, {256, 256}, [](int n) { return panes(n, 0.2F, 1); });
  add_growth("crossing/faint_panes", 1000, {256, 256}, [](int n) { return panes(n, 0.01F, 1); });
  add_growth("crossing/faint_fan", 1000, {256, 256}, [](int n) { return fan(n, 0.01F); });
  return true;
}

const bool kAdded = add_all();

}  // namespace
}  // namespace sheer::bench
