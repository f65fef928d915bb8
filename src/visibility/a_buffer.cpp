#include "visibility/a_buffer.h"

#include <algorithm>

#include "core/parallel.h"
#include "visibility/centres.h"
#include "visibility/tile.h"

namespace sheer::visibility {
namespace {

// Tiles are drawn column by column within bands of this many rows, so that those that share triangles come together.
constexpr int kBandRows = 4;

// Calls `visit(pixel, x, y, count)` for the part of each of the tile's rows that is inside the image.
template <class Visit>
void for_each_row(const Tile& tile, int width, int height, const Visit& visit) {
  const int left = tile.x * kTileSide, top = tile.y * kTileSide;
  const int columns = std::min(kTileSide, width - left), rows = std::min(kTileSide, height - top);
  for (int row = 0; row < rows; ++row) visit(row * kTileSide, left, top + row, columns);
}

void read_tile(const Image& image, Tile& tile) {
  for_each_row(tile, image.width(), image.height(),
               [&](int pixel, int x, int y, int n) { std::copy_n(&image.at(x, y), n, &tile.colors[pixel]); });
}

void write_tile(const Tile& tile, Image& image) {
  for_each_row(tile, image.width(), image.height(),
               [&](int pixel, int x, int y, int n) { std::copy_n(&tile.colors[pixel], n, &image.at(x, y)); });
}

Mask pixels_in_view(const Tile& tile, const world::View& view) {
  Mask mask{};
  for_each_row(tile, view.width, view.height,
               [&](int pixel, int, int, int n) { mask.rows[pixel / kTileSide] = (1U << n) - 1; });
  return mask;
}

void weigh_tile(const TileInputs& inputs, std::span<const raster::BinEntry> entries, Tile& tile) {
  tile.has_refraction = tile.has_parts = false;
  tile.visible.clear();
  if (entries.empty()) return;
  find_patches(inputs, entries, tile);
  rasterize(inputs, tile);
  resolve(inputs, tile);
}

// Fails, with `tile.colors` as they were, if the tile is not for that.
bool draw_strands(const TileInputs& inputs, Tile& tile) {
  if (!find_strands(inputs, tile)) return false;
  const std::array behind = tile.colors;
  weigh_tile(inputs, tile.strands.others, tile);
  // What shows between strands must be the same all over a pixel.
  if (tile.has_parts || tile.has_tint) return tile.colors = behind, false;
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
  PathCounts paths;  // those that are no tile's
  std::vector<raster::Region> regions;  // none if the picture is binned whole

  void bin(const world::View& view, Cache& cache) {
    regions = raster::divide_picture(view, triangle_budget, cache);
    regions.empty() ? binner.bin(view, culled_sides(view), cache) : binner.place(view, culled_sides(view), cache);
  }

  TileInputs inputs(const FragmentShader& shader, const PreparedView& prepared) const {
    return {&binner, &shader, prepared.instances, prepared.groups, method == Method::plain};
  }

  std::size_t tile_count() const { return static_cast<std::size_t>(binner.tiles_across()) * binner.tiles_down(); }

  // Calls `visit(tile, index)` in parallel.
  template <class Visit>
  void for_each_tile(const Visit& visit) {
    if (regions.empty()) for_each_tile({0, 0, binner.tiles_across(), binner.tiles_down()}, visit);
    for (const raster::Region& region : regions) {
      binner.bin(region);
      for_each_tile(region.tiles, visit);
      ++paths[PathCounts::region];
    }
  }

  template <class Visit>
  void for_each_tile(raster::TileRect rect, const Visit& visit) {
    tiles.resize(worker_count());
    const int across = rect.right - rect.left, bands = (rect.bottom - rect.top + kBandRows - 1) / kBandRows;
    parallel_for(static_cast<std::size_t>(across) * bands, 1, [&](std::size_t column, std::size_t) {
      std::unique_ptr<Tile>& tile = tiles[worker_index()];
      if (!tile) tile = std::make_unique<Tile>();
      const int top = rect.top + static_cast<int>(column / across) * kBandRows;
      tile->x = rect.left + static_cast<int>(column % across);
      for (tile->y = top; tile->y < std::min(top + kBandRows, rect.bottom); ++tile->y)
        visit(*tile, static_cast<std::size_t>(tile->y) * binner.tiles_across() + tile->x);
    });
  }
};

ABuffer::ABuffer(Method method, std::size_t triangle_budget) : state_(std::make_unique<State>()) {
  state_->method = method, state_->triangle_budget = triangle_budget;
}
ABuffer::~ABuffer() = default;

void ABuffer::weigh(const world::View& view, const FragmentShader& shader, Cache& cache, const film::Film& film,
                    bool with_colors) {
  const PreparedView prepared(view, shader, cache);
  state_->bin(view, cache);
  TileInputs inputs = state_->inputs(shader, prepared);
  inputs.deferred = true;
  state_->for_each_tile([&](Tile& tile, std::size_t) {
    tile.colors.fill({});
    tile.wanted = pixels_in_view(tile, view);
    weigh_tile(inputs, state_->binner.entries(tile.x, tile.y), tile);
    std::vector<film::VisiblePoint> points = visible_points(inputs, tile);
    if (with_colors) color_points(inputs, tile, points);
    film(points);
  });
}

void ABuffer::sample_centres(const world::View& view, Cache& cache, bool is_binned, film::CentreFilm& film) {
  if (!is_binned || !state_->regions.empty()) state_->bin(view, cache);
  std::vector<CentreSampler> samplers(worker_count());
  state_->for_each_tile(
      [&](const Tile& tile, std::size_t) { samplers[worker_index()].run(state_->binner, tile.x, tile.y, film); });
}

void ABuffer::composite(const world::View& view, FragmentShader& shader, Cache& cache,
                        std::optional<PremulRgba> background, Image& out, Stopwatch& stopwatch) {
  const PreparedView prepared(view, shader, cache);
  stopwatch.lap("prepare");
  state_->bin(view, cache);
  stopwatch.lap("bin");

  TileInputs inputs = state_->inputs(shader, prepared);
  const bool has_strands =
      !inputs.plain && std::ranges::any_of(prepared.instances, [](const PreparedInstance& one) { return !!one.ribbons; });
  const auto draw = [&](Tile& tile, Image& target) {
    background ? tile.colors.fill(*background) : read_tile(out, tile);
    tile.wanted = pixels_in_view(tile, view);
    if (!has_strands || !draw_strands(inputs, tile)) {
      weigh_tile(inputs, state_->binner.entries(tile.x, tile.y), tile);
      shade_visible(inputs, tile);
    }
    write_tile(tile, target);
  };
  if (std::ranges::none_of(prepared.instances, [](const PreparedInstance& one) { return one.traits.refracts; })) {
    state_->for_each_tile([&](Tile& tile, std::size_t) { draw(tile, out); });
    return stopwatch.lap("tiles");
  }

  // Rough or thick glass looks at the finished picture of what is behind it, so its tiles are drawn twice.
  Image backdrop(view.width, view.height, view.space);
  std::vector<char> has_refraction(state_->tile_count());
  inputs.backdrop = true;
  state_->for_each_tile([&](Tile& tile, std::size_t i) {
    draw(tile, backdrop);
    has_refraction[i] = static_cast<char>(tile.has_refraction);
    if (!tile.has_refraction) write_tile(tile, out);
  });
  stopwatch.lap("tiles");
  shader.set_backdrop(backdrop);
  inputs.backdrop = false;
  state_->for_each_tile([&](Tile& tile, std::size_t i) {
    if (has_refraction[i] != 0) draw(tile, out);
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

std::vector<PixelFragment> ABuffer::explain(const world::View& view, const FragmentShader& shader, Cache& cache, int x,
                                            int y) {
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
