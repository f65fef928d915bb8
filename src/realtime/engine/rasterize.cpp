// From triangles to batches of fragments: coverage, and the depth test wherever it can run before shading.
#include <algorithm>
#include <bit>

#include "realtime/engine/batch.h"
#include "realtime/engine/edge_area.h"
#include "realtime/engine/fragment_tests.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "realtime/engine/rasterize.cpp"
#include <hwy/foreach_target.h>

#include "base/lanes-inl.h"

#include "renderer/raster/coverage-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::engine::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;
namespace masks = raster::HWY_NAMESPACE;
using raster::kTilePixels;
using raster::kTileSide;
using raster::Mask;
using raster::TileTriangle;

constexpr hn::RebindToUnsigned<decltype(kF)> du;
constexpr hn::Full128<std::uint16_t> d8x16;

/// Far wider than `DepthTest::kEqualWithin`, since each tie that is written may move the buffer back by that much.
constexpr float kMarginForTies = 0.999F;

/// For each byte, the positions of its set bits.
alignas(16) constexpr auto kSetBits = [] {
  std::array<std::array<std::uint16_t, 8>, 256> table{};
  for (unsigned byte = 0; byte < table.size(); ++byte) {
    for (unsigned rest = byte, count = 0; rest != 0; rest &= rest - 1) table[byte][count++] = std::countr_zero(rest);
  }
  return table;
}();

template <class D>
HWY_INLINE unsigned bits_of(D d, hn::Mask<D> mask) {
  std::uint8_t bytes[8];
  hn::StoreMaskBits(d, mask, bytes);
  return bytes[0];
}

/// A bit for each row that is not empty.
HWY_INLINE unsigned rows_in(const Mask& mask) {
  const auto upper = hn::Load(d8x16, mask.rows.data()), lower = hn::Load(d8x16, &mask.rows[8]);
  return 0xFFFF ^ (bits_of(d8x16, upper == hn::Zero(d8x16)) | bits_of(d8x16, lower == hn::Zero(d8x16)) << 8);
}

/// The depth test of one triangle at one sample of each pixel, a row at a time.
class RowDepthTest {
 public:
  HWY_INLINE RowDepthTest(const DepthTest& test, const DepthPlane& plane, Offset offset, float* depth)
      : test_(test), plane_(plane), offset_(offset), depth_(depth) {}

  /// Returns those of `covered` that pass, and writes the depth of those among them that are in `writable`.
  HWY_INLINE unsigned run(int y, unsigned covered, unsigned writable) const {
    const F down = splat(plane_.plane.dy * (static_cast<float>(y) + offset_.y));
    const I written = hn::Set(kI, static_cast<int>(covered & writable));
    const I inverted = hn::Set(kI, test_.inverted ? -1 : 0);
    unsigned failed = 0;
#pragma GCC unroll 4
    for (int x = 0; x < kTileSide; x += kLanes) {
      // The same sum, in the same order, as `DepthPlane::at`.
      const F column = hn::LoadU(kF, &kColumnNumbers[x]) + splat(offset_.x);
      const F on_plane = splat(plane_.plane.origin) + splat(plane_.plane.dx) * column + down;
      const F inverse_depth = hn::Clamp(on_plane, splat(plane_.farthest), splat(plane_.nearest));
      float* place = depth_ + y * kTileSide + x;
      const F stored = hn::Load(kF, place);

      const I lead = hn::BitCast(kI, inverse_depth) - hn::BitCast(kI, stored);
      const auto outside = hn::Or(hn::Lt(lead, hn::Set(kI, test_.lowest)), hn::Gt(lead, hn::Set(kI, test_.highest)));
      const auto fails = hn::RebindMask(kF, hn::Xor(outside, hn::MaskFromVec(inverted)));
      failed |= bits_of(kF, fails) << x;
      if (writable == 0) continue;
      const auto wanted = hn::RebindMask(kF, hn::TestBit(written, hn::LoadU(kI, &kColumnBits[x])));
      hn::Store(hn::IfThenElse(hn::AndNot(fails, wanted), inverse_depth, stored), kF, place);
    }
    return covered & ~failed;
  }

 private:
  static constexpr std::array<std::int32_t, kTileSide> kColumnBits{1,   2,   4,    8,    16,   32,   64,    128,
                                                                   256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
  DepthTest test_;
  DepthPlane plane_;
  Offset offset_;
  float* depth_;
};

/// Gathers the fragments of one pass over one tile, and hands on each batch as it fills.
class Collector {
 public:
  Collector(const TilePass& pass, FragmentBatch& batch)
      : pass_(pass),
        batch_(batch),
        test_(early_comparison(pass)),
        writable_(pass.step.pass.depth_write && !pass.discards() ? 0xFFFF : 0),
        shades_(pass.writes_color() || pass.writes_depth_late()) {}

  void draw(std::span<const raster::BinEntry> entries) {
    const bool multisampled = pass_.round.samples.size() > 1;
    const float hidden_below = hidden_nearness();
    for (const raster::BinEntry entry : entries) {
      if (hidden_below > kFarPlane &&
          raster::Binner::depth_range(pass_.binner.corners(entry), pass_.tile_x, pass_.tile_y).nearest < hidden_below)
        continue;
      // Built in its place in the batch, where it stays only if it has fragments.
      new (&triangle()) TileTriangle(pass_.binner.set_up(entry, pass_.tile_x, pass_.tile_y));
      if (!draws_side(pass_.step.pass, triangle().back_facing)) continue;
      if (multisampled) {
        add_multisampled();
      } else if (pass_.round.areas) {
        add_by_area();
      } else {
        add_by_point();
      }
    }
    flush();
  }

 private:
  /// Depth that is still to be written can only make a test harder to pass, but for this one.
  static scene::Compare early_comparison(const TilePass& pass) {
    const scene::Compare compare = pass.step.pass.depth_test;
    return pass.writes_depth_late() && compare == scene::Compare::not_equal ? scene::Compare::always : compare;
  }

  /// A triangle that is nowhere as near as this fails the test at every sample of the tile, and need not be set up.
  float hidden_nearness() const {
    // Under these two comparisons, what the pass itself writes only hides more.
    const scene::Compare compare = pass_.step.pass.depth_test;
    if (compare != scene::Compare::less && compare != scene::Compare::less_equal) return kFarPlane;
    F farthest = hn::Load(kF, pass_.depth);
    for (size_t first = 0; first < pass_.round.samples.size() * kTilePixels; first += kTilePixels / 4) {
      for (int i = 0; i < kTilePixels / 4; i += kLanes)
        farthest = hn::Min(farthest, hn::Load(kF, pass_.depth + first + i));
      if (!hn::AllFalse(kF, hn::Eq(farthest, splat(kFarPlane)))) return kFarPlane;
    }
    return hn::GetLane(hn::MinOfLanes(kF, farthest)) * kMarginForTies;
  }

  TileTriangle& triangle() { return batch_.triangles[triangle_count_]; }

  HWY_INLINE RowDepthTest depth_test_at(int sample) {
    return {test_, DepthPlane(triangle(), pass_.step.at_far_plane), pass_.round.samples[sample],
            pass_.depth + sample * kTilePixels};
  }

  HWY_INLINE Mask cover_sample(int sample) {
    const Offset offset = pass_.round.samples[sample];
    return masks::to_mask(masks::points_inside(triangle(), offset.x, offset.y));
  }

  HWY_INLINE void add_by_point() {
    const Mask covered = cover_sample(0);
    unsigned rows = rows_in(covered);
    if (rows == 0) return;
    make_room(masks::count(masks::load(covered)));
    const RowDepthTest test = depth_test_at(0);
    const unsigned writable = writable_, first_code = triangle_count_ * kTilePixels;
    std::uint16_t* end = &batch_.codes[count_];
    for (; rows != 0; rows &= rows - 1) {
      const int y = std::countr_zero(rows);
      end = append_row(test.run(y, covered.rows[y], writable), first_code + y * kTileSide, end);
    }
    keep_up_to(end);
  }

  void add_by_area() {
    TileAreas areas;
    Mask covered = cover_areas(triangle(), areas);
    const unsigned rows = rows_in(covered);
    if (rows == 0) return;
    const Mask centers = cover_sample(0);
    const RowDepthTest test = depth_test_at(0);
    for (unsigned rest = rows; rest != 0; rest &= rest - 1) {
      const int y = std::countr_zero(rest);
      covered.rows[y] = test.run(y, covered.rows[y], centers.rows[y] & writable_);
    }
    for (int i = append(covered); i < count_; ++i) {
      const unsigned pixel = batch_.codes[i] % kTilePixels;
      batch_.areas[i] = areas[pixel];
      batch_.covers_center[i] = bit_at(centers, pixel) != 0;
    }
  }

  void add_multisampled() {
    std::array<Mask, kMultisamples> passed;
    Mask any{};
    for (int sample = 0; sample < kMultisamples; ++sample) {
      Mask& mask = passed[sample] = cover_sample(sample);
      const RowDepthTest test = depth_test_at(sample);
      for (unsigned rows = rows_in(mask); rows != 0; rows &= rows - 1) {
        const int y = std::countr_zero(rows);
        mask.rows[y] = test.run(y, mask.rows[y], writable_);
        any.rows[y] |= mask.rows[y];
      }
    }
    for (int i = append(any); i < count_; ++i) {
      const unsigned pixel = batch_.codes[i] % kTilePixels;
      unsigned samples = 0;
      for (int sample = 0; sample < kMultisamples; ++sample) samples |= bit_at(passed[sample], pixel) << sample;
      batch_.samples[i] = samples;
    }
  }

  static unsigned bit_at(const Mask& mask, unsigned pixel) {
    return mask.rows[pixel / kTileSide] >> (pixel % kTileSide) & 1U;
  }

  static HWY_INLINE std::uint16_t* append_row(unsigned columns, unsigned row_code, std::uint16_t* end) {
    for (unsigned x = 0; x < kTileSide; x += 8) {
      const unsigned byte = columns >> x & 0xFFU;
      hn::StoreU(hn::Load(d8x16, kSetBits[byte].data()) + hn::Set(d8x16, row_code + x), d8x16, end);
      end += hwy::PopCount(byte);
    }
    return end;
  }

  /// Returns the index of the first new fragment.
  int append(const Mask& pixels) {
    make_room(masks::count(masks::load(pixels)));
    const int first = count_;
    std::uint16_t* end = &batch_.codes[first];
    for (unsigned rows = rows_in(pixels); rows != 0; rows &= rows - 1) {
      const int y = std::countr_zero(rows);
      end = append_row(pixels.rows[y], triangle_count_ * kTilePixels + y * kTileSide, end);
    }
    keep_up_to(end);
    return first;
  }

  HWY_INLINE void keep_up_to(const std::uint16_t* end) {
    if (!shades_) return;
    const auto count = static_cast<int>(end - batch_.codes.data());
    triangle_count_ += static_cast<int>(count > count_);
    count_ = count;
  }

  HWY_INLINE void make_room(int fragments) {
    if (count_ + fragments <= kBatchSize) return;
    const TileTriangle& pending = triangle();
    flush();
    triangle() = pending;
  }

  void flush() {
    if (count_ == 0) return;
    std::fill_n(&batch_.codes[count_], kMaxWideLanes, std::uint16_t{batch_.codes[count_ - 1]});
    raster::Fragments& fragments = batch_.fragments;
    const hn::Rebind<std::uint16_t, decltype(kF)> d16;
    const F offset_x = splat(pass_.round.shaded.x), offset_y = splat(pass_.round.shaded.y);
    const F side = splat(pass_.round.side);
    const I low_four = hn::Set(kI, kTileSide - 1);
    for (size_t i = 0, end = hwy::RoundUpTo(count_, kMaxWideLanes); i < end; i += kLanes) {
      const auto codes = hn::LoadU(d16, &batch_.codes[i]);
      const I wide = hn::PromoteTo(kI, codes);
      hn::StoreU(hn::And(codes, hn::Set(d16, kTilePixels - 1)), d16, &batch_.pixels[i]);
      hn::Store(hn::ConvertTo(kF, hn::And(wide, low_four)) + offset_x, kF, &fragments.x[i]);
      hn::Store(hn::ConvertTo(kF, hn::And(hn::ShiftRight<4>(wide), low_four)) + offset_y, kF, &fragments.y[i]);
      hn::Store(hn::BitCast(du, hn::ShiftRight<8>(wide)), du, &fragments.triangle[i]);
      hn::Store(side, kF, &fragments.side[i]);
    }
    fragments.triangles = batch_.triangles.data();
    fragments.count = count_;
    fragments.tile_left = pass_.tile_x * kTileSide;
    fragments.tile_top = pass_.tile_y * kTileSide;
    finish_batch(pass_, batch_);
    count_ = triangle_count_ = 0;
  }

  const TilePass& pass_;
  FragmentBatch& batch_;
  const DepthTest test_;
  const unsigned writable_;  // all columns, if depth is written before shading
  const bool shades_;
  int count_ = 0, triangle_count_ = 0;
};

}  // namespace

void draw_triangles_simd(const TilePass& pass, std::span<const raster::BinEntry> entries, FragmentBatch& batch) {
  Collector(pass, batch).draw(entries);
}

}  // namespace sheer::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::engine {

HWY_EXPORT(draw_triangles_simd);

void draw_triangles(const TilePass& pass, std::span<const raster::BinEntry> entries, FragmentBatch& batch) {
  HWY_DYNAMIC_DISPATCH(draw_triangles_simd)(pass, entries, batch);
}

}  // namespace sheer::engine
#endif
