#include "renderer/visibility/a_buffer.h"

#include <algorithm>
#include <bit>

#include "base/parallel.h"
#include "renderer/visibility/centres.h"
#include "renderer/visibility/tile.h"

namespace sheer::visibility {
namespace {

using Entries = std::span<const raster::BinEntry>;

// Tiles are drawn column by column within bands of this many rows, so that those that share triangles come together.
constexpr int kBandRows = 4;

// A tile with many of all the triangles would keep one worker busy long after the others, so they share its pixels.
constexpr std::size_t kLeastShared = 16384, kSharedFromOneIn = 32;
constexpr int kShareSide = kTileSide / 2, kShares = 4;

// Calls `visit(pixel, x, y, count)` for the wanted part of each of the tile's rows.
template <class Visit>
void for_each_row(const Tile& tile, const Visit& visit) {
  for (int row = 0; row < kTileSide; ++row) {
    const std::uint16_t bits = tile.wanted.rows[row];
    const int first = std::countr_zero(bits);
    if (bits != 0)
      visit(row * kTileSide + first, tile.x * kTileSide + first, tile.y * kTileSide + row,
            std::bit_width(bits) - first);
  }
}

void read_tile(const Image& image, Tile& tile) {
  for_each_row(tile, [&](int pixel, int x, int y, int n) { std::copy_n(&image.at(x, y), n, &tile.colors[pixel]); });
}

void write_tile(const Tile& tile, Image& image) {
  for_each_row(tile, [&](int pixel, int x, int y, int n) { std::copy_n(&tile.colors[pixel], n, &image.at(x, y)); });
}

/// Sets `tile.wanted` to what the picture has of a square of it.
void want_square(Tile& tile, Size picture, int left, int top, int side) {
  const int right = std::min(left + side, picture.width - tile.x * kTileSide);
  const int bottom = std::min(top + side, picture.height - tile.y * kTileSide);
  tile.wanted = {};
  for (int row = top; row < bottom && left < right; ++row) tile.wanted.rows[row] = (1U << right) - (1U << left);
}

Entries entries_in_square(const raster::Binner& binner, Tile& tile, int left, int top) {
  const glm::ivec2 lower = glm::ivec2(tile.x * kTileSide + left, tile.y * kTileSide + top) << raster::kSubpixelBits;
  const glm::ivec2 upper = lower + (kShareSide << raster::kSubpixelBits);
  tile.wanted_entries.clear();
  for (const raster::BinEntry entry : binner.entries(tile.x, tile.y)) {
    const auto [a, b, c] = binner.corners(entry);
    tile.wanted_entries.spare() = entry;
    tile.wanted_entries.keep_spare(std::max({a->x, b->x, c->x}) >= lower.x && std::min({a->x, b->x, c->x}) <= upper.x &&
                                   std::max({a->y, b->y, c->y}) >= lower.y && std::min({a->y, b->y, c->y}) <= upper.y);
  }
  return tile.wanted_entries;
}

void weigh_tile(const TileInputs& inputs, Entries entries, Tile& tile) {
  tile.has_refraction = tile.has_parts = tile.has_tint = false;
  tile.visible.clear();
  if (entries.empty()) return;
  find_patches(inputs, entries, tile);
  rasterize(inputs, tile);
  resolve(inputs, tile);
}

// Fails, with `tile.colors` as they were, if the tile is not for that.
bool draw_strands(const TileInputs& inputs, Entries entries, Tile& tile) {
  if (!find_strands(inputs, entries, tile)) return false;
  const std::array behind = tile.colors;
  weigh_tile(inputs, tile.strands.others, tile);
  // What shows between strands must be the same all over a pixel.
  if (tile.has_parts || tile.has_tint || tile.has_refraction) return tile.colors = behind, false;
  shade_visible(inputs, tile);
  make_strands(inputs, tile);
  resolve_strands(tile);
  ++tile.paths[PathCounts::strands];
  return true;
}

}  // namespace

struct ABuffer::State {
  Method method = Method::fast;
  raster::Binner binner;
  std::vector<std::unique_ptr<Tile>> tiles;  // of each worker

  std::size_t triangle_budget = 0;
  Size size;
  PathCounts paths;                     // those that are no tile's
  std::vector<raster::Region> regions;  // none if the picture is binned whole

  void bin(const geometry::View& view, Cache& cache) {
    size = {view.width, view.height};
    regions = raster::divide_picture(view, triangle_budget, cache);
    regions.empty() ? binner.bin(view, culled_sides(view), cache) : binner.place(view, culled_sides(view), cache);
  }

  TileInputs inputs(const FragmentShader& shader, const PreparedView& prepared) const {
    return {&binner, &shader, prepared.instances, prepared.groups, method == Method::plain};
  }

  // Calls `visit(tile, entries)` in parallel, with the tile's place and wanted pixels set. If `may_share`, that may be
  // several times for one tile.
  template <class Visit>
  void for_each_tile(const Visit& visit, bool may_share = false) {
    if (regions.empty()) for_each_tile({0, 0, binner.tiles_across(), binner.tiles_down()}, visit, may_share);
    for (const raster::Region& region : regions) {
      binner.bin(region);
      for_each_tile(region.tiles, visit, may_share);
      ++paths[PathCounts::region];
    }
  }

  template <class Visit>
  void for_each_tile(raster::TileRect rect, const Visit& visit, bool may_share) {
    const std::size_t most = may_share ? std::max(kLeastShared, binner.entry_count() / kSharedFromOneIn) : SIZE_MAX;
    std::vector<glm::ivec2> shared;
    for (int y = rect.top; y < rect.bottom; ++y) {
      for (int x = rect.left; x < rect.right; ++x) {
        if (binner.entries(x, y).size() > most) shared.emplace_back(x, y);
      }
    }
    paths[PathCounts::shared_tile] += shared.size();
    tiles.resize(worker_count());
    const int across = rect.right - rect.left, bands = (rect.bottom - rect.top + kBandRows - 1) / kBandRows;
    const std::size_t shares = kShares * shared.size();
    parallel_for(shares + static_cast<std::size_t>(across) * bands, 1, [&](std::size_t task, std::size_t) {
      std::unique_ptr<Tile>& own = tiles[worker_index()];
      Tile& tile = own ? *own : *(own = std::make_unique<Tile>());
      if (task < shares) {
        const int left = static_cast<int>(task % 2) * kShareSide, top = static_cast<int>(task / 2 % 2) * kShareSide;
        tile.x = shared[task / kShares].x, tile.y = shared[task / kShares].y;
        want_square(tile, size, left, top, kShareSide);
        return visit(tile, entries_in_square(binner, tile, left, top));
      }
      const int top = rect.top + static_cast<int>((task - shares) / across) * kBandRows;
      tile.x = rect.left + static_cast<int>((task - shares) % across);
      for (tile.y = top; tile.y < std::min(top + kBandRows, rect.bottom); ++tile.y) {
        want_square(tile, size, 0, 0, kTileSide);
        if (binner.entries(tile.x, tile.y).size() <= most) visit(tile, binner.entries(tile.x, tile.y));
      }
    });
  }
};

ABuffer::ABuffer(Method method, std::size_t triangle_budget) : state_(std::make_unique<State>()) {
  state_->method = method, state_->triangle_budget = triangle_budget;
}
ABuffer::~ABuffer() = default;

void ABuffer::weigh(const geometry::View& view, const FragmentShader& shader, Cache& cache, const film::Film& film,
                    bool with_colors) {
  const PreparedView prepared(view, shader, cache);
  state_->bin(view, cache);
  TileInputs inputs = state_->inputs(shader, prepared);
  inputs.deferred = true;
  state_->for_each_tile([&](Tile& tile, Entries entries) {
    tile.colors.fill({});
    weigh_tile(inputs, entries, tile);
    std::vector<film::VisiblePoint> points = visible_points(inputs, tile);
    if (with_colors) color_points(inputs, tile, points);
    film(points);
  });
}

void ABuffer::sample_centres(const geometry::View& view, Cache& cache, bool is_binned, film::CentreFilm& film) {
  if (!is_binned || !state_->regions.empty()) state_->bin(view, cache);
  std::vector<CentreSampler> samplers(worker_count());
  state_->for_each_tile(
      [&](const Tile& tile, Entries) { samplers[worker_index()].run(state_->binner, tile.x, tile.y, film); });
}

void ABuffer::composite(const geometry::View& view, FragmentShader& shader, Cache& cache,
                        std::optional<PremulRgba> background, Image& out, Stopwatch& stopwatch) {
  const PreparedView prepared(view, shader, cache);
  stopwatch.lap("prepare");
  state_->bin(view, cache);
  stopwatch.lap("bin");

  TileInputs inputs = state_->inputs(shader, prepared);
  const bool has_strands = !inputs.plain && std::ranges::any_of(prepared.instances, [](const PreparedInstance& one) {
    return !!one.ribbons;
  });
  const auto draw = [&](Tile& tile, Entries entries, Image& target) {
    background ? tile.colors.fill(*background) : read_tile(out, tile);
    if (!has_strands || !draw_strands(inputs, entries, tile)) {
      weigh_tile(inputs, entries, tile);
      shade_visible(inputs, tile);
    }
    write_tile(tile, target);
  };
  if (std::ranges::none_of(prepared.instances, [](const PreparedInstance& one) { return one.traits.refracts; })) {
    state_->for_each_tile([&](Tile& tile, Entries entries) { draw(tile, entries, out); }, true);
    return stopwatch.lap("tiles");
  }

  // Rough or thick glass looks at the finished picture of what is behind it, so its tiles are drawn twice.
  Image backdrop(view.width, view.height, view.space);
  std::vector<char> has_refraction(static_cast<std::size_t>(state_->binner.tiles_across()) *
                                   state_->binner.tiles_down());
  const auto refracts = [&](const Tile& tile) -> char& {
    return has_refraction[tile.y * state_->binner.tiles_across() + tile.x];
  };
  inputs.backdrop = true;
  state_->for_each_tile([&](Tile& tile, Entries entries) {
    draw(tile, entries, backdrop);
    refracts(tile) = static_cast<char>(tile.has_refraction);
    if (!tile.has_refraction) write_tile(tile, out);
  });
  stopwatch.lap("tiles");
  shader.set_backdrop(backdrop);
  inputs.backdrop = false;
  state_->for_each_tile([&](Tile& tile, Entries entries) {
    if (refracts(tile) != 0) draw(tile, entries, out);
  });
  stopwatch.lap("refraction");
}

PathCounts ABuffer::path_counts() const {
  PathCounts sum = state_->paths;
  for (const std::unique_ptr<Tile>& tile : state_->tiles) {
    if (tile) std::ranges::transform(tile->paths.counts, sum.counts, sum.counts.begin(), std::plus());
  }
  return sum;
}

std::vector<PixelFragment> ABuffer::explain(const geometry::View& view, const FragmentShader& shader, Cache& cache,
                                            int x, int y) {
  const PreparedView prepared(view, shader, cache);
  state_->bin(view, cache);
  const int column = x / kTileSide, row = y / kTileSide;
  for (const raster::Region& region : state_->regions) {
    if (region.tiles.overlaps({column, row, column + 1, row + 1})) state_->binner.bin(region);
  }
  TileInputs inputs = state_->inputs(shader, prepared);
  inputs.plain = true;
  const auto tile = std::make_unique<Tile>();
  tile->x = column, tile->y = row;
  tile->wanted.rows[y % kTileSide] = 1U << x % kTileSide;
  find_patches(inputs, state_->binner.entries(column, row), *tile);
  rasterize(inputs, *tile);
  return describe_pixel(inputs, *tile, y % kTileSide * kTileSide + x % kTileSide);
}

}  // namespace sheer::visibility
