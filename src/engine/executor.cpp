#include "engine/executor.h"

#include <algorithm>
#include <cassert>

#include "core/parallel.h"
#include "engine/batch.h"
#include "engine/blend_math.h"
#include "engine/fragment_tests.h"
#include "engine/schedule.h"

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
};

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
    const TilePass pass{step,         *round_, job_->schedule.binner(step.view), job_->schedule.shader(step.view),
                        tile_x_,      tile_y_, format_of(step.target),           target.samples.data(),
                        depth_.data()};
    draw_triangles(pass, triangles_, batch_);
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

  // Where it is in its work.
  const Job* job_ = nullptr;
  int tile_x_ = 0, tile_y_ = 0;
  const Round* round_ = nullptr;
  std::span<const raster::BinEntry> triangles_;
};

}  // namespace

struct Executor::State {
  Schedule schedule;
  std::vector<std::unique_ptr<TileRunner>> runners;  // one for each thread that has had work
};

Executor::Executor() : state_(std::make_unique<State>()) {}
Executor::~Executor() = default;

void Executor::run(const rendering::Frame& frame, const Plan& plan, Cache& cache, Image& out, Stopwatch& stopwatch) {
  const world::View& view = frame.views.front().view;
  assert(out.width() == view.width && out.height() == view.height);
  out.set_space(view.space);
  state_->schedule.prepare(frame, plan, cache, stopwatch);

  const Job job{plan, state_->schedule, rounds_of(plan.aa), out};
  const size_t across = job.schedule.binner(0).tiles_across(), down = job.schedule.binner(0).tiles_down();
  state_->runners.resize(worker_count());
  parallel_for(across * down, kTilesPerTask, [&](size_t begin, size_t end) {
    std::unique_ptr<TileRunner>& runner = state_->runners[worker_index()];
    if (!runner) runner = std::make_unique<TileRunner>();
    for (size_t tile = begin; tile < end; ++tile) {
      runner->run(job, static_cast<int>(tile % across), static_cast<int>(tile / across));
    }
  });
  stopwatch.lap("tiles");
}

}  // namespace sheer::engine
