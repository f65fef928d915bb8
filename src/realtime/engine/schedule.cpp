#include "realtime/engine/schedule.h"

#include <algorithm>
#include <limits>

#include "realtime/engine/fragment_tests.h"

namespace sheer::engine {
namespace {

/// The faces that the binner may drop: those that each of a draw's passes culls.
scene::Cull common_cull(const Plan& plan, std::span<const std::uint32_t> steps) {
  const auto cull_of = [&](std::uint32_t step) { return std::get<DrawPass>(plan.steps[step]).pass.cull; };
  if (steps.empty()) return scene::Cull::back;
  const bool alike = std::ranges::all_of(steps, [&](std::uint32_t step) { return cull_of(step) == cull_of(steps[0]); });
  return alike ? cull_of(steps[0]) : scene::Cull::off;
}

}  // namespace

void Schedule::prepare(const frame::Frame& frame, const Plan& plan, Cache& cache, Stopwatch& stopwatch) {
  frame_ = &frame;
  views_.resize(frame.views.size());
  for (size_t i = 0; i < views_.size(); ++i) views_[i].steps_of_draw.assign(frame.views[i].view.instances.size(), {});
  steps_everywhere_.clear();
  first_dropped_tiles_.clear();
  for (std::uint32_t step = 0; step < plan.steps.size(); ++step) {
    if (const auto* instance = std::get_if<DrawPass>(&plan.steps[step])) {
      views_[instance->view].steps_of_draw[instance->instance].push_back(step);
    } else {
      steps_everywhere_.push_back({step, {}});
    }
  }

  for (size_t i = 0; i < views_.size(); ++i) {
    const geometry::View& view = frame.views[i].view;
    views_[i].shader = std::make_unique<shade::Shader>(view, frame.lighting, material::Output::straight, cache);
    stopwatch.lap("materials");
    std::vector<scene::Cull> culls;
    for (const auto& steps : views_[i].steps_of_draw) culls.push_back(common_cull(plan, steps));
    views_[i].binner.bin(view, culls, cache);
    stopwatch.lap("bin");
  }
}

void Schedule::convert_depths(std::uint32_t from_view, std::uint32_t to_view, std::span<float> depths) const {
  const raster::Projection &from = binner(from_view).projection(), &to = binner(to_view).projection();
  if (from_view == to_view || (!from.orthographic() && !to.orthographic())) return;
  constexpr double kLeast = std::numeric_limits<float>::min(), kMost = std::numeric_limits<float>::max();
  for (float& depth : depths) {
    if (depth == kFarPlane) continue;
    const double distance = from.distance(depth);
    const double inverse_depth = to.orthographic() ? to.distance(0) - distance : 1 / std::max(distance, kLeast);
    depth = static_cast<float>(std::clamp(inverse_depth, kLeast, kMost));
  }
}

void Schedule::list_steps(int tile_x, int tile_y, std::vector<TileStep>& steps) const {
  steps = steps_everywhere_;
  for (const PreparedView& view : views_) {
    const std::span<const raster::BinEntry> entries = view.binner.entries(tile_x, tile_y);
    for (auto first = entries.begin(); first != entries.end();) {
      const auto end = std::ranges::upper_bound(first, entries.end(), first->instance, {}, &raster::BinEntry::instance);
      for (const std::uint32_t step : view.steps_of_draw[first->instance]) steps.push_back({step, {first, end}});
      first = end;
    }
  }
  std::ranges::sort(steps, {}, &TileStep::step);
  if (first_dropped_tiles_.empty()) return;
  std::erase_if(steps, [&](const TileStep& step) {
    const auto found = first_dropped_tiles_.find(step.step);
    return found != first_dropped_tiles_.end() &&
           std::cmp_greater_equal(tile_y * binner(0).tiles_across() + tile_x, found->second);
  });
}

}  // namespace sheer::engine
