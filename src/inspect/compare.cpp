#include <chrono>

#include "core/fail.h"
#include "inspect/inspect.h"
#include "inspect/pixel_error.h"
#include "render/settings.h"

namespace sheer::inspect {
namespace {

using Clock = std::chrono::steady_clock;
using Milliseconds = std::chrono::duration<double, std::milli>;

constexpr int kMostTimedFrames = 5;
constexpr Milliseconds kTimeForMoreFrames{100};

/// The first frame prepares the textures, so the time is the best of those after it.
TechniqueResult run(const RenderFunction& render, const RenderOptions& options, Technique technique) {
  TechniqueResult result;
  result.technique = technique;
  render(options, result.image);
  Milliseconds best = Milliseconds::max(), spent{0};
  for (int frame = 0; frame < kMostTimedFrames && spent < kTimeForMoreFrames; ++frame) {
    const Clock::time_point start = Clock::now();
    render(options, result.image);
    const Milliseconds taken = Clock::now() - start;
    best = std::min(best, taken);
    spent += taken;
  }
  result.milliseconds = best.count();
  return result;
}

}  // namespace

Difference difference(const Image& a, const Image& b) {
  if (a.width() != b.width() || a.height() != b.height()) {
    fail("a picture of {}x{} cannot be compared with one of {}x{}", a.width(), a.height(), b.width(), b.height());
  }
  Difference result;
  const std::size_t count = a.pixels().size();
  if (count == 0) return result;
  double squares = 0, wrong = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const std::array<float, 4> errors =
        channel_errors(in_linear_light(a.pixels()[i], a.space()), in_linear_light(b.pixels()[i], b.space()));
    for (const double error : errors) squares += error * error;
    const float largest = std::ranges::max(errors);
    result.max = std::max<double>(result.max, largest);
    if (largest > kVisibleError) ++wrong;
  }
  result.rms = std::sqrt(squares / (4.0 * static_cast<double>(count)));
  result.wrong_share = wrong / static_cast<double>(count);
  return result;
}

std::vector<TechniqueResult> compare(const scene::StageSettings& file, const RenderOptions& options,
                                     const RenderFunction& render) {
  if (options.target != Target::picture) fail("only finished pictures can be compared, not SSAM's targets");

  std::vector<TechniqueResult> results;
  results.push_back(run(render, rendering::for_exact(options), Technique::exact));
  for (int i = static_cast<int>(Technique::sorted); i <= static_cast<int>(Technique::ssam); ++i) {
    const Technique technique{i};
    if (options.technique.value_or(technique) != technique) continue;
    RenderOptions chosen = options;
    chosen.technique = technique;
    if (technique == Technique::alpha_to_coverage) chosen.aa = AntiAliasing::msaa4;
    TechniqueResult result = run(render, chosen, technique);
    result.aa = rendering::settle(file, chosen).frame.aa;
    result.error = inspect::difference(result.image, results.front().image);
    results.push_back(std::move(result));
  }
  return results;
}

}  // namespace sheer::inspect
