// Which samples of a pixel pass a cut-out's alpha test.
#if defined(SHEER_VISIBILITY_CUTOUT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_CUTOUT_INL_H
#undef SHEER_VISIBILITY_CUTOUT_INL_H
#else
#define SHEER_VISIBILITY_CUTOUT_INL_H
#endif

#include "renderer/material/base_color-inl.h"
#include "renderer/raster/mask-inl.h"
#include "renderer/visibility/cover/cutout_taps.h"
#include "renderer/visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// An attribute in each of a list of pixels. Within one pixel it is taken as linear, so its centre and its slopes
/// describe it.
struct Linearized {
  using Lane = std::array<float, kTilePixels + 8>;
  alignas(32) Lane centre, dx, dy;

  HWY_INLINE F at_taps(const Taps& taps, int i, int first_tap) const {
    return hn::MulAdd(hn::Load(kF, &taps.x[first_tap]), splat(dx[i]),
                      hn::MulAdd(hn::Load(kF, &taps.y[first_tap]), splat(dy[i]), splat(centre[i])));
  }
};

/// One axis of a texture, in texels.
struct TextureAxis {
  float size;
  Wrap wrap;

  /// The same place in the first repeat, if the texture repeats.
  HWY_INLINE F untile(F t) const {
    return wrap == Wrap::repeat ? hn::NegMulAdd(hn::Floor(t * splat(1 / size)), splat(size), t) : t;
  }

  /// Wraps a coordinate into [0, size). That holds for any input, even NaN.
  HWY_INLINE F fold(F t) const {
    t = untile(t);
    if (wrap == Wrap::mirror) t = hn::Abs(hn::NegMulAdd(hn::Round(t * splat(0.5F / size)), splat(2 * size), t));
    return hn::Min(hn::IfThenElseZero(hn::Gt(t, splat(0)), t), splat(size * (1 - 0x1p-22F)));
  }
};

/// The alpha test on one triangle, for a list of its pixels at a time.
class CutoutTest {
 public:
  enum Outcome : std::int32_t { kFails = -3, kPasses = -2, kTooNear = -1 };  // or else, a level of the map
  static constexpr std::int32_t kNeedsFolding = 64;  // added to the level, if a tap may lie outside the texture

  explicit CutoutTest(PathCounts& paths) : paths_(paths) {}

  HWY_INLINE void begin(const PreparedInstance& prepared, const raster::TileTriangle& triangle) {
    material_ = prepared.instance->material.get();
    cutout_ = &*prepared.cutout;
    interpolants_ = triangle.interpolants;
    const scene::Geometry& geometry = *prepared.instance->geometry;
    const scene::TextureUse& use = material_->base_color_texture;
    across_ = {static_cast<float>(cutout_->alpha->width), use.wrap_u};
    down_ = {static_cast<float>(cutout_->alpha->height), use.wrap_v};
    const std::vector<glm::vec2>& uvs = geometry.uv_set(use.uv_set);
    for (int i = 0; i < 3; ++i) {
      const std::uint32_t vertex = interpolants_.vertices[i];
      const glm::vec2 uv = use.uv_transform * glm::vec3(uvs.empty() ? glm::vec2(0) : uvs[vertex], 1);
      corner_u_[i] = uv.x * across_.size, corner_v_[i] = uv.y * down_.size;
      const std::uint32_t colored = material_->flat_color ? interpolants_.vertices[0] : vertex;
      corner_alpha_[i] = geometry.colors.empty() ? 1 : geometry.colors[colored].a;
    }
    tabulated_ = corner_alpha_ == glm::vec3(1);
  }

  /// Looks at a vector of points inside the triangle, which become the list's from `i` on, and returns their outcomes.
  HWY_INLINE I classify(F x, F y, int i) {
    const F inverse = splat(1) / evaluate(interpolants_.denominator, x, y);
    const Point point{evaluate(interpolants_.weight1, x, y) * inverse, evaluate(interpolants_.weight2, x, y) * inverse,
                      inverse, hn::Floor(x) + splat(0.5F) - x, hn::Floor(y) + splat(0.5F) - y};
    linearize(corner_u_, point, u_, i);
    linearize(corner_v_, point, v_, i);
    if (!tabulated_) linearize(corner_alpha_, point, alpha_, i);
    const I outcomes = tabulated_ ? classify_by_map(i) : hn::Set(kI, kTooNear);
    hn::Store(outcomes, kI, &outcomes_[i]);
    return outcomes;
  }

  HWY_INLINE int outcome(int i) const { return outcomes_[i]; }

  /// Reads the texture for one point. Call it for many points before `passing_samples`, so that their cache misses
  /// overlap.
  HWY_INLINE void read_map(int i) {
    const int outcome = outcomes_[i];
    if (outcome == kTooNear && cutout_->copies > 0) read_alpha(i);
    if (outcome < 0) return;
    // Where a pixel holds dozens of texels a side, a pattern in them could beat against 32 taps. And the soft outlines
    // of blended leaves would show their noise.
    if (cutout_->map->levels[outcome % kNeedsFolding].cells_per_texel <= 0.25F) return read_twice(kDenseTaps, i);
    if (cutout_->copies > 0) return read_twice(kSmoothTaps, i);
    read_level(kBlockTaps, i, shares_[i]);
  }

  /// The samples that pass, for a point whose outcome is neither `kFails` nor `kPasses`.
  HWY_INLINE Bits passing_samples(int i) const {
    paths_[FastPath::cutout_map] += outcomes_[i] == kTooNear ? 0 : 1;
    return outcomes_[i] == kTooNear && cutout_->copies == 0 ? test_alpha(i) : scatter_shares(i);
  }

 private:
  using Shares = std::array<std::uint8_t, 32>;

  struct Point {
    F weight1, weight2, inverse_denominator;
    F to_centre_x, to_centre_y;  // of its pixel
  };

  HWY_INLINE static F evaluate(const raster::Plane& plane, F x, F y) {
    return hn::MulAdd(x, splat(plane.dx), hn::MulAdd(y, splat(plane.dy), splat(plane.origin)));
  }

  HWY_INLINE void linearize(const glm::vec3& corners, const Point& point, Linearized& out, int i) const {
    const float step1 = corners[1] - corners[0], step2 = corners[2] - corners[0];
    const auto& [denominator, weight1, weight2, vertices] = interpolants_;
    const F rise = hn::MulAdd(point.weight1, splat(step1), point.weight2 * splat(step2));
    const F dx = point.inverse_denominator *
                 hn::NegMulAdd(rise, splat(denominator.dx), splat(step1 * weight1.dx + step2 * weight2.dx));
    const F dy = point.inverse_denominator *
                 hn::NegMulAdd(rise, splat(denominator.dy), splat(step1 * weight1.dy + step2 * weight2.dy));
    const F centre = hn::MulAdd(dx, point.to_centre_x, hn::MulAdd(dy, point.to_centre_y, rise + splat(corners[0])));
    hn::Store(centre, kF, &out.centre[i]);
    hn::Store(dx, kF, &out.dx[i]);
    hn::Store(dy, kF, &out.dy[i]);
  }

  /// x and y are in cells, and inside the grid. The upper three bytes of each lane are whatever follows the cell.
  HWY_INLINE static I cells_at(const material::CutoutMap::Grid& grid, F x, F y) {
    return load_words<1>(grid.cells.data(), spill(whole(y) * hn::Set(kI, grid.stride) + whole(x)).at.data());
  }

  /// Rounds down a number in [0, 2^23).
  HWY_INLINE static I whole(F value) {
    return hn::BitCast(kI, hn::Floor(value) + splat(0x1p23F)) - hn::BitCast(kI, splat(0x1p23F));
  }

  HWY_INLINE I classify_by_map(int i) {
    const FloatTag d;
    const IntTag ints;
    const F ux = hn::Load(d, &u_.dx[i]), uy = hn::Load(d, &u_.dy[i]);
    const F vx = hn::Load(d, &v_.dx[i]), vy = hn::Load(d, &v_.dy[i]);
    const material::CutoutMap& map = *cutout_->map;

    // The level goes by the footprint's area, but is never much coarser than its shorter axis asks for.
    const F longer_squared = hn::Max(hn::MulAdd(ux, ux, vx * vx), hn::MulAdd(uy, uy, vy * vy));
    const F area = hn::Abs(hn::MulSub(ux, vy, uy * vx));
    const float cells = map.levels[0].cells_per_texel * kPixelsPerCell;
    const F cells_squared = area * hn::Min(area * splat(kMostStretch) / (longer_squared + splat(1e-20F)), splat(1)) *
                            splat(cells * cells * (cutout_->copies > 0 ? 0.5F : 1));
    // The finest cells come twice, so level 1 has cells of that size.
    const I exponent = hn::ShiftRight<23>(hn::BitCast(ints, cells_squared)) - hn::Set(ints, 125);
    const I coarsest = hn::Set(ints, static_cast<int>(map.levels.size()) - 1);
    I outcome = hn::Min(hn::Max(hn::ShiftRight<1>(exponent), hn::Zero(ints)), coarsest);
    const F extent = hn::Max(hn::Abs(ux) + hn::Abs(uy), hn::Abs(vx) + hn::Abs(vy));
    const F u = across_.untile(hn::Load(d, &u_.centre[i])), v = down_.untile(hn::Load(d, &v_.centre[i]));
    hn::Store(u, d, &u_.centre[i]);
    hn::Store(v, d, &v_.centre[i]);
    // Written so that it is false of anything that is not a number.
    // A tap may be shifted by half a cell, and a cell is at most a fifth of the footprint, or one of the finest.
    const F reach = hn::MulAdd(hn::Abs(ux) + hn::Abs(uy) + hn::Abs(vx) + hn::Abs(vy), splat(0.6F), splat(0.5F));
    const auto inside = hn::And(hn::And(hn::Gt(u, reach), hn::Lt(u + reach, splat(across_.size))),
                                hn::And(hn::Gt(v, reach), hn::Lt(v + reach, splat(down_.size))));
    outcome += hn::IfThenZeroElse(hn::RebindMask(ints, inside), hn::Set(ints, kNeedsFolding));
    const float nearest_texels = kLeastCellsPerPixel / map.levels[0].cells_per_texel;
    if (!material_->base_color_texture.nearest) {
      const auto too_near = hn::Lt(longer_squared, splat(nearest_texels * nearest_texels));
      outcome = hn::IfThenElse(hn::RebindMask(ints, too_near), hn::Set(ints, kTooNear), outcome);
    }

    // A cell holds the share of the 3x3 cells around it. In a level whose cells are half as wide as the footprint,
    // one look tells whether all of the footprint passes or fails, as that of most pixels does.
    const F cells_across = hn::MaxOfLanes(d, at_least(extent, splat(0))) * splat(map.levels[0].cells_per_texel);
    const int level =
        std::clamp((hn::GetLane(bits_of(cells_across)) >> 23) - 126, 1, static_cast<int>(map.levels.size()) - 1);
    const material::CutoutMap::Grid& grid = map.levels[level];
    const F scale = splat(grid.cells_per_texel);
    const I share = cells_at(grid, across_.fold(u) * scale, down_.fold(v) * scale) & splat_int(255);
    outcome = hn::IfThenElse(share == splat_int(0), splat_int(kFails), outcome);
    return hn::IfThenElse(share == splat_int(255), splat_int(kPasses), outcome);
  }

  /// Each tap reads the share that passes around it. Plain loads are faster here than gathers.
  template <bool kFold>
  HWY_INLINE void read_cells(const Taps& taps, int i, int level, Shares& out) const {
    const IntTag d;
    const material::CutoutMap::Grid& grid = cutout_->map->levels[level];
    const F scale = splat(grid.cells_per_texel);
    const CellShifts& shifts = grid.cells_per_texel < 1 ? kCellShifts : kNoShifts;
    // Adding this to a number leaves it, rounded, in the low bits.
    const F rounder = splat(0x1.8p23F);
    const I stride = hn::Set(d, grid.stride), bias = hn::BitCast(d, rounder) * stride + hn::BitCast(d, rounder);
    alignas(32) std::array<std::int32_t, 32> offsets;
#pragma GCC unroll 8
    for (int tap = 0; tap < 32; tap += kLanes) {
      const F u = u_.at_taps(taps, i, tap), v = v_.at_taps(taps, i, tap);
      const F shift_u = load(&shifts.u[tap]), shift_v = load(&shifts.v[tap]);
      const auto cell = [&](const TextureAxis& axis, F place, F shift) HWY_ATTR {
        if constexpr (!kFold) return hn::MulAdd(place, scale, shift) + rounder;
        return hn::MulSub(axis.fold(hn::MulAdd(shift + splat(0.5F), splat(1) / scale, place)), scale, splat(0.5F)) +
               rounder;
      };
      const F x = cell(across_, u, shift_u), y = cell(down_, v, shift_v);
      hn::Store(hn::BitCast(d, y) * stride + hn::BitCast(d, x) - bias, d, &offsets[tap]);
    }
    // One load fetches two offsets. Without `volatile` the compiler would pick the lanes out of their registers, which
    // takes longer.
    using Pair [[gnu::may_alias]] = std::uint64_t;
    const volatile Pair* pairs = reinterpret_cast<const Pair*>(offsets.data());
    volatile std::uint8_t* shares = out.data();
    const std::uint8_t* cells = grid.cells.data();
#pragma GCC unroll 16
    for (int tap = 0; tap < 32; tap += 2) {
      const std::uint64_t pair = pairs[tap / 2];
      shares[4 * (tap % 8) + tap / 8] = cells[static_cast<std::uint32_t>(pair)];
      shares[4 * (tap % 8) + 4 + tap / 8] = cells[pair >> 32];
    }
  }

  HWY_INLINE void read_level(const Taps& taps, int i, Shares& out) const {
    const int level = outcomes_[i];
    level >= kNeedsFolding ? read_cells<true>(taps, i, level - kNeedsFolding, out)
                           : read_cells<false>(taps, i, level, out);
  }

  HWY_NOINLINE void read_twice(const std::array<Taps, 2>& taps, int i) {
    Shares others;
    read_level(taps[0], i, shares_[i]);
    read_level(taps[1], i, others);
    // Halves are rounded up and down in turn.
    for (int tap = 0; tap < 32; ++tap) shares_[i][tap] = (shares_[i][tap] + others[tap] + tap % 2) / 2;
  }

  /// Rounds shares of 255 to eighths. What each rounding leaves over is carried to the next tap, so their sum is right.
  HWY_INLINE static Bytes in_eighths(Bytes shares, std::uint8_t dither) {
    const ByteTag bytes;
    const hn::RebindToSigned<ByteTag> signs;
    const Bytes of_256 = shares + hn::ShiftRight<7>(shares), rest = of_256 & hn::Set(bytes, 31);
    Bytes sums = rest + hn::ShiftLeftBytes<1>(bytes, rest);
    sums += hn::ShiftLeftBytes<2>(bytes, sums);
    sums += hn::ShiftLeftBytes<4>(bytes, sums);
    sums += hn::ShiftLeftBytes<8>(bytes, sums) + hn::Set(bytes, dither);
    const auto carries = hn::BitCast(signs, sums & hn::Set(bytes, 31)) < hn::BitCast(signs, rest);
    const Bytes eighths = hn::ShiftRight<5>(of_256) - hn::BitCast(bytes, hn::VecFromMask(signs, carries));
    return hn::IfThenElse(shares == hn::Set(bytes, 255), hn::Set(bytes, 8), eighths);
  }

  /// Each tap sets its share of its eight samples. Which ones follows from the place in the texture, so that stacked
  /// cards cover different samples unless they are the same card.
  HWY_INLINE Bits scatter_shares(int i) const {
    alignas(16) static constexpr std::uint8_t kRun[16] = {0,   1,   3,   7,   15,  31,  63,  127,
                                                          255, 254, 252, 248, 240, 224, 192, 128};
    const std::size_t noise = noise_offset(u_.centre[i], v_.centre[i]);
    const ByteTag bytes;
    Bits bits;
    for (int p = 0; p < kParts; ++p) {
      const Bytes shares = hn::Load(bytes, &shares_[i][4 * p * kLanes]);
      const Bytes start = hn::LoadU(bytes, &kNoise.start[noise + 4 * p * kLanes]);
      const Bytes length = in_eighths(shares, kNoise.dither[noise + p]);
      const Bytes run = hn::LoadDup128(bytes, kRun);
      auto blocks =
          hn::BitCast(kU, hn::Xor(hn::TableLookupBytes(run, start + length), hn::TableLookupBytes(run, start)));
      // The low half of each byte goes to the upper row, and the high half to the lower.
      const auto halves = (blocks ^ hn::ShiftRight<4>(blocks)) & hn::Set(kU, 0x00F000F0);
      blocks = blocks ^ halves ^ hn::ShiftLeft<4>(halves);
      const auto pairs = (blocks ^ hn::ShiftRight<8>(blocks)) & hn::Set(kU, 0x0000FF00);
      bits.parts[p] = hn::BitCast(RowTag(), blocks ^ pairs ^ hn::ShiftLeft<8>(pairs));
    }
    return bits;
  }

  HWY_INLINE F texture_alpha(F u, F v) const {
    const FloatTag d;
    const IntTag ints;
    const material::AlphaPlane& plane = *cutout_->alpha;
    // In the plane, which starts one texel early.
    F x = across_.fold(u) + splat(0.5F), y = down_.fold(v) + splat(0.5F);
    if (material_->base_color_texture.nearest) x = hn::Floor(x + splat(0.4999F)), y = hn::Floor(y + splat(0.4999F));
    const I stride = hn::Set(ints, 2 * (plane.width + 2));
    const I offset = whole(y) * stride + hn::ShiftLeft<1>(whole(x));
    const auto* texels = reinterpret_cast<const std::int32_t*>(plane.texels.data());
    F rows[2];
    for (int row = 0; row < 2; ++row) {
      const I pair = hn::GatherOffset(ints, texels, row == 0 ? offset : offset + stride);
      const F left = hn::ConvertTo(d, hn::And(pair, hn::Set(ints, 0xffff)));
      const F right = hn::ConvertTo(d, hn::And(hn::ShiftRight<16>(pair), hn::Set(ints, 0xffff)));
      rows[row] = hn::MulAdd(x - hn::Floor(x), right - left, left);
    }
    return hn::MulAdd(y - hn::Floor(y), rows[1] - rows[0], rows[0]) / splat(65535);
  }

  /// As `read_cells`, for blended leaves that are too near for the map.
  HWY_NOINLINE void read_alpha(int i) {
    alignas(32) std::array<float, 32> alphas;
    for (int tap = 0; tap < 32; tap += kLanes) {
      const F alpha = texture_alpha(u_.at_taps(kBlockTaps, i, tap), v_.at_taps(kBlockTaps, i, tap));
      hn::Store((cutout_->copies == 1 ? alpha : alpha * (splat(2) - alpha)) * splat(255) + splat(0.5F), kF,
                &alphas[tap]);
    }
    for (int tap = 0; tap < 32; ++tap) shares_[i][4 * (tap % 8) + tap / 8] = static_cast<std::uint8_t>(alphas[tap]);
  }

  /// How far the alpha at some of a point's taps is above the cutoff.
  HWY_INLINE F margin(int i, int tap) const {
    const F texel = texture_alpha(u_.at_taps(kRowTaps, i, tap), v_.at_taps(kRowTaps, i, tap));
    const F vertex = tabulated_ ? splat(1) : alpha_.at_taps(kRowTaps, i, tap);
    return material::HWY_NAMESPACE::alpha_of(cutout_->rule, texel, vertex) - splat(cutout_->rule.cutoff);
  }

  /// Tests the filtered alpha itself. Under texels larger than the pixel it is nearly linear, so a row's two taps
  /// give the very sample at which it crosses the cutoff. Otherwise a tap decides for its eight samples.
  HWY_NOINLINE Bits test_alpha(int i) const {
    const bool magnified = std::max(std::abs(u_.dx[i]), std::abs(v_.dx[i])) < 1;
    PerRow<FloatTag> counts;
    Bits first_passes;
    for (int p = 0; p < kParts; ++p) {
      I passes[2];
      for (int half = 0; half < 2; ++half) {
        const int tap = 16 * half + p * kLanes;
        const F left = margin(i, tap), right = margin(i, tap + 8);
        const auto left_passes = hn::Ge(left, splat(0)), right_passes = hn::Ge(right, splat(0));
        auto passes_at_start = left_passes;
        F count = hn::IfThenElse(hn::Xor(left_passes, right_passes), splat(8), splat(16));
        if (magnified) {
          const auto level = hn::Eq(left, right);
          const F crossing = hn::MulAdd(left / (left - right), splat(8), hn::Load(kF, &kRowTaps.column[tap]));
          count = hn::IfThenElse(level, splat(16), crossing + splat(0.5F));
          passes_at_start = hn::Or(hn::Gt(left, right), hn::And(level, left_passes));
        }
        counts.vectors[2 * p + half] = count;
        passes[half] = hn::BitCast(kI, hn::VecFromMask(kF, passes_at_start));
      }
      first_passes.parts[p] = hn::OddEven(hn::BitCast(RowTag(), passes[1]), hn::BitCast(RowTag(), passes[0]));
    }
    return first_columns(counts) ^ first_passes ^ all_bits();
  }

  PathCounts& paths_;
  const scene::Material* material_ = nullptr;
  const material::Cutout* cutout_ = nullptr;
  raster::Interpolants interpolants_;
  TextureAxis across_, down_;
  glm::vec3 corner_u_, corner_v_, corner_alpha_;
  bool tabulated_ = false;
  Linearized u_, v_, alpha_;
  alignas(32) std::array<std::int32_t, kTilePixels + 8> outcomes_;
  alignas(32) std::array<Shares, kTilePixels> shares_;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
