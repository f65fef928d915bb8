// Lists the pixels of one cut-out triangle that may become fragments.
#if defined(SHEER_VISIBILITY_CANDIDATES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_CANDIDATES_INL_H
#undef SHEER_VISIBILITY_CANDIDATES_INL_H
#else
#define SHEER_VISIBILITY_CANDIDATES_INL_H
#endif

#include <algorithm>
#include <bit>

#include "renderer/raster/coverage-inl.h"
#include "renderer/raster/mask_points-inl.h"
#include "renderer/raster/pixel_list-inl.h"
#include "renderer/visibility/batch-inl.h"
#include "renderer/visibility/cutout-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

struct Candidates {
  template <class T>
  using List = std::array<T, kTilePixels + 8>;

  PixelList wholes;
  int part_count = 0;
  alignas(32) List<std::int32_t> parts;  // pixels
  List<Mask> samples;                    // of the parts

  HWY_INLINE void clear() { wholes.count = part_count = 0; }
  HWY_INLINE bool empty() const { return wholes.count + part_count == 0; }

  HWY_INLINE void add_part(int pixel, const Bits& covered) {
    parts[part_count] = pixel;
    store(covered, samples[part_count]);
    part_count += is_empty(covered) ? 0 : 1;
  }

  HWY_INLINE void list_parts(const Bits& pixels, const SampledShape<3>& shape) {
    int count = 0;
    for (const int pixel : MaskPoints(pixels)) {
      const Bits covered = shape.samples(kPixels.left[pixel], kPixels.top[pixel]);
      parts[count] = pixel;
      store(covered, samples[count]);
      count += is_empty(covered) ? 0 : 1;
    }
    part_count = count;
  }

  /// Leaves the samples that pass the test, which has begun on their triangle.
  HWY_INLINE void cut_out(CutoutTest& test) {
    if (part_count > 0) cut_parts(test);
    if (wholes.count > 0) cut_wholes(test);
  }

 private:
  HWY_NOINLINE void cut_parts(CutoutTest& test) {
    alignas(32) List<float> xs, ys;
    const int count = part_count;
    for (int i = 0; i < count; ++i) {
      const ShadingPoint point = part_of_pixel(parts[i], load(samples[i]));
      xs[i] = point.x, ys[i] = point.y;
    }
    hn::StoreU(splat(xs[0]), kF, &xs[count]);
    hn::StoreU(splat(ys[0]), kF, &ys[count]);
    for (int i = 0; i < count; i += kLanes) test.classify(hn::Load(kF, &xs[i]), hn::Load(kF, &ys[i]), i);
    for (int i = 0; i < count; ++i) test.read_map(i);
    part_count = 0;
    for (int i = 0; i < count; ++i) {
      if (test.outcome(i) == CutoutTest::kFails) continue;
      add_part(parts[i],
               load(samples[i]) & (test.outcome(i) == CutoutTest::kPasses ? all_bits() : test.passing_samples(i)));
    }
  }

  HWY_NOINLINE void cut_wholes(CutoutTest& test) {
    const IntTag d;
    alignas(32) List<std::int32_t> mixed;  // indices into `wholes`
    const int count = wholes.count;
    int mixed_count = 0;
    std::array<std::uint64_t, kTilePixels / 64> passing{};
    std::memset(&wholes.pixels[count], wholes.pixels[0], kLanes);
    for (int i = 0; i < count; i += kLanes) {
      const I outcomes = hn::IfThenElse(hn::FirstN(d, count - i), test.classify(wholes.x(i), wholes.y(i), i),
                                        hn::Set(d, CutoutTest::kFails));
      mixed_count += static_cast<int>(hn::CompressStore(
          hn::Iota(d, 0) + hn::Set(d, i), hn::Gt(outcomes, hn::Set(d, CutoutTest::kPasses)), d, &mixed[mixed_count]));
      passing[i / 64] |= std::uint64_t{lane_bits(d, hn::Eq(outcomes, hn::Set(d, CutoutTest::kPasses)))} << i % 64;
    }
    for (int i = 0; i < mixed_count; ++i) test.read_map(mixed[i]);
    for (int i = 0; i < mixed_count; ++i) add_part(wholes.pixels[mixed[i]], test.passing_samples(mixed[i]));
    int kept = 0;
    for (int i = 0; i < kTilePixels / 64; ++i) {
      for (std::uint64_t rest = passing[i]; rest != 0; rest &= rest - 1)
        wholes.pixels[kept++] = wholes.pixels[64 * i + std::countr_zero(rest)];
    }
    wholes.count = kept;
  }
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
