#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <numeric>
#include <span>
#include <vector>

#include "base/cache.h"
#include "base/stack.h"
#include "renderer/geometry/bounds.h"
#include "renderer/geometry/view.h"
#include "renderer/raster/clip.h"
#include "renderer/raster/projection.h"
#include "renderer/raster/screen_bounds.h"
#include "renderer/raster/tile.h"

namespace sheer::raster {

/// A triangle in a tile's list.
struct BinEntry {
  std::uint32_t instance;
  std::uint32_t triangle;  // for the binner alone: a clipped triangle has several entries
};

/// How a triangle came out on the screen.
enum class Shape : std::uint8_t {
  unseen,
  clipped,
  front,
  back,
};

struct DepthRange {
  float nearest, farthest;
};

using Corners = std::array<const ScreenVertex*, 3>;

inline std::int64_t doubled_area(const Corners& c) {
  return std::int64_t{c[1]->x - c[0]->x} * (c[2]->y - c[0]->y) - std::int64_t{c[2]->x - c[0]->x} * (c[1]->y - c[0]->y);
}

/// The columns or rows of pixels, from the first to before the second, whose centres lie among three coordinates.
inline std::pair<int, int> centres_among(std::int32_t a, std::int32_t b, std::int32_t c) {
  constexpr int kHalf = 1 << (kSubpixelBits - 1);
  return {(std::min(a, std::min(b, c)) + kHalf - 1) >> kSubpixelBits,
          (std::max(a, std::max(b, c)) + kHalf) >> kSubpixelBits};
}

/// Which triangles a tile's list must have.
enum class Wanted : std::uint8_t {
  all,
  at_centres,  ///< Those that may cover a pixel's centre. Of a dense mesh, most do not.
};

/// The first step of `Binner::set_up`, for a triangle that may turn out not to show: only its edges and its bounds.
void set_up_outline(const Corners& corners, int tile_x, int tile_y, TileTriangle& out);

/// The front end: transforms, culls and clips a view's triangles, and lists them for each tile.
/// It keeps its memory between frames, and nothing else.
class Binner {
 public:
  /// `culls` has one entry for each instance. `view` must outlive the calls below, which any thread may make.
  void bin(const geometry::View& view, std::span<const scene::Cull> culls, Cache& cache);
  /// The same in steps, for one region at a time. Tiles outside it are then empty.
  void place(const geometry::View& view, std::span<const scene::Cull> culls, Cache& cache);
  void bin(const Region& region);
  /// Holds from the next call of `bin` on.
  void want(Wanted wanted) { wanted_ = wanted; }
  /// How many triangles it skipped by their bounds.
  std::size_t skipped_triangles() const { return skipped_triangles_; }

  int tiles_across() const { return tiles_across_; }
  int tiles_down() const { return static_cast<int>(rows_.size()); }

  /// The triangles that may touch a tile, in the order of the instances and of their indices.
  std::span<const BinEntry> entries(int tile_x, int tile_y) const {
    const Row& row = rows_[tile_y];
    return {row.entries.data() + row.starts[tile_x], row.entries.data() + row.starts[tile_x + 1]};
  }

  /// In all tiles.
  std::size_t entry_count() const {
    return std::transform_reduce(rows_.begin(), rows_.end(), std::size_t{0}, std::plus(),
                                 [](const Row& row) { return row.entries.size(); });
  }

  TileTriangle set_up(BinEntry entry, int tile_x, int tile_y) const;

  /// All but the outline. `corners` are the entry's.
  void set_up_planes(BinEntry entry, const Corners& corners, int tile_x, int tile_y, TileTriangle& out) const;

  Corners corners(BinEntry entry) const {
    if (is_piece(entry)) {
      const auto& c = piece(entry).corners;
      return {&c[0].screen, &c[1].screen, &c[2].screen};
    }
    const PlacedInstance& instance = instances_[entry.instance];
    const std::uint32_t* index = instance.indices + std::size_t{3} * entry.triangle;
    return {instance.vertices + index[0], instance.vertices + index[1], instance.vertices + index[2]};
  }

  /// Asks for what `corners` reads.
  void prefetch(BinEntry entry) const {
    if (!is_piece(entry)) __builtin_prefetch(instances_[entry.instance].indices + std::size_t{3} * entry.triangle);
  }

  /// Sets what the entry alone says of a triangle: its instance, its index, its vertices and the side that shows.
  void identify(BinEntry entry, bool is_clockwise, TileTriangle& out) const {
    const PlacedInstance& instance = instances_[entry.instance];
    out.instance = entry.instance, out.index = index(entry);
    out.back_facing = is_clockwise != instance.mirrored, out.blended = false;
    std::copy_n(instance.indices + std::size_t{3} * out.index, 3, out.interpolants.vertices.begin());
  }

  /// Whether it is what clipping left of a triangle.
  static bool is_piece(BinEntry entry) { return (entry.triangle & kPieceBit) != 0; }

  /// Among the geometry's triangles.
  std::uint32_t index(BinEntry entry) const { return is_piece(entry) ? piece(entry).index : entry.triangle; }

  /// Bounds on its inverse depth within a tile.
  static DepthRange depth_range(const Corners& c, int tile_x, int tile_y) {
    constexpr int kLarge = 4 * kTileSide << kSubpixelBits;
    const auto apart = [&](int a, int b) { return std::abs(c[a]->x - c[b]->x) | std::abs(c[a]->y - c[b]->y); };
    return (apart(0, 1) | apart(0, 2)) < kLarge ? range_of(c) : range_in_tile(c, tile_x, tile_y);
  }

  /// The tighter bounds that a large triangle has.
  static DepthRange range_in_tile(const Corners& c, int tile_x, int tile_y);

  /// One for each of the instance's triangles.
  const Shape* shapes(std::uint32_t instance) const { return shapes_.data() + first_triangles_[instance]; }

  const Projection& projection() const { return projection_; }

  /// The distance from the camera's plane that an inverse depth stands for.
  double distance(float inverse_depth) const { return projection_.distance(inverse_depth); }

 private:
  static constexpr std::uint32_t kPieceBit = 1U << 31;

  struct PlacedInstance {
    const std::uint32_t* indices;
    const ScreenVertex* vertices;
    Transform transform;
    scene::Cull cull;
    bool mirrored;
    bool out_of_view = false;
    std::shared_ptr<const geometry::Clusters> clusters{};  // only if it is partly out of view
    // The image's y runs down, which makes the area of a counter-clockwise triangle negative.
    bool is_back(std::int64_t doubled_area) const { return (doubled_area > 0) != mirrored; }
  };
  // A triangle of a clipped polygon's fan.
  struct Piece {
    std::array<ClippedCorner, 3> corners;
    std::uint32_t index;
  };
  // The tiles of one row that a triangle may touch.
  struct Span {
    BinEntry entry;
    std::uint16_t row, first, last;
  };
  // The spans of a run of triangles, by row.
  struct Chunk {
    std::vector<Span> spans;
    std::vector<std::uint32_t> row_starts;
  };
  struct Row {
    std::vector<BinEntry> entries;
    std::vector<std::size_t> starts;
  };

  const Piece& piece(BinEntry entry) const { return pieces_[entry.triangle & ~kPieceBit]; }
  static DepthRange range_of(const Corners& c) {
    return {std::max(c[0]->inverse_depth, std::max(c[1]->inverse_depth, c[2]->inverse_depth)),
            std::min(c[0]->inverse_depth, std::min(c[1]->inverse_depth, c[2]->inverse_depth))};
  }

  void place_instances(std::span<const scene::Cull> culls, Cache& cache);
  /// The planes that all of the box lies beyond, and those that some of it does.
  std::pair<std::uint32_t, std::uint32_t> beyond(const Transform& transform, const geometry::Box& box) const;
  void add_triangles(std::uint32_t instance, std::size_t first, std::size_t last, Stack<Span>& spans);
  void make_room(std::span<const std::uint32_t> instances);
  void project_vertices();
  void fill_chunk(std::size_t begin, std::size_t end, Stack<Span>& scratch, Chunk& chunk);
  Shape shape_of(const PlacedInstance& instance, const Corners& c) const;
  void add_spans(BinEntry entry, const Corners& c, Stack<Span>& spans) const;
  void add_clipped(BinEntry entry, Stack<Span>& spans);
  void fill_row(std::size_t row);

  const geometry::View* view_ = nullptr;
  Projection projection_;
  int tiles_across_ = 0;
  TileRect region_;
  Wanted wanted_ = Wanted::all;
  std::vector<PlacedInstance> instances_;
  std::vector<std::size_t> first_vertices_, first_triangles_;  // of each instance, and then the total
  std::vector<ScreenVertex> vertices_;
  std::vector<Shape> shapes_;
  std::vector<Piece> pieces_;
  std::mutex pieces_mutex_;
  std::atomic<std::size_t> skipped_triangles_ = 0;
  std::vector<Stack<Span>> unsorted_spans_;  // of each worker
  std::vector<Chunk> chunks_;
  std::vector<Row> rows_;
};

}  // namespace sheer::raster
