#include "renderer/visibility/a_buffer.h"

#include <algorithm>
#include <bit>

#include "base/parallel.h"
#include "renderer/visibility/batches.h"
#include "renderer/visibility/centres.h"
#include "renderer/visibility/explain.h"

namespace sheer::visibility {

namespace {

using Entries = std::span<const raster::BinEntry>;

// Tiles are drawn column by column within bands of this many rows, so that those that share triangles come together.
// A small picture's are dealt out one by one, or a worker would often wait for another's last task.
constexpr int kBandRows = 4, kLeastTilesForBands = 1024;

// A tile with many of all the triangles would keep one worker busy long after the others, so they share its quarters.
constexpr std::size_t kLeastShared = 16384, kSharedFromOneIn = 32;
constexpr int kQuarterSide = kTileSide / 2, kQuarters = 4;

bool is_empty(const Mask& mask) { return (word(mask, 0) | word(mask, 1) | word(mask, 2) | word(mask, 3)) == 0; }

/// Empties the tile's buffer, for the pixels that the picture has of a square in the tile.
void begin_tile(Tile& tile, glm::ivec2 place, Size picture, glm::ivec2 corner, int side) {
  SurfaceBuffer& buffer = tile.buffer;
  tile.x = place.x, tile.y = place.y;
  buffer.left = place.x * kTileSide, buffer.top = place.y * kTileSide;
  const int right = std::min(corner.x + side, picture.width - buffer.left);
  const int bottom = std::min(corner.y + side, picture.height - buffer.top);
  buffer.pixels = buffer.dense_pixels = {};
  for (int row = corner.y; row < bottom && corner.x < right; ++row)
    buffer.pixels.rows[row] = (1U << right) - (1U << corner.x);
  buffer.batches.clear();
  buffer.triangles.resize(1), tile.depths.resize(1);
  tile.depths[0] = {};
  buffer.channels = 1, buffer.has_refraction = false;
}

Entries entries_in_quarter(const raster::Binner& binner, Tile& tile, glm::ivec2 corner) {
  const glm::ivec2 lower = (glm::ivec2(tile.x, tile.y) * kTileSide + corner) << raster::kSubpixelBits;
  const glm::ivec2 upper = lower + (kQuarterSide << raster::kSubpixelBits);
  tile.shared_entries.clear();
  for (const raster::BinEntry entry : binner.entries(tile.x, tile.y)) {
    const auto [a, b, c] = binner.corners(entry);
    tile.shared_entries.spare() = entry;
    tile.shared_entries.keep_spare(std::max({a->x, b->x, c->x}) >= lower.x && std::min({a->x, b->x, c->x}) <= upper.x &&
                                   std::max({a->y, b->y, c->y}) >= lower.y && std::min({a->y, b->y, c->y}) <= upper.y);
  }
  return tile.shared_entries;
}

void cover_and_resolve(const TileInputs& inputs, Tile& tile, const Mask& pixels, bool stands_in) {
  tile.wanted = pixels, tile.tangled = {}, tile.stands_in = stands_in;
  tile.depths.resize(tile.buffer.triangles.size());
  cover(inputs, tile);
  resolve_edges(inputs, tile);
  resolve_layers(inputs, tile);
}

/// Fills the tile's buffer. The first pass takes every shortcut, and marks the pixels in which those cannot tell the
/// order of the surfaces. A second pass draws those triangle by triangle.
/// `after_pass` is called after each.
void find_surfaces(const TileInputs& inputs, Entries entries, Tile& tile, const auto& after_pass) {
  if (entries.empty()) return;
  tile.open_batches.resize(inputs.view->instances.size());
  const bool has_strands = inputs.view->has_ribbons && find_strands(inputs, entries, tile);
  find_patches(inputs, has_strands ? Entries(tile.strands.others) : entries, tile);
  cover_and_resolve(inputs, tile, tile.buffer.pixels, true);
  // What shows between strands must be the same all over a pixel.
  for (int row = 0; has_strands && row < kTileSide; ++row) tile.tangled.rows[row] |= tile.edge_pixels.rows[row];
  collect_samples(tile);
  after_pass();
  if (has_strands) {
    ++tile.paths[FastPath::strands];
    for (int row = 0; row < kTileSide; ++row) tile.wanted.rows[row] &= ~tile.tangled.rows[row];
    cover_strands(inputs, tile);
    resolve_strands(tile);
  }
  if (!is_empty(tile.tangled)) {
    for (int i = 0; i < 4; ++i) tile.paths.tangled_pixels += std::popcount(word(tile.tangled, i));
    if (has_strands) find_patches(inputs, entries, tile);
    cover_and_resolve(inputs, tile, tile.tangled, false);
    collect_samples(tile);
    after_pass();
  }
}

}  // namespace

struct ABuffer::State {
  struct Worker {
    Tile tile;
    CentreSampler centres;
  };

  // Calls `visit(worker, entries)` in parallel, with the worker's tile begun.
  template <class Visit>
  void for_each_tile(raster::TileRect rect, const TileRequest& request, const Visit& visit) {
    // Glass is drawn again by whole tiles, so those are not shared.
    const std::size_t most = prepared && prepared->has_refraction
                                 ? SIZE_MAX
                                 : std::max(kLeastShared, binner.entry_count() / kSharedFromOneIn);
    const auto is_wanted = [&](int x, int y) { return !request.is_wanted || request.is_wanted(x, y); };
    std::vector<glm::ivec2> shared;
    for (int y = rect.top; y < rect.bottom; ++y) {
      for (int x = rect.left; x < rect.right; ++x) {
        if (binner.entries(x, y).size() > most && is_wanted(x, y)) shared.emplace_back(x, y);
      }
    }
    paths.shared_tiles += shared.size();
    workers.resize(worker_count());
    const int across = rect.right - rect.left, down = rect.bottom - rect.top;
    const int band_rows = across * down < kLeastTilesForBands ? 1 : kBandRows,
              bands = (down + band_rows - 1) / band_rows;
    const std::size_t quarters = kQuarters * shared.size();
    parallel_for(quarters + static_cast<std::size_t>(across) * bands, 1, [&](std::size_t task, std::size_t) {
      std::unique_ptr<Worker>& own = workers[worker_index()];
      Worker& worker = own ? *own : *(own = std::make_unique<Worker>());
      if (task < quarters) {
        const glm::ivec2 corner = glm::ivec2(task % 2, task / 2 % 2) * kQuarterSide;
        begin_tile(worker.tile, shared[task / kQuarters], size, corner, kQuarterSide);
        if (!is_empty(worker.tile.buffer.pixels)) visit(worker, entries_in_quarter(binner, worker.tile, corner));
        return;
      }
      const int x = rect.left + static_cast<int>((task - quarters) % across);
      const int top = rect.top + static_cast<int>((task - quarters) / across) * band_rows;
      for (int y = top; y < std::min(top + band_rows, rect.bottom); ++y) {
        if (binner.entries(x, y).size() > most || !is_wanted(x, y)) continue;
        begin_tile(worker.tile, {x, y}, size, {0, 0}, kTileSide);
        visit(worker, binner.entries(x, y));
      }
    });
  }

  Method method;
  std::size_t triangle_budget;
  raster::Binner binner{};
  std::vector<std::unique_ptr<Worker>> workers{};
  PathCounts paths{};  // those that are no tile's

  // Of the view that was begun.
  Size size{};
  const OpacitySource* source = nullptr;
  std::optional<PreparedView> prepared{};
  std::vector<raster::Region> regions{};  // none if the picture is binned whole
};

ABuffer::ABuffer(Method method, std::size_t triangle_budget) : state_(new State{method, triangle_budget}) {}
ABuffer::~ABuffer() = default;

void ABuffer::begin(const geometry::View& view, const OpacitySource& source, Cache& cache, Stopwatch& stopwatch,
                    bool centres_only) {
  State& state = *state_;
  state.binner.want(centres_only ? raster::Wanted::at_centres : raster::Wanted::all);
  state.size = {view.width, view.height}, state.source = &source;
  state.prepared.emplace(view, source, state.method, cache);
  stopwatch.lap("prepare");
  state.regions = raster::divide_picture(view, state.triangle_budget, cache);
  state.regions.empty() ? state.binner.bin(view, culled_sides(view), cache)
                        : state.binner.place(view, culled_sides(view), cache);
  stopwatch.lap("bin");
}

bool ABuffer::has_refraction() const { return state_->prepared && state_->prepared->has_refraction; }
const raster::Projection& ABuffer::projection() const { return state_->binner.projection(); }

void ABuffer::for_each_tile(const TileRequest& request, const std::function<void(SurfaceBuffer&)>& read) {
  State& state = *state_;
  if (!state.prepared) return;
  const TileInputs inputs{&state.binner, state.source, &*state.prepared, state.method, request.behind_glass};
  const auto visit = [&](State::Worker& worker, Entries entries) {
    SurfaceBuffer& buffer = worker.tile.buffer;
    const CentreRule* rule = entries.empty() ? nullptr : request.centres;
    if (rule != nullptr) worker.centres.begin(buffer);
    worker.tile.binned.clear();
    if (request.wants_samples) {
      find_surfaces(inputs, entries, worker.tile, [&] {
        if (rule != nullptr) worker.centres.take_pass(worker.tile, *rule);
      });
    }
    if (rule != nullptr && !(request.behind_glass && buffer.has_refraction))
      worker.centres.finish(state.binner, entries, worker.tile.binned, *rule, buffer);
    for (SampleBatch& batch : buffer.batches) pad_batch(worker.tile, batch);
    read(buffer);
  };
  if (state.regions.empty())
    state.for_each_tile({0, 0, state.binner.tiles_across(), state.binner.tiles_down()}, request, visit);
  for (const raster::Region& region : state.regions) {
    state.binner.bin(region);
    state.for_each_tile(region.tiles, request, visit);
    ++state.paths.regions;
  }
}

void ABuffer::weigh(const geometry::View& view, const OpacitySource& source, Cache& cache, const film::Film& film) {
  Stopwatch unused;
  begin(view, source, cache, unused);
  for_each_tile({}, [&](const SurfaceBuffer& buffer) { film(visible_points(buffer, projection())); });
}

PathCounts ABuffer::path_counts() const {
  PathCounts sum = state_->paths;
  for (const std::unique_ptr<State::Worker>& worker : state_->workers) {
    if (!worker) continue;
    std::ranges::transform(worker->tile.paths.counts, sum.counts, sum.counts.begin(), std::plus());
    sum.tangled_pixels += worker->tile.paths.tangled_pixels;
  }
  return sum;
}

std::vector<PixelFragment> ABuffer::explain(const geometry::View& view, const OpacitySource& source, Cache& cache,
                                            int x, int y) {
  ABuffer plain(Method::plain);
  State& state = *plain.state_;
  Stopwatch unused;
  plain.begin(view, source, cache, unused);
  const glm::ivec2 place(x / kTileSide, y / kTileSide);
  for (const raster::Region& region : state.regions) {
    if (region.tiles.overlaps({place.x, place.y, place.x + 1, place.y + 1})) state.binner.bin(region);
  }
  if (!state.prepared || state.binner.entries(place.x, place.y).empty()) return {};
  const TileInputs inputs{&state.binner, &source, &*state.prepared, Method::plain};
  const auto tile = std::make_unique<Tile>();
  begin_tile(*tile, place, state.size, {x % kTileSide, y % kTileSide}, 1);
  find_surfaces(inputs, state.binner.entries(place.x, place.y), *tile, [] {});
  return describe_pixel(inputs, *tile, y % kTileSide * kTileSide + x % kTileSide);
}

}  // namespace sheer::visibility
