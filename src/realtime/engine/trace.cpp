// A second executor, for one pixel and with no shortcut: every fragment is shaded, and then tested in the order of a
// GPU.
#include "realtime/engine/trace.h"

#include <cassert>
#include <glm/vec3.hpp>
#include <optional>

#include "realtime/engine/blend_math.h"
#include "realtime/engine/composite.h"
#include "realtime/engine/edge_area.h"
#include "realtime/engine/executor.h"
#include "realtime/engine/fragment_tests.h"
#include "realtime/engine/sampling.h"
#include "realtime/engine/schedule.h"
#include "realtime/engine/thresholds.h"
#include "renderer/raster/coverage.h"

namespace sheer::engine {
namespace {

using raster::kTileSide;

/// One change to a sample's red, green and blue in one target: `kept * old + gain * origin`.
struct Change {
  enum class Origin { background, fragment, target, other };
  int target = 0;
  glm::vec3 kept{0}, gain{1};
  Origin origin = Origin::other;
  size_t index = 0;  // of that fragment or target
};

struct Sample {
  const Round* round = nullptr;
  int index = 0;  // in its round
  std::vector<PremulRgba> targets;
  float depth = kFarPlane;
  std::vector<Change> changes;
  std::vector<std::pair<StoredFragment, Change>> stored{};
};

class Tracer {
 public:
  Tracer(const Plan& plan, const Schedule& schedule, int x, int y)
      : plan_(plan), schedule_(schedule), x_(x), y_(y), rounds_(rounds_of(plan.aa, plan.frames)) {
    for (const Round& round : rounds_) {
      for (int index = 0; index < std::ssize(round.samples); ++index) {
        samples_.push_back({&round, index, std::vector<PremulRgba>(plan.targets.size()), kFarPlane, {}});
      }
    }
  }

  PixelTrace trace() {
    std::vector<TileStep> steps;
    schedule_.list_steps(x_ / kTileSide, y_ / kTileSide, steps);
    for (const TileStep& step : steps) {
      step_ = step;
      std::visit([this](const auto& kind) { run_step(kind); }, plan_.steps[step.step]);
    }
    trace_.result = mean_of(plan_.result);
    for (const Sample& sample : samples_) add_shares(sample);
    return std::move(trace_);
  }

 private:
  void run_step(const ClearColor& step) {
    for (Sample& sample : samples_) {
      sample.targets[step.target] = as_stored(step.color, format_of(step.target));
      sample.changes.push_back(
          {.target = step.target, .origin = step.target == 0 ? Change::Origin::background : Change::Origin::other});
    }
  }

  void run_step(const ClearDepth& /*step*/) {
    for (Sample& sample : samples_) sample.depth = kFarPlane;
  }

  void run_step(const Combine& step) {
    for (Sample& sample : samples_) {
      const ScaledSource source =
          combine_source(step, sample.targets[step.sources[0]], sample.targets[step.sources[1]]);
      blend_into(
          sample, combine_pass(), source, 1,
          {.target = step.target, .origin = Change::Origin::target, .index = static_cast<size_t>(step.sources[0])});
    }
  }

  /// The result is linear in the colours, so each one's gain is what it gives alone.
  void run_step(const Composite& step) {
    SampleCompositor compositor;
    for (Sample& sample : samples_) {
      std::vector<const StoredFragment*> fragments;
      for (const auto& [fragment, change] : sample.stored) fragments.push_back(&fragment);
      const auto run = [&](TargetFormat format, PremulRgba behind) {
        return compositor.run(step, schedule_.binner(step.view).projection(), format, fragments, behind);
      };
      sample.targets[step.target] = run(format_of(step.target), sample.targets[step.target]);
      for (auto& [fragment, change] : sample.stored) fragment.color = {0, 0, 0, fragment.color.a};
      sample.changes.push_back({.target = step.target, .kept = channels_of(run(TargetFormat::float32, {1, 1, 1, 1}))});
      for (auto& [fragment, change] : sample.stored) {
        fragment.color = {change.gain, fragment.color.a};
        change.gain = channels_of(run(TargetFormat::float32, {}));
        fragment.color = {0, 0, 0, fragment.color.a};
        sample.changes.push_back(change);
      }
      sample.stored.clear();
    }
  }

  void run_step(const DrawPass& step) {
    for (Sample& sample : samples_) schedule_.convert_depths(last_view_, step.view, {&sample.depth, 1});
    last_view_ = step.view;
    for (const raster::BinEntry entry : step_.triangles) {
      const raster::TileTriangle triangle = schedule_.binner(step.view).set_up(entry, x_ / kTileSide, y_ / kTileSide);
      if (draws_side(step.pass, triangle.back_facing) && holds_pixel(raster::touch_pixels(triangle)))
        draw_triangle(step, triangle);
    }
  }

  void draw_triangle(const DrawPass& step, const raster::TileTriangle& triangle) {
    TracedFragment fragment;
    glm::vec4 color_sum(0);
    float covered = 0;
    std::optional<Fate> best_fate;
    for (Sample& sample : samples_) {
      const float coverage = coverage_of(triangle, sample);
      if (coverage == 0) continue;
      const StraightRgba color = shade_at(step, triangle, *sample.round);
      const Fate fate = draw_sample(step, triangle, color, coverage, sample);
      best_fate = std::min(best_fate.value_or(fate), fate);
      covered += 1;
      color_sum += glm::vec4(color.r, color.g, color.b, color.a);
      fragment.distance += distance_at(step, triangle, sample.round->samples[sample.index]);
      fragment.coverage += coverage * sample_weight();
      if (fate == Fate::drawn) fragment.written += coverage * sample_weight();
    }
    if (!best_fate) return;

    fragment.step = step_.step;
    fragment.view = step.view;
    fragment.instance = step.instance;
    fragment.triangle = triangle.index;
    fragment.back_facing = triangle.back_facing;
    fragment.distance /= covered;
    fragment.fate = *best_fate;
    color_sum /= covered;
    fragment.color = {color_sum.r, color_sum.g, color_sum.b, color_sum.a};
    if (step.source == Source::tinted) fragment.tint = tint_source(step, colors_, 0);
    fragment.target_after = mean_of(step.target);
    trace_.fragments.push_back(fragment);
  }

  Fate draw_sample(const DrawPass& step, const raster::TileTriangle& triangle, StraightRgba color, float coverage,
                   Sample& sample) {
    apply_threshold(step, schedule_.geometry(step), fragments_, sample.round->threshold_shift, colors_);
    if (!passes_alpha_test(step.pass, colors_.a[0])) return Fate::failed_alpha_test;
    if (step.alpha_to_coverage && (samples_for_alpha(color.a) >> sample.index & 1U) == 0) return Fate::no_samples;
    const Offset offset = sample.round->samples[sample.index];
    const float inverse_depth = nearness_at(DepthPlane(triangle, step.at_far_plane), offset);
    if (!DepthTest(step.pass.depth_test).passes(inverse_depth, sample.depth)) return Fate::failed_depth_test;

    if (step.pass.depth_write && covers_point(triangle, offset)) sample.depth = inverse_depth;
    const auto distance = static_cast<float>(distance_at(step, triangle, sample.round->shaded));
    const ScaledSource source = fragment_source(step, color, distance);
    Change change{.target = step.target, .origin = Change::Origin::fragment, .index = trace_.fragments.size()};
    if (!step.stored && step.source != Source::tinted) {
      blend_into(sample, step.pass, source, coverage, change);
      return Fate::drawn;
    }
    const StoredFragment fragment = stored_fragment(step, source.color, colors_, 0, inverse_depth, coverage);
    change.gain = glm::vec3(source.gain * coverage);
    change.kept = step.stored ? glm::vec3(1) : glm::vec3(fragment.transmit);
    if (step.stored) {
      sample.stored.emplace_back(fragment, change);
    } else {
      PremulRgba& target = sample.targets[step.target];
      target = blend_tinted(format_of(step.target), source.color, tint_source(step, colors_, 0), target, coverage);
      sample.changes.push_back(change);
    }
    return Fate::drawn;
  }

  void blend_into(Sample& sample, const scene::Pass& pass, const ScaledSource& source, float coverage, Change change) {
    PremulRgba& stored = sample.targets[change.target];
    const Blended blended = blend_one(pass, format_of(change.target), source.color, stored, coverage);
    stored = blended.color;
    change.kept = blended.destination_weight;
    change.gain = blended.source_weight * source.gain;
    sample.changes.push_back(change);
  }

  /// Walks back from the result, keeping for each target how much of its colour is still to reach it.
  void add_shares(const Sample& sample) {
    std::vector<glm::vec3> reach(plan_.targets.size(), glm::vec3(0));
    reach[plan_.result] = glm::vec3(sample_weight());
    for (size_t i = sample.changes.size(); i-- > 0;) {
      const Change& change = sample.changes[i];
      const glm::vec3 gained = reach[change.target] * change.gain;
      const float share = (gained.r + gained.g + gained.b) / 3;
      if (change.origin == Change::Origin::background) trace_.background_share += share;
      if (change.origin == Change::Origin::fragment) trace_.fragments[change.index].share += share;
      if (change.origin == Change::Origin::target) reach[change.index] += gained;
      reach[change.target] *= change.kept;
    }
  }

  float coverage_of(const raster::TileTriangle& triangle, const Sample& sample) const {
    if (!sample.round->areas) return covers_point(triangle, sample.round->samples[sample.index]) ? 1 : 0;
    TileAreas areas;
    return holds_pixel(cover_areas(triangle, areas)) ? areas[row() * kTileSide + column()] : 0;
  }

  StraightRgba shade_at(const DrawPass& step, const raster::TileTriangle& triangle, const Round& round) {
    std::fill_n(fragments_.x.begin(), kMaxWideLanes, static_cast<float>(column()) + round.shaded.x);
    std::fill_n(fragments_.y.begin(), kMaxWideLanes, static_cast<float>(row()) + round.shaded.y);
    std::fill_n(fragments_.side.begin(), kMaxWideLanes, round.side);
    fragments_.triangles = &triangle;
    fragments_.count = 1;
    fragments_.tile_left = x_ - column();
    fragments_.tile_top = y_ - row();
    schedule_.shader(step.view).shade(step.instance, fragments_, colors_);
    return {colors_.r[0], colors_.g[0], colors_.b[0], colors_.a[0]};
  }

  PremulRgba mean_of(int target) const {
    glm::vec4 mean(0);
    for (const Sample& sample : samples_) mean += channels_of(sample.targets[target]) * sample_weight();
    return color_of(mean);
  }

  float nearness_at(const DepthPlane& plane, Offset offset) const {
    return plane.at(static_cast<float>(column()) + offset.x, static_cast<float>(row()) + offset.y);
  }
  double distance_at(const DrawPass& step, const raster::TileTriangle& triangle, Offset offset) const {
    return schedule_.binner(step.view).distance(nearness_at(DepthPlane(triangle, false), offset));
  }
  bool covers_point(const raster::TileTriangle& triangle, Offset offset) const {
    return holds_pixel(raster::cover_points(triangle, offset.x, offset.y));
  }
  bool holds_pixel(const raster::Mask& mask) const { return (mask.rows[row()] >> column() & 1) != 0; }
  int column() const { return x_ % kTileSide; }
  int row() const { return y_ % kTileSide; }
  float sample_weight() const { return 1 / static_cast<float>(samples_.size()); }
  TargetFormat format_of(int target) const { return plan_.targets[target].format; }

  raster::Fragments fragments_{};
  material::Colors colors_{};
  const Plan& plan_;
  const Schedule& schedule_;
  int x_, y_;
  std::vector<Round> rounds_;
  std::vector<Sample> samples_;
  TileStep step_;
  std::uint32_t last_view_ = 0;
  PixelTrace trace_;
};

}  // namespace

PixelTrace trace_pixel(const frame::Frame& frame, const Plan& plan, Cache& cache, int x, int y) {
  assert(x >= 0 && x < frame.views.front().view.width && y >= 0 && y < frame.views.front().view.height);
  Schedule schedule;
  Stopwatch unused;
  if (frame.technique == Technique::linked_list) {
    // Only the whole frame tells where the pool runs out.
    Executor executor;
    Image image(frame.views.front().view.width, frame.views.front().view.height);
    executor.run(frame, plan, cache, image, unused);
    return Tracer(plan, executor.schedule(), x, y).trace();
  }
  schedule.prepare(frame, plan, cache, unused);
  return Tracer(plan, schedule, x, y).trace();
}

}  // namespace sheer::engine
