#include <algorithm>
#include <bit>

#include "renderer/visibility/batches.h"
#include "renderer/visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/visibility/strands/strand_cover.cpp"
#include <hwy/foreach_target.h>

#include "renderer/raster/coverage-inl.h"
#include "renderer/raster/pixel_list-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;
namespace {

class StrandMaker {
 public:
  StrandMaker(const TileInputs& inputs, Tile& tile) : inputs_(inputs), tile_(tile), buffer_(tile.strands) {
    buffer_.first_batch = tile.buffer.batches.size();
    buffer_.strands.clear();
    buffer_.stride = (buffer_.quads.size() + 2 * kLanes) | 16;  // no power of two, or all rows would share a cache line
    for (std::uint32_t pixel = 0; pixel < kTilePixels; ++pixel) buffer_.ends[pixel] = pixel * buffer_.stride;
    buffer_.keys.resize(buffer_.stride * kTilePixels), buffer_.fragments.resize(buffer_.stride * kTilePixels);
    buffer_.place_bits = std::bit_width(buffer_.quads.size());

    // Depths become whole steps of the inverse depth. Steps much finer than `tie`, within which strands count as
    // coplanar, would gain nothing.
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
    for (const StrandQuad& quad : buffer_.quads) add(quad);
    Pool<SampleBatch>& batches = tile_.buffer.batches;
    buffer_.alphas.resize((batches.size() - buffer_.first_batch) * kBatchSize);
    for (std::size_t i = buffer_.first_batch; i < batches.size(); ++i) {
      evaluate_batch(inputs_, tile_, batches[i]);
      std::ranges::copy(batches[i].colors.a, &buffer_.alphas[(i - buffer_.first_batch) * kBatchSize]);
    }
  }

 private:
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

    const PixelList list(touched);
    add_fragments(quad, list, add_samples(quad, list, strand));
    buffer_.strands.keep_spare(true);
  }

  // Returns the pixels that it touches.
  HWY_INLINE static Bits set_up(Four x, Four y, bool clockwise, Strand& strand) {
    // Edges 0 and 2 of a quad are the strand's sides, and the other two are its ends. The four lanes hold the edge
    // functions of the sides and then of the ends. Each rises inwards, except that of the second side. An end's
    // function is exactly the negative of the next quad's, so the two neither overlap nor leave a gap.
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

  // Each sample lies on the line from its pixel's centre across the strand, halfway between the strand's sides or the
  // pixel's rim. Returns the first one's slot; the others follow it.
  HWY_INLINE std::uint32_t add_samples(const StrandQuad& quad, const PixelList& list, const Strand& strand) {
    Stack<raster::TileTriangle>& triangles = tile_.buffer.triangles;
    const auto first = static_cast<std::int32_t>(triangles.size());
    for (const int offset : {0, static_cast<int>(quad.partner)}) {
      const raster::BinEntry entry{quad.entry.instance, quad.entry.triangle + offset};
      inputs_.binner->set_up_planes(entry, inputs_.binner->corners(entry), tile_.x, tile_.y, triangles.append());
    }
    // The weight of the corner that lies opposite the quad's diagonal is negative beyond it.
    const auto& [denominator, weight1, weight2, vertices] = triangles[first].interpolants;
    const geometry::Ribbons::Triangle& edges =
        inputs_.view->instances[quad.entry.instance].ribbons->triangles[quad.entry.triangle];
    const std::array<raster::Plane, 3> weights{
        {{denominator.dx - weight1.dx - weight2.dx, denominator.dy - weight1.dy - weight2.dy,
          denominator.origin - weight1.origin - weight2.origin},
         weight1,
         weight2}};
    const raster::Plane diagonal = weights[(5 - edges.end - edges.side) % 3];

    // How far each side is from a point, along the normal of the first.
    const Four dx = hn::Load(kFour, strand.dx.data()), dy = hn::Load(kFour, strand.dy.data());
    const Four per_step = four(1) / hn::Sqrt(hn::MulAdd(dx, dx, dy * dy));
    const Four at_corner =
        hn::Load(kFour, strand.origin.data()) - dx * four(0.5F / kCellColumns) - dy * four(0.5F / kCellRows);
    alignas(16) std::array<float, 4> across, down, origin;
    hn::Store(dx * per_step, kFour, across.data()), hn::Store(dy * per_step, kFour, down.data());
    hn::Store((four(kCellSteps / 2.0F) - at_corner) * per_step, kFour, origin.data());

    if (batch_ == nullptr || batch_->instance != quad.entry.instance ||
        batch_->points.count + list.count + kLanes > kBatchSize)
      batch_ = &add_batch(tile_, quad.entry.instance);
    raster::Fragments& points = batch_->points;
    const int start = points.count;
    for (int i = 0; i < list.count; i += kLanes) {
      const auto to_side = [&](int side) HWY_ATTR {
        return clamp(hn::NegMulAdd(list.x(i), splat(across[side]),
                                   hn::NegMulAdd(list.y(i), splat(down[side]), splat(origin[side]))),
                     -0.5F, 0.5F);
      };
      const F middle = (to_side(0) + to_side(1)) * splat(0.5F);
      const F x = hn::MulAdd(middle, splat(across[0]), list.x(i)), y = hn::MulAdd(middle, splat(down[0]), list.y(i));
      const F inside = hn::MulAdd(x, splat(diagonal.dx), hn::MulAdd(y, splat(diagonal.dy), splat(diagonal.origin)));
      store(x, &points.x[start + i]), store(y, &points.y[start + i]);
      store(hn::Sqrt(hn::Max(hn::Abs(to_side(1) - to_side(0)), splat(0.01F))), &points.side[start + i]);
      hn::StoreU(hn::BitCast(kU, splat_int(first) - hn::BroadcastSignBit(bits_of(inside))), kU,
                 &points.triangle[start + i]);
      std::memcpy(&batch_->pixels[start + i], &list.pixels[i], kLanes);
    }
    points.count += list.count;
    return static_cast<std::uint32_t>((tile_.buffer.batches.size() - 1 - buffer_.first_batch) * kBatchSize + start);
  }

  HWY_INLINE void add_fragments(const StrandQuad& quad, const PixelList& list, std::uint32_t first_slot) {
    // A quad need not be flat, so its depth is taken from the plane that has the slopes of both its diagonals.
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
      fragments[place] = {strand, first_slot + i};
    }
  }

  const TileInputs& inputs_;
  Tile& tile_;
  StrandBuffer& buffer_;
  float steps_per_depth_;
  SampleBatch* batch_ = nullptr;
};

}  // namespace

void cover_strands_simd(const TileInputs& inputs, Tile& tile) { StrandMaker(inputs, tile).run(); }

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::visibility {

HWY_EXPORT(cover_strands_simd);
void cover_strands(const TileInputs& inputs, Tile& tile) { HWY_DYNAMIC_DISPATCH(cover_strands_simd)(inputs, tile); }

}  // namespace sheer::visibility
#endif
