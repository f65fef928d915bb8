#include "realtime/engine/executor.h"

#include <algorithm>
#include <cassert>

#include "base/parallel.h"
#include "realtime/engine/batch.h"
#include "realtime/engine/blend_math.h"
#include "realtime/engine/fragment_tests.h"
#include "realtime/engine/schedule.h"

namespace sheer::engine {
namespace {

using raster::kTilePixels;
using raster::kTileSide;

constexpr size_t kTilesPerTask = 8;
constexpr size_t kTileSamples = size_t{kTilePixels} * kMultisamples;

struct Job {
  const Plan& plan;
  const Schedule& schedule;
  std::vector<Round> rounds;
  Image& out;
  bool has_pool;
};

/// What one stored pass takes of the pool in one tile.
struct PoolUse {
  std::uint32_t step, tile;
  std::size_t fragments;
};

/// Fills each list's pool in the order of the passes, and within a pass tile by tile. Returns whether any ran out.
bool cut_off_at_pools(std::vector<PoolUse> uses, const Job& job, Schedule& schedule) {
  std::ranges::sort(uses, {}, [](const PoolUse& use) { return std::pair(use.step, use.tile); });
  const std::size_t samples = job.out.pixels().size() * job.rounds.size() * job.rounds.front().samples.size();
  bool ran_out = false;
  for (auto use = uses.begin(); use != uses.end();) {
    std::uint32_t end = use->step;
    while (!std::holds_alternative<Composite>(job.plan.steps[end])) ++end;
    const std::size_t pool = samples * std::get<Composite>(job.plan.steps[end]).layers;
    std::uint32_t last_cut = end;
    for (std::size_t used = 0; use != uses.end() && use->step < end; ++use) {
      used += use->fragments;
      if (used <= pool || last_cut == use->step) continue;
      schedule.cut_off(last_cut = use->step, use->tile);
      ran_out = true;
    }
  }
  return ran_out;
}

/// One thread's targets, which are as large as a tile. A tile runs the whole plan while they stay in cache.
class TileRunner {
 public:
  void run(const Job& job, int tile_x, int tile_y) {
    job_ = &job;
    tile_x_ = tile_x;
    tile_y_ = tile_y;
    if (targets_.size() < job.plan.targets.size()) targets_.resize(job.plan.targets.size());
    job.schedule.list_steps(tile_x, tile_y, steps_);

    const PremulRgba* result = targets_[job.plan.result].samples.data();
    const size_t per_pixel = job.rounds.size() * job.rounds.front().samples.size();
    if (per_pixel == 1) {
      run_round(job.rounds.front());
      return write_out(result);
    }
    mean_.fill({});
    for (const Round& round : job.rounds) {
      run_round(round);
      for (size_t first = 0; first < sample_count(); first += kTilePixels) {
        add_to_mean(result + first, 1 / static_cast<float>(per_pixel));
      }
    }
    write_out(mean_.data());
  }

  std::vector<PoolUse> take_pool_uses() { return std::exchange(pool_uses_, {}); }
  std::uint64_t take_shaded() { return std::exchange(batch_.shaded, 0); }

 private:
  struct alignas(64) TileTarget {
    std::array<PremulRgba, kTileSamples> samples;
    std::optional<PremulRgba> uniform;  // what it was cleared to, until it is drawn to
  };

  void run_round(const Round& round) {
    round_ = &round;
    for (TileTarget& target : targets_) target.uniform.reset();
    for (const TileStep& step : steps_) {
      triangles_ = step.triangles;
      step_ = step.step;
      std::visit([this](const auto& kind) { run_step(kind); }, job_->plan.steps[step.step]);
    }
  }

  void run_step(const ClearColor& step) {
    TileTarget& target = targets_[step.target];
    if (target.uniform == step.color) return;
    std::fill_n(target.samples.begin(), sample_count(), as_stored(step.color, format_of(step.target)));
    target.uniform = step.color;
  }

  void run_step(const ClearDepth& /*step*/) {
    std::fill_n(depth_.begin(), sample_count(), kFarPlane);
    depth_view_.reset();
  }

  void run_step(const DrawPass& step) {
    if (depth_view_) job_->schedule.convert_depths(*depth_view_, step.view, {depth_.data(), sample_count()});
    depth_view_ = step.view;
    TileTarget& target = targets_[step.target];
    target.uniform.reset();
    const TilePass pass{step,
                        *round_,
                        job_->schedule.binner(step.view),
                        job_->schedule.shader(step.view),
                        tile_x_,
                        tile_y_,
                        format_of(step.target),
                        target.samples.data(),
                        depth_.data(),
                        job_->schedule.geometry(step)};
    const std::size_t stored = batch_.store.size();
    const std::uint64_t shaded = batch_.shaded;
    draw_triangles(pass, triangles_, batch_);
    if (!step.stored) return;
    shaded_for_store_ += batch_.shaded - shaded;
    if (job_->has_pool) {
      pool_uses_.push_back({step_, static_cast<std::uint32_t>(tile_y_ * pass.binner.tiles_across() + tile_x_),
                            batch_.store.size() - stored});
    }
  }

  /// One pass over the triangles gives the CPU all that a GPU draws them again for.
  void run_step(const Composite& step) {
    batch_.shaded += std::exchange(shaded_for_store_, 0) * (geometry_passes(step) - 1);
    batch_.store.composite(step, job_->schedule.binner(step.view).projection(), format_of(step.target),
                           {targets_[step.target].samples.data(), sample_count()});
  }

  void run_step(const Combine& step) {
    const TileTarget &p = targets_[step.sources[0]], &q = targets_[step.sources[1]];
    // Most tiles have nothing of a given group, and lay nothing over the picture.
    if (p.uniform && q.uniform && combine_source(step, *p.uniform, *q.uniform).color == PremulRgba{}) return;
    TileTarget& target = targets_[step.target];
    target.uniform.reset();
    for (size_t first = 0; first < sample_count(); first += kTilePixels) {
      combine_tile(step, format_of(step.target), &p.samples[first], &q.samples[first], &target.samples[first], batch_);
    }
  }

  void add_to_mean(const PremulRgba* samples, float weight) {
    for (int i = 0; i < kTilePixels; ++i) mean_[i] = color_of(channels_of(mean_[i]) + channels_of(samples[i]) * weight);
  }

  void write_out(const PremulRgba* pixels) const {
    Image& out = job_->out;
    const int left = tile_x_ * kTileSide, top = tile_y_ * kTileSide;
    const int width = std::min(kTileSide, out.width() - left), height = std::min(kTileSide, out.height() - top);
    for (int y = 0; y < height; ++y) std::copy_n(pixels + y * kTileSide, width, &out.at(left, top + y));
  }

  size_t sample_count() const { return round_->samples.size() * kTilePixels; }
  TargetFormat format_of(int target) const { return job_->plan.targets[target].format; }

  FragmentBatch batch_;
  alignas(64) std::array<float, kTileSamples> depth_;
  std::optional<std::uint32_t> depth_view_;  // the last to draw since depth was cleared
  std::array<PremulRgba, kTilePixels> mean_;
  std::vector<TileTarget> targets_;
  std::vector<TileStep> steps_;
  std::vector<PoolUse> pool_uses_;
  std::uint64_t shaded_for_store_ = 0;

  // Where it is in its work.
  const Job* job_ = nullptr;
  int tile_x_ = 0, tile_y_ = 0;
  const Round* round_ = nullptr;
  std::uint32_t step_ = 0;
  std::span<const raster::BinEntry> triangles_;
};

}  // namespace

struct Executor::State {
  Schedule schedule;
  std::vector<std::unique_ptr<TileRunner>> runners;  // one for each thread that has had work
  std::uint64_t shaded = 0;

  std::vector<PoolUse> run_tiles(const Job& job) {
    const size_t across = schedule.binner(0).tiles_across(), down = schedule.binner(0).tiles_down();
    runners.resize(worker_count());
    parallel_for(across * down, kTilesPerTask, [&](size_t begin, size_t end) {
      std::unique_ptr<TileRunner>& runner = runners[worker_index()];
      if (!runner) runner = std::make_unique<TileRunner>();
      for (size_t tile = begin; tile < end; ++tile)
        runner->run(job, static_cast<int>(tile % across), static_cast<int>(tile / across));
    });
    std::vector<PoolUse> uses;
    for (const std::unique_ptr<TileRunner>& runner : runners) {
      if (!runner) continue;
      shaded += runner->take_shaded();
      std::ranges::copy(runner->take_pool_uses(), std::back_inserter(uses));
    }
    return uses;
  }
};

Executor::Executor() : state_(std::make_unique<State>()) {}
Executor::~Executor() = default;

void Executor::run(const frame::Frame& frame, const Plan& plan, Cache& cache, Image& out, Stopwatch& stopwatch) {
  const geometry::View& view = frame.views.front().view;
  assert(out.width() == view.width && out.height() == view.height);
  out.set_space(view.space);
  state_->schedule.prepare(frame, plan, cache, stopwatch);

  const Job job{plan, state_->schedule, rounds_of(plan.aa, plan.frames), out,
                frame.technique == Technique::linked_list};
  state_->shaded = 0;
  std::vector<PoolUse> uses = state_->run_tiles(job);
  const std::uint64_t shaded = state_->shaded / plan.frames;
  if (cut_off_at_pools(std::move(uses), job, state_->schedule)) state_->run_tiles(job);
  state_->shaded = shaded;
  stopwatch.lap("tiles");
}

const Schedule& Executor::schedule() const { return state_->schedule; }
std::uint64_t Executor::fragments_shaded() const { return state_->shaded; }

}  // namespace sheer::engine
