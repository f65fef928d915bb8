#include <chrono>

#include "base/fail.h"
#include "realtime/inspect/error_causes.h"
#include "realtime/inspect/inspect.h"
#include "realtime/inspect/pixel_error.h"
#include "realtime/inspect/ranking.h"
#include "renderer/frame/settings.h"

namespace sheer::inspect {
namespace {

using Clock = std::chrono::steady_clock;
using Milliseconds = std::chrono::duration<double, std::milli>;

constexpr int kMostTimedFrames = 5;
constexpr Milliseconds kTimeForMoreFrames{100};

/// The first frame prepares the textures, so the time is the best of those after it.
TechniqueResult run(const std::function<void(const RenderOptions&, Image&)>& render, const RenderOptions& options,
                    Technique technique) {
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

/// The options of each technique that is to be compared.
std::vector<RenderOptions> contenders(const scene::StageSettings& file, const RenderOptions& options) {
  std::vector<RenderOptions> all;
  for (int i = static_cast<int>(Technique::sorted); i <= static_cast<int>(Technique::dither); ++i) {
    const Technique technique{i};
    if (options.technique.value_or(technique) != technique) continue;
    RenderOptions& chosen = all.emplace_back(options);
    chosen.technique = technique;
    // msaa4 is the one anti-aliasing that all of them can have.
    chosen.aa = options.aa.value_or(options.technique ? file.aa.value_or(AntiAliasing::none) : AntiAliasing::msaa4);
    if (technique == Technique::alpha_to_coverage) chosen.aa = AntiAliasing::msaa4;
    // OpenGL ES keeps no layers for each sample.
    const bool keeps_layers = technique >= Technique::peel && technique <= Technique::moments;
    if (keeps_layers && chosen.aa == AntiAliasing::msaa4 && !options.technique) chosen.backend = Backend::cpu;
  }
  return all;
}

std::array<int, 2> worst_pixel(const Image& image, const Image& right) {
  std::array<int, 2> worst{};
  float most = 0;
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      const float error =
          largest_error(in_linear_light(image.at(x, y), image.space()), in_linear_light(right.at(x, y), right.space()));
      if (error > most) most = error, worst = {x, y};
    }
  }
  return worst;
}

/// Fills in the costs and the causes. Returns which pairs of techniques gave the same picture from every side.
Likeness look_from_all_sides(Painter& painter, const CameraPose& pose, const std::vector<RenderOptions>& techniques,
                             std::span<TechniqueResult> results) {
  constexpr int kSides = 4;
  Likeness alike(techniques.size(), std::vector<bool>(techniques.size(), true));
  for (int side = 0; side < kSides; ++side) {
    const auto seen = [&](const RenderOptions& options) {
      return side == 0 ? options : turned(options, pose, 360.0 * side / kSides);
    };
    ViewErrors errors(painter, seen(techniques[0]));
    std::vector<Image> pictures;
    for (std::size_t i = 0; i < techniques.size(); ++i) {
      const Image& picture = pictures.emplace_back(painter.draw(seen(techniques[i])));
      if (side == 0) results[i].cost = painter.last_cost();
      const TechniqueResult::Causes causes = errors.causes(picture, seen(techniques[i]));
      if (side == 0) results[i].causes = causes;
      using Causes = TechniqueResult::Causes;
      for (const auto cause : {&Causes::order, &Causes::edges, &Causes::coverage, &Causes::glass}) {
        results[i].all_sides.*cause = std::hypot(results[i].all_sides.*cause, causes.*cause / std::sqrt(kSides));
      }
      for (std::size_t other = 0; other < i; ++other) {
        alike[i][other] = alike[other][i] =
            alike[i][other] &&
            std::ranges::equal(picture.pixels(), pictures[other].pixels(),
                               [](PremulRgba a, PremulRgba b) { return largest_error(a, b) <= 0.5F; });
      }
    }
  }
  return alike;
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

std::vector<TechniqueResult> compare(const Subject& subject, const RenderOptions& options) {
  if (options.target != Target::picture) fail("only finished pictures can be compared, not SSAM's targets");
  Painter painter(subject);
  subject.work_on([&] { painter.look_over(options); });
  const Painter::Contents& contents = painter.contents();
  std::vector<TechniqueResult> results;
  if (contents.fits_exact) {
    results.push_back(run(subject.render, frame::for_exact(options), Technique::exact));
  } else {
    results.push_back(run([&](const RenderOptions& chosen,
                              Image& out) { subject.work_on([&] { out = painter.reference(chosen, false); }); },
                          options, Technique::exact));
    results[0].aa = AntiAliasing::ssaa16;
  }
  const std::vector<RenderOptions> techniques = contenders(subject.prepared.stage.settings, options);
  for (const RenderOptions& chosen : techniques) {
    TechniqueResult result = run(subject.render, chosen, chosen.technique.value_or(Technique::sorted));
    result.aa = chosen.aa;
    result.error = inspect::difference(result.image, results[0].image);
    result.worst_pixel = worst_pixel(result.image, results[0].image);
    results.push_back(std::move(result));
  }
  if (techniques.empty()) return results;

  const std::span<TechniqueResult> others = std::span(results).subspan(1);
  subject.work_on([&] {
    const Likeness alike = look_from_all_sides(painter, subject.pose, techniques, others);
    if (contents.has_alpha) {
      const std::vector<double> popping =
          measure_popping(painter, subject.pose, techniques, {results[0].image.width(), results[0].image.height()});
      for (std::size_t i = 0; i < others.size(); ++i) others[i].popping = popping[i];
    }
    rank(others, alike);
  });
  return results;
}

}  // namespace sheer::inspect
