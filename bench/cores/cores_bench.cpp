// What more cores would give. A frame runs on one thread, each of its tasks is timed, and those times are dealt out to
// more. That allows for serial work and for uneven tasks, but not for the memory that the cores share.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "../exact/scenes.h"

namespace sheer::bench {
namespace {

double now_ms() {
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

struct Loop {
  double start_ms;
  std::vector<double> task_ms;

  /// Each task goes to the core that is free first.
  double ms_on(int cores) const {
    std::vector<double> busy(cores);
    for (const double task : task_ms) *std::ranges::min_element(busy) += task;
    return std::ranges::max(busy);
  }
};

std::vector<Loop> loops;
bool in_a_loop = false;

void predict(benchmark::State& state, const Scene& scene) {
  RenderOptions options = front_view({1920, 1080});
  options.threads = 1;
  Renderer renderer;
  Image image;
  renderer.render(scene, options, image);
  auto& counters = state.counters;
  for ([[maybe_unused]] auto frame : state) {
    loops.clear();
    double stage_end = now_ms();
    renderer.render(scene, options, image);
    auto loop = loops.begin();
    for (const StageTime& stage : renderer.stage_times()) {
      double serial_ms = stage.milliseconds;
      // By its middle, since the stages' clock starts a little later than this one.
      for (stage_end += stage.milliseconds; loop != loops.end() && loop->start_ms + loop->ms_on(1) / 2 < stage_end;
           ++loop)
        serial_ms -= loop->ms_on(1);
      counters[stage.name + "_ms"] += stage.milliseconds;
      counters[stage.name + "_serial_ms"] += serial_ms;
      for (const int cores : {16, 64}) counters["ms_on_" + std::to_string(cores)] += serial_ms;
    }
    for (const Loop& each : loops) {
      for (const int cores : {16, 64}) counters["ms_on_" + std::to_string(cores)] += each.ms_on(cores);
    }
  }
  for (auto& [name, counter] : counters) counter.flags = benchmark::Counter::kAvgIterations;
}

#define SHEER_PREDICT(name, scene) BENCHMARK_CAPTURE(predict, name, scene)->Iterations(5)->Unit(benchmark::kMillisecond)

SHEER_PREDICT(bubbles, scene_of(bubbles()));
SHEER_PREDICT(mist, scene_of(mist()));
SHEER_PREDICT(hedge, scene_of(hedge()));
SHEER_PREDICT(fur, scene_of(fur()));
SHEER_PREDICT(pebbles, scene_of(pebbles()));

}  // namespace

using Work = std::function<void(std::size_t, std::size_t)>;
void timed_for(std::size_t count, std::size_t grain,
               const Work& work) __asm__("__wrap__ZN5sheer12parallel_forEmmRKSt8functionIFvmmEE");

void timed_for(std::size_t count, std::size_t grain, const Work& work) {
  const bool nested = std::exchange(in_a_loop, true);
  Loop loop{now_ms(), {}};
  for (std::size_t begin = 0; begin < count; begin += grain) {
    const double start = now_ms();
    work(begin, std::min(count, begin + grain));
    loop.task_ms.push_back(now_ms() - start);
  }
  in_a_loop = nested;
  if (!nested) loops.push_back(std::move(loop));
}

}  // namespace sheer::bench
