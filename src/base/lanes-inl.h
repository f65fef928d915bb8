// The one vocabulary for vector code, on Highway. Like every -inl.h file, it is included once for each target.
#if defined(SHEER_SIMD_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_SIMD_LANES_INL_H
#undef SHEER_SIMD_LANES_INL_H
#else
#define SHEER_SIMD_LANES_INL_H
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <glm/glm.hpp>

#include "base/lanes.h"

// Most kernels take up to eight items at a time. A file that defines SHEER_WIDE_LANES before its first include takes up
// to sixteen, which fills AVX-512. Types that hold vectors then differ, so they are declared in an inline namespace.
#ifdef SHEER_WIDE_LANES
#define SHEER_WIDTH sixteen
#define SHEER_MOST_LANES kMaxWideLanes
#else
#define SHEER_WIDTH eight
#define SHEER_MOST_LANES kMaxLanes
#endif

HWY_BEFORE_NAMESPACE();
namespace sheer::simd::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

namespace hn = hwy::HWY_NAMESPACE;

// F holds a float for each item, I an integer and M a truth.
using FloatTag = hn::CappedTag<float, SHEER_MOST_LANES>;
using IntTag = hn::RebindToSigned<FloatTag>;
inline constexpr FloatTag kF;
inline constexpr IntTag kI;
inline constexpr hn::RebindToUnsigned<FloatTag> kU;
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(kF));
using F = hn::Vec<FloatTag>;
using I = hn::Vec<IntTag>;
using M = hn::Mask<FloatTag>;

// Up to sixteen floats, for work that fills AVX-512: the rows of a coverage mask, or a run of pixels.
using WideTag = hn::CappedTag<float, 16>;
inline constexpr WideTag kWide;
inline constexpr int kWideLanes = static_cast<int>(hn::MaxLanes(kWide));
using Wide = hn::Vec<WideTag>;
HWY_INLINE Wide wide(float value) { return hn::Set(kWide, value); }

// Four floats on every target, such as the channels of one colour.
inline constexpr hn::FixedTag<float, 4> kFour;
using Four = hn::Vec<hn::FixedTag<float, 4>>;
HWY_INLINE Four four(float value) { return hn::Set(kFour, value); }
HWY_INLINE Four lanes_of(float a, float b, float c, float d) {
  return hn::OddEven(hn::ConcatLowerLower(kFour, four(d), four(b)), hn::ConcatLowerLower(kFour, four(c), four(a)));
}
inline constexpr hn::FixedTag<std::int32_t, 4> kFourInts;

HWY_INLINE F splat(float value) { return hn::Set(kF, value); }
HWY_INLINE I splat_int(std::int32_t value) { return hn::Set(kI, value); }
HWY_INLINE F load(const float* from) { return hn::LoadU(kF, from); }
HWY_INLINE void store(F value, float* to) { hn::StoreU(value, kF, to); }
HWY_INLINE bool any(M mask) { return !hn::AllFalse(kF, mask); }
HWY_INLINE bool every(M mask) { return hn::AllTrue(kF, mask); }
HWY_INLINE F to_float(I value) { return hn::ConvertTo(kF, value); }
HWY_INLINE I bits_of(F value) { return hn::BitCast(kI, value); }

HWY_INLINE I load_indices(const std::uint32_t* from) { return hn::BitCast(kI, hn::LoadU(kU, from)); }

HWY_INLINE bool all_alike(const std::uint32_t* indices) {
  return hn::AllTrue(kI, load_indices(indices) == splat_int(static_cast<std::int32_t>(indices[0])));
}

/// Bit i is lane i.
template <class Tag>
HWY_INLINE unsigned lane_bits(Tag d, hn::Mask<Tag> lanes) {
  std::array<std::uint8_t, 8> bits;
  hn::StoreMaskBits(d, lanes, bits.data());
  if constexpr (hn::MaxLanes(Tag()) > 8) return bits[0] | bits[1] << 8;
  return bits[0];
}

/// Adding this to a number under 2^22 rounds it, and leaves the integer in the low bits. It is quicker than a
/// conversion, which has to allow for overflow.
inline constexpr float kRounder = 0x1.8p23F;
HWY_INLINE I nearest_int(F value) { return bits_of(value + splat(kRounder)) - bits_of(splat(kRounder)); }
HWY_INLINE F nearest_whole(F value) { return value + splat(kRounder) - splat(kRounder); }

/// These two give `bound` for NaN, on every target.
HWY_INLINE F at_least(F value, F bound) {
  if constexpr (HWY_ARCH_X86) return hn::Max(value, bound);
  return hn::IfThenElse(value > bound, value, bound);
}
HWY_INLINE F at_most(F value, F bound) {
  if constexpr (HWY_ARCH_X86) return hn::Min(value, bound);
  return hn::IfThenElse(value < bound, value, bound);
}
HWY_INLINE F clamp(F value, float low, float high) { return hn::Min(at_least(value, splat(low)), splat(high)); }
HWY_INLINE F saturate(F value) { return clamp(value, 0, 1); }
HWY_INLINE F mix(F from, F to, F amount) { return hn::MulAdd(to - from, amount, from); }

/// Highest power first.
template <class... Rest>
HWY_INLINE F polynomial(F x, float highest, Rest... rest) {
  F sum = splat(highest);
  ((sum = hn::MulAdd(sum, x, splat(rest))), ...);
  return sum;
}

/// For 0 to 1. Within 1/250 of an 8-bit step.
HWY_INLINE F linear_from_srgb(F c) {
  const F curve = polynomial(c, -0.0835350793F, 0.313206864F, -0.531950215F, 0.768137778F, 0.498819666F, 0.0344480715F,
                             0.000872915569F);
  return hn::IfThenElse(c > splat(0.04045F), curve, c * splat(1 / 12.92F));
}

/// Within 1/500 of an 8-bit step from 0 to 1, and 0.4% up to 4, where it stops.
HWY_INLINE F srgb_from_linear(F c) {
  const F root = hn::Sqrt(hn::Sqrt(clamp(c, 0, 4)));
  const F curve = polynomial(root, -0.065834926F, 0.282884788F, -0.570213782F, 1.251648F, 0.162939545F, -0.0614236284F);
  return hn::IfThenElse(c > splat(0.0031308F), curve, c * splat(12.92F));
}

/// A direction or a colour in each lane.
struct F3 {
  F x, y, z;
};
struct F4 {
  F x, y, z, w;
};

HWY_INLINE F3 splat(const glm::vec3& v) { return {splat(v.x), splat(v.y), splat(v.z)}; }
HWY_INLINE F4 splat4(const glm::vec4& v) { return {splat(v.x), splat(v.y), splat(v.z), splat(v.w)}; }
HWY_INLINE F3 grey(F value) { return {value, value, value}; }
HWY_INLINE F3 xyz(const F4& v) { return {v.x, v.y, v.z}; }
HWY_INLINE F4 join(const F3& v, F w) { return {v.x, v.y, v.z, w}; }
HWY_INLINE F3 operator+(const F3& a, const F3& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
HWY_INLINE F3 operator-(const F3& a, const F3& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
HWY_INLINE F3 operator-(const F3& a) { return {hn::Neg(a.x), hn::Neg(a.y), hn::Neg(a.z)}; }
HWY_INLINE F3 operator*(const F3& a, const F3& b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
HWY_INLINE F3 operator*(const F3& a, F b) { return {a.x * b, a.y * b, a.z * b}; }
HWY_INLINE F4 operator*(const F4& a, F b) { return {a.x * b, a.y * b, a.z * b, a.w * b}; }
HWY_INLINE F dot(const F3& a, const F3& b) { return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z)); }
HWY_INLINE F largest(const F3& v) { return hn::Max(v.x, hn::Max(v.y, v.z)); }
HWY_INLINE F smallest(const F3& v) { return hn::Min(v.x, hn::Min(v.y, v.z)); }
HWY_INLINE F mean(const F3& v) { return (v.x + v.y + v.z) * splat(1 / 3.0F); }
HWY_INLINE F3 linear_from_srgb(const F3& c) {
  return {linear_from_srgb(c.x), linear_from_srgb(c.y), linear_from_srgb(c.z)};
}
HWY_INLINE F3 srgb_from_linear(const F3& c) {
  return {srgb_from_linear(c.x), srgb_from_linear(c.y), srgb_from_linear(c.z)};
}

/// `a * b + c`.
HWY_INLINE F3 mul_add(const F3& a, F b, const F3& c) {
  return {hn::MulAdd(a.x, b, c.x), hn::MulAdd(a.y, b, c.y), hn::MulAdd(a.z, b, c.z)};
}
HWY_INLINE F4 mul_add(const F4& a, F b, const F4& c) {
  return join(mul_add(xyz(a), b, xyz(c)), hn::MulAdd(a.w, b, c.w));
}
HWY_INLINE F3 mix(const F3& from, const F3& to, F amount) { return mul_add(to - from, amount, from); }
HWY_INLINE F3 select(M mask, const F3& yes, const F3& no) {
  return {hn::IfThenElse(mask, yes.x, no.x), hn::IfThenElse(mask, yes.y, no.y), hn::IfThenElse(mask, yes.z, no.z)};
}
HWY_INLINE F3 cross(const F3& a, const F3& b) {
  return {hn::MulSub(a.y, b.z, a.z * b.y), hn::MulSub(a.z, b.x, a.x * b.z), hn::MulSub(a.x, b.y, a.y * b.x)};
}

HWY_INLINE F3 transform(const glm::mat3& m, const F3& v) {
  return mul_add(splat(m[0]), v.x, mul_add(splat(m[1]), v.y, splat(m[2]) * v.z));
}

/// Zero stays zero.
HWY_INLINE F3 normalize(const F3& v) { return v * (splat(1) / hn::Sqrt(at_least(dot(v, v), splat(1e-37F)))); }

#ifndef SHEER_WIDE_LANES
/// Of x, y, z and w.
HWY_INLINE Four sums_of_lanes(const F4& v) {
  const F xz = hn::InterleaveLower(kF, v.x, v.z) + hn::InterleaveUpper(kF, v.x, v.z);
  const F yw = hn::InterleaveLower(kF, v.y, v.w) + hn::InterleaveUpper(kF, v.y, v.w);
  const F sums = hn::InterleaveLower(kF, xz, yw) + hn::InterleaveUpper(kF, xz, yw);
#if HWY_MAX_BYTES > 16
  return hn::LowerHalf(sums) + hn::UpperHalf(kFour, sums);
#else
  return sums;
#endif
}
#endif

HWY_INLINE F4 zero4() { return {splat(0), splat(0), splat(0), splat(0)}; }

/// A vector's indices, where scalar loads can reach them.
struct Indices {
  alignas(sizeof(I)) std::array<std::uint32_t, kLanes> at;
};
HWY_INLINE Indices spill(I indices) {
  Indices spilled;
  hn::Store(hn::BitCast(kU, indices), kU, spilled.at.data());
  // Or the compiler takes the lanes out one by one, which keeps the shuffle units busy.
  asm("" : "+m"(spilled));
  return spilled;
}

/// Fills each 16-byte block of a vector from memory: the first with item `lane`, the next with item `lane + 4`, and so
/// on.
template <std::size_t StrideBytes, class Tag = FloatTag>
HWY_INLINE hn::Vec<Tag> load_items(const void* base, const std::uint32_t* indices, int lane) {
  constexpr int kCount = hn::MaxLanes(Tag());
  if constexpr (kCount == 4) {
    const std::uint8_t* item = static_cast<const std::uint8_t*>(base) + StrideBytes * indices[lane];
    return hn::BitCast(Tag(), hn::LoadU(hn::Full128<std::uint8_t>(), item));
#if HWY_TARGET <= HWY_AVX3
  } else if constexpr (kCount == 16) {
    // Each insertion reads memory itself. Joining halves would take one more shuffle, of the slow kind.
    const auto item = [&](int block) HWY_ATTR {
      return load_items<StrideBytes, hn::Full128<float>>(base, indices, lane + 4 * block).raw;
    };
    const __m512 two = _mm512_insertf32x4(_mm512_castps128_ps512(item(0)), item(1), 1);
    return {_mm512_insertf32x4(_mm512_insertf32x4(two, item(2), 2), item(3), 3)};
#endif
  } else {
    using Half = hn::Half<Tag>;
    return hn::Combine(Tag(), load_items<StrideBytes, Half>(base, indices, lane + kCount / 2),
                       load_items<StrideBytes, Half>(base, indices, lane));
  }
}

/// Transposes the 4x4 floats that the four vectors have in each 16-byte block.
HWY_INLINE F4 transpose(F a, F b, F c, F d) {
  const hn::Repartition<std::uint64_t, decltype(kF)> pairs;
  const auto xy_ab = hn::BitCast(pairs, hn::InterleaveLower(kF, a, b));
  const auto xy_cd = hn::BitCast(pairs, hn::InterleaveLower(kF, c, d));
  const auto zw_ab = hn::BitCast(pairs, hn::InterleaveUpper(kF, a, b));
  const auto zw_cd = hn::BitCast(pairs, hn::InterleaveUpper(kF, c, d));
  return {hn::BitCast(kF, hn::InterleaveLower(pairs, xy_ab, xy_cd)),
          hn::BitCast(kF, hn::InterleaveUpper(pairs, xy_ab, xy_cd)),
          hn::BitCast(kF, hn::InterleaveLower(pairs, zw_ab, zw_cd)),
          hn::BitCast(kF, hn::InterleaveUpper(pairs, zw_ab, zw_cd))};
}

/// The 16 bytes at `base + StrideBytes * index` for each lane's index. Several times as fast as four gathers.
template <std::size_t StrideBytes>
HWY_INLINE F4 load_records(const void* base, const std::uint32_t* indices) {
  return transpose(load_items<StrideBytes>(base, indices, 0), load_items<StrideBytes>(base, indices, 1),
                   load_items<StrideBytes>(base, indices, 2), load_items<StrideBytes>(base, indices, 3));
}

/// The same, for a table in which neighbouring lanes often want one and the same record.
template <std::size_t StrideBytes>
HWY_INLINE F4 load_nearby_records(const void* base, const std::uint32_t* indices) {
  if (!all_alike(indices)) return load_records<StrideBytes>(base, indices);
  std::array<float, 4> one;
  std::memcpy(one.data(), static_cast<const std::uint8_t*>(base) + StrideBytes * indices[0], sizeof one);
  return {splat(one[0]), splat(one[1]), splat(one[2]), splat(one[3])};
}

/// The 4 bytes at `base + StrideBytes * index` for each lane's index. A gather takes twice as long on many processors.
template <std::size_t StrideBytes>
HWY_INLINE I load_words(const void* base, const std::uint32_t* indices) {
  if constexpr (kLanes == 16) {
    return hn::GatherOffset(kI, static_cast<const std::int32_t*>(base), load_indices(indices) * splat_int(StrideBytes));
  }
  const auto word = [&](int lane) HWY_ATTR {
    float bits = 0;
    std::memcpy(&bits, static_cast<const std::uint8_t*>(base) + StrideBytes * indices[lane], sizeof bits);
    return splat(bits);
  };
  const auto four_from = [&](int lane) HWY_ATTR {
    const hn::Repartition<double, FloatTag> pairs;
    return hn::BitCast(kI, hn::OddEven(hn::BitCast(pairs, hn::OddEven(word(lane + 3), word(lane + 2))),
                                       hn::BitCast(pairs, hn::OddEven(word(lane + 1), word(lane)))));
  };
  if constexpr (kLanes == 4) return four_from(0);
  return hn::ConcatUpperLower(kI, four_from(kLanes - 4), four_from(0));
}

/// A place in a grid: its cell, as whole numbers, and how far into that cell it is.
struct GridCell {
  F column, row, right, down;
};

/// The grid has `side` cells each way, over which x and y run from 0 to 1.
HWY_INLINE GridCell grid_cell(F side, F x, F y) {
  const F nearly_side = side * splat(1 - 0x1p-23F);  // so that 1 falls in the last cell
  x = saturate(x) * nearly_side, y = saturate(y) * nearly_side;
  const F column = hn::Floor(x), row = hn::Floor(y);
  return {column, row, x - column, y - row};
}

/// Bilinear filtering of a grid of four-float points, which has `side + 1` of them each way.
HWY_INLINE F4 interpolate_grid(const float* points, F side, F x, F y) {
  const GridCell cell = grid_cell(side, x, y);
  const F corner = hn::MulAdd(cell.row, side + splat(1), cell.column);
  const Indices top = spill(nearest_int(corner)), bottom = spill(nearest_int(corner + side + splat(1)));
  const F left = splat(1) - cell.right, up = splat(1) - cell.down;
  F4 sum = load_records<16>(points, top.at.data()) * (left * up);
  sum = mul_add(load_records<16>(points + 4, top.at.data()), cell.right * up, sum);
  sum = mul_add(load_records<16>(points, bottom.at.data()), left * cell.down, sum);
  return mul_add(load_records<16>(points + 4, bottom.at.data()), cell.right * cell.down, sum);
}

/// Entry `index` of a small table, for each lane.
template <std::size_t Size>
HWY_INLINE F look_up(const std::array<float, Size>& table, I index) {
  static_assert(Size == kMaxWideLanes, "it is padded to the widest vector, and only its first eight entries count");
  if constexpr (kLanes < 8) return hn::GatherIndex(kF, table.data(), index);
  return hn::TableLookupLanes(load(table.data()), hn::IndicesFromVec(kF, index));
}

}  // namespace SHEER_WIDTH
}  // namespace sheer::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
