#include <algorithm>
#include <bit>

#include "renderer/visibility/planar_layers.h"
#include "renderer/visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/visibility/strand_maker.cpp"
#include <hwy/foreach_target.h>

#include "renderer/raster/coverage-inl.h"
#include "renderer/raster/pixel_list-inl.h"
#include "renderer/visibility/batch-inl.h"
#include "renderer/visibility/color_plane-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
namespace {

class StrandMaker {
 public:
  StrandMaker(const TileInputs& inputs, Tile& tile) : inputs_(inputs), tile_(tile), buffer_(tile.strands) {
    tile.triangles.clear(), tile.shaded_colors.clear();
    tile.batch.count = 0;
    buffer_.strands.clear();
    buffer_.stride = (buffer_.quads.size() + 2 * kLanes) | 16;  // no power of two, or all rows would share a cache line
    for (std::uint32_t pixel = 0; pixel < kTilePixels; ++pixel) buffer_.ends[pixel] = pixel * buffer_.stride;
    buffer_.keys.resize(buffer_.stride * kTilePixels), buffer_.fragments.resize(buffer_.stride * kTilePixels);
    buffer_.place_bits = std::bit_width(buffer_.quads.size());

    // Steps are even in the inverse depth, and no finer than a tie.
    const raster::Projection& projection = inputs.binner->projection();
    const raster::DepthRange range = buffer_.range;
    const float tie = 1e-6F * range.nearest + (projection.orthographic() ? 1 : range.nearest) /
                                                  static_cast<float>(32 * projection.pixels_per_unit());
    steps_per_depth_ = std::min(
        static_cast<float>((1 << std::min(30 - buffer_.place_bits, 21)) - 2) / (range.nearest - range.farthest),
        8 / tie);
    buffer_.tie = (1 + static_cast<int>(tie * steps_per_depth_)) << buffer_.place_bits;
  }

  void run() {
    for (std::size_t i = 0; i < buffer_.quads.size(); ++i) {
      if (constexpr std::size_t kAhead = 4; i + kAhead < buffer_.quads.size())
        prefetch_colors(buffer_.quads[i + kAhead].entry);
      add(buffer_.quads[i]);
    }
    shade_waiting();
  }

 private:
  HWY_INLINE void prefetch_colors(raster::BinEntry entry) const {
    const PreparedInstance& prepared = inputs_.instances[entry.instance];
    const scene::Geometry& geometry = *prepared.instance->geometry;
    const material::VertexColors* lit = prepared.traits.vertex_colors;
    const std::vector<glm::vec4>& colors = lit != nullptr ? lit->colors : geometry.colors;
    if (colors.empty()) return;
    for (int i = 0; i < 2; ++i) __builtin_prefetch(&colors[geometry.indices[std::size_t{3} * entry.triangle + i]]);
    if (lit != nullptr) __builtin_prefetch(&lit->fits[entry.triangle]);
  }

  HWY_INLINE void add(const StrandQuad& quad) {
    const auto corner = [&](int i) HWY_ATTR { return hn::LoadU(kFourInts, &quad.corners[i]->x); };
    constexpr int kTile = kTileSide << raster::kSubpixelBits;
    const auto a = hn::InterleaveLower(kFourInts, corner(0), corner(2)),
               b = hn::InterleaveLower(kFourInts, corner(1), corner(3));
    const auto pixels = [&](auto subpixels, int tile) HWY_ATTR {
      return hn::ConvertTo(kFour, subpixels - hn::Set(kFourInts, tile * kTile)) * four(1 / raster::kSubpixels);
    };
    const Four x = pixels(hn::InterleaveLower(kFourInts, a, b), tile_.x);
    const Four y = pixels(hn::InterleaveUpper(kFourInts, a, b), tile_.y);
    Strand& strand = buffer_.strands.spare();
    const Bits touched = set_up(x, y, quad.clockwise, strand) & load(tile_.wanted);
    if (is_empty(touched)) return;

    const PreparedInstance& prepared = inputs_.instances[quad.entry.instance];
    if (&prepared != prepared_) shade_waiting();
    prepared_ = &prepared;
    const material::Traits& traits = prepared.traits;
    const auto first = static_cast<std::uint32_t>(tile_.shaded_colors.size());
    if (traits.constant) {
      tile_.shaded_colors.append() = *traits.constant;
      add_fragments(quad, touched, [&](int) { return first; });
    } else if (traits.flat) {
      raster::TileTriangle& triangle = tile_.triangles.append();
      triangle.instance = quad.entry.instance, triangle.interpolants.vertices = vertices_of(quad);
      shade_later(tile_.triangles.size() - 1, whole_pixel(0));
      add_fragments(quad, touched, [&](int) { return first; });
    } else if (fits_vertex_colors(quad, traits.vertex_colors)) {
      const ColorPlane plane(*traits.vertex_colors, inputs_.binner->corners(quad.entry), vertices_of(quad), tile_);
      tile_.shaded_colors.resize(first + kTilePixels);
      PremulRgba* const out = tile_.shaded_colors.begin();
      std::uint32_t next = first;
      add_fragments(quad, touched, [&](int pixel) HWY_ATTR { return plane.write(pixel, out[next]), next++; });
      tile_.shaded_colors.resize(next);
    } else {
      add_shaded_fragments(quad, touched, strand);
    }
    buffer_.strands.keep_spare(true);
  }

  // Returns the pixels that it touches.
  HWY_INLINE static Bits set_up(Four x, Four y, bool clockwise, Strand& strand) {
    // Edges 0 and 2 of a quad are its sides. These are the sides and then the ends, each rising inwards, but for the
    // second side. An end's numbers are those of the next quad's, negated.
    const auto in_order = [](Four by_edge)
                              HWY_ATTR { return hn::InterleaveLower(kFour, by_edge, hn::Shuffle1032(by_edge)); };
    const Four next_x = hn::Shuffle0321(x), next_y = hn::Shuffle0321(y);
    const Four sign = lanes_of(1, -1, 1, 1) * four(clockwise ? 1 : -1);
    const Four across = in_order(y - next_y) * sign, down = in_order(next_x - x) * sign;
    const Four per_cell = hn::Max(hn::Abs(across) * four(1.0F / kCellColumns), hn::Abs(down) * four(1.0F / kCellRows));
    const auto is_edge = per_cell > four(0);  // a triangle lacks one end
    const Four scale = hn::IfThenElseZero(is_edge, four(kCellSteps) / per_cell), dx = across * scale, dy = down * scale;
    const Four from_x = four(0.5F / kCellColumns) - in_order(x + next_x) * four(0.5F);
    const Four from_y = four(0.5F / kCellRows) - in_order(y + next_y) * four(0.5F);
    const Four origin =
        hn::IfThenElse(is_edge, dx * from_x + dy * from_y + lanes_of(0.5F, 0.5F, 0, 0) * four(kCellSteps), four(1e9F));
    hn::Store(dx, kFour, strand.dx.data()), hn::Store(dy, kFour, strand.dy.data());
    hn::Store(origin, kFour, strand.origin.data());
    const Four fall = hn::Min(dx, four(0)) + hn::Min(dy, four(0));
    hn::Store(hn::IfThenElse(hn::FirstN(kFour, 2), four(-INFINITY), four(8) - fall), kFour, strand.least_clear.data());
    const hn::Rebind<std::int16_t, decltype(kFour)> halves;
    hn::Store(hn::DemoteTo(halves, hn::NearestInt(dx * four(1.0F / kCellColumns))), halves, strand.per_column.data());
    hn::Store(hn::DemoteTo(halves, hn::NearestInt(dy * four(1.0F / kCellRows))), halves, strand.per_row.data());
    const hn::RebindToSigned<RowTag> cells;
    for (int side = 0; side < 2; ++side) {
      constexpr int kEach = 2 * kLanes;
      const auto per_row = hn::Set(cells, strand.per_row[side]);
      auto rise = hn::Load(cells, kCellColumn.data()) * hn::Set(cells, strand.per_column[side]) +
                  hn::Load(cells, kCellRow.data()) * per_row;
#pragma GCC unroll 8
      for (int cell = 0;
           cell<kCellColumns * kCellRows; cell += kEach, rise += kEach> kCellColumns ? per_row + per_row : per_row)
        hn::Store(rise, cells, &strand.in_cells[side][cell]);
    }

    // A pixel is touched if the first side is above 0 in any of its cells, and the second below `kCellSteps`.
    const Four turn = lanes_of(1, -1, 0, 0), rise_x = dx * turn, rise_y = dy * turn;
    const Four best = hn::MulAdd(origin, turn, lanes_of(0, kCellSteps, 0, 0)) +
                      hn::Max(rise_x, four(0)) * four(1 - 1.0F / kCellColumns) +
                      hn::Max(rise_y, four(0)) * four(1 - 1.0F / kCellRows);
    const Four per_pixel = four(-1) / (rise_x + hn::CopySign(four(1e-3F), rise_x));
    alignas(16) std::array<float, 4> starts, slopes, flips, lower, upper;
    hn::Store(hn::MulAdd(best, per_pixel, four(0.5F)), kFour, starts.data());
    hn::Store(rise_y * per_pixel, kFour, slopes.data()), hn::Store(per_pixel, kFour, flips.data());
    const Four low = hn::InterleaveLower(kFour, x, y), high = hn::InterleaveUpper(kFour, x, y);
    const Four least = hn::Min(low, high), most = hn::Max(low, high);
    hn::Store(hn::Min(least, hn::Shuffle1032(least)), kFour, lower.data());
    hn::Store(hn::Max(most, hn::Shuffle1032(most)), kFour, upper.data());
    Bits touched = pixels_of_box(lower[0], lower[1], upper[0], upper[1]);
    for (int side = 0; side < 2; ++side) {
      touched = touched & (first_columns(wide(starts[side]), wide(slopes[side])) ^
                           in_every_row(std::bit_cast<std::int32_t>(flips[side]) >> 31));
    }
    return touched;
  }

  HWY_INLINE std::array<std::uint32_t, 3> vertices_of(const StrandQuad& quad) const {
    const std::uint32_t* indices = &prepared_->instance->geometry->indices[std::size_t{3} * quad.entry.triangle];
    return {indices[0], indices[1], indices[2]};
  }

  HWY_INLINE bool fits_vertex_colors(const StrandQuad& quad, const material::VertexColors* lit) const {
    return lit != nullptr && lit->fits[quad.entry.triangle] != 0 &&
           lit->fits[quad.entry.triangle + quad.partner] != 0 && ColorPlane::suits(inputs_.binner->corners(quad.entry));
  }

  // `color_at(pixel)` gives the place of a fragment's colour.
  template <class Color>
  HWY_INLINE void add_fragments(const StrandQuad& quad, const Bits& pixels, const Color& color_at) {
    // The plane that has the slopes of both diagonals.
    const auto& [a, b, c, d] = quad.corners;
    const auto step = [](const raster::ScreenVertex* from, const raster::ScreenVertex* to) {
      return glm::vec3(to->x - from->x, to->y - from->y, to->inverse_depth - from->inverse_depth);
    };
    const glm::vec3 normal = glm::cross(step(a, c), step(b, d));
    const glm::vec2 slope = glm::vec2(normal) * (static_cast<float>(-raster::kSubpixels) * steps_per_depth_ / normal.z);
    constexpr int kTile = kTileSide << raster::kSubpixelBits;
    const auto in_steps = [&](float inverse_depth) {
      return (inverse_depth - buffer_.range.farthest) * steps_per_depth_ + 1;
    };
    const float origin =
        in_steps(a->inverse_depth) +
        glm::dot(slope, glm::vec2(tile_.x * kTile - a->x, tile_.y * kTile - a->y)) / float{raster::kSubpixels};
    const F least = splat(in_steps(quad.range.farthest)), most = splat(in_steps(quad.range.nearest));

    const PixelList list(pixels);
    alignas(32) std::array<std::int32_t, kTilePixels> depths;
    for (int i = 0; i < list.count; i += kLanes) {
      const F depth = hn::MulAdd(list.x(i), splat(slope.x), hn::MulAdd(list.y(i), splat(slope.y), splat(origin)));
      hn::Store(hn::ShiftLeftSame(nearest_int(hn::Min(at_least(depth, least), most)), buffer_.place_bits), kI,
                &depths[i]);
    }
    const auto strand = static_cast<std::uint32_t>(buffer_.strands.size());
    std::int32_t* const keys = buffer_.keys.begin();
    StrandBuffer::Fragment* const fragments = buffer_.fragments.begin();
    for (int i = 0, count = list.count; i < count; ++i) {
      const int pixel = list.pixels[i];
      const std::uint32_t place = buffer_.ends[pixel]++;
      keys[place] = depths[i];
      fragments[place] = {strand, color_at(pixel)};
    }
  }

  // Each is shaded on the line from its pixel's centre across the strand, halfway between the sides or the pixel's rim.
  HWY_NOINLINE void add_shaded_fragments(const StrandQuad& quad, const Bits& pixels, const Strand& strand) {
    const std::size_t first = tile_.triangles.size();
    for (const int offset : {0, static_cast<int>(quad.partner)}) {
      inputs_.binner->set_up_planes({quad.entry.instance, quad.entry.triangle + offset}, tile_.x, tile_.y, true,
                                    tile_.triangles.append());
    }
    const glm::vec2 normal = glm::normalize(glm::vec2(strand.dx[0], strand.dy[0]));
    add_fragments(quad, pixels, [&](int pixel) HWY_ATTR {
      const glm::vec2 centre(kPixels.x[pixel], kPixels.y[pixel]);
      const auto to_side = [&](int side) {
        const glm::vec2 rise(strand.dx[side], strand.dy[side]);
        const float value = glm::dot(rise, centre - 0.5F / glm::vec2(kCellColumns, kCellRows)) + strand.origin[side];
        return std::clamp((kCellSteps / 2.0F - value) / glm::length(rise), -0.5F, 0.5F);
      };
      const glm::vec2 point = centre + normal * ((to_side(0) + to_side(1)) / 2);
      const raster::Interpolants& planes = tile_.triangles[first].interpolants;
      const float w1 = planes.weight1.at(point.x, point.y), w2 = planes.weight2.at(point.x, point.y);
      const std::array weights{planes.denominator.at(point.x, point.y) - w1 - w2, w1, w2};
      const geometry::Ribbons::Triangle& edges = prepared_->ribbons->triangles[quad.entry.triangle];
      const bool is_past_diagonal = weights[(5 - edges.end - edges.side) % 3] < 0;
      return shade_later(first + (is_past_diagonal ? 1 : 0),
                         {point.x, point.y, std::sqrt(std::max(std::abs(to_side(1) - to_side(0)), 0.01F))});
    });
  }

  HWY_INLINE std::uint32_t shade_later(std::size_t triangle, const ShadingPoint& point) {
    if (tile_.batch.count == kBatchSize) shade_waiting();
    const auto color = static_cast<std::uint32_t>(tile_.shaded_colors.size());
    waiting_[add_to_batch(tile_, triangle, point)] = color;
    tile_.shaded_colors.append();
    return color;
  }

  void shade_waiting() {
    const material::Colors& c = tile_.shaded;
    for (int i = 0, count = shade_batch(inputs_, tile_); i < count; ++i)
      tile_.shaded_colors[waiting_[i]] = {c.r[i], c.g[i], c.b[i], c.a[i]};
  }

  const TileInputs& inputs_;
  Tile& tile_;
  StrandBuffer& buffer_;
  float steps_per_depth_;
  const PreparedInstance* prepared_ = nullptr;
  BatchArray<std::uint32_t> waiting_;  // where the colour of each point of the batch goes
};

}  // namespace

void make_strands_simd(const TileInputs& inputs, Tile& tile) { StrandMaker(inputs, tile).run(); }

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::visibility {

HWY_EXPORT(make_strands_simd);
void make_strands(const TileInputs& inputs, Tile& tile) { HWY_DYNAMIC_DISPATCH(make_strands_simd)(inputs, tile); }

}  // namespace sheer::visibility
#endif
