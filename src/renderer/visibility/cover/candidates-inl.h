// Runs a cut-out's alpha test on the pixels of one triangle.
#if defined(SHEER_VISIBILITY_CANDIDATES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_CANDIDATES_INL_H
#undef SHEER_VISIBILITY_CANDIDATES_INL_H
#else
#define SHEER_VISIBILITY_CANDIDATES_INL_H
#endif

#include <array>

#include "renderer/raster/coverage-inl.h"
#include "renderer/raster/mask_points-inl.h"
#include "renderer/raster/pixel_list-inl.h"
#include "renderer/visibility/cover/centroid-inl.h"
#include "renderer/visibility/cover/cutout-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

// Each step is taken for all pixels before the next, so that the processor can overlap their reads of the texture.
// `test` must have begun on the triangle. `add(pixel, samples)` is called with the samples that pass.

/// Tests the pixels that `shape` covers only partly.
template <class Add>
HWY_INLINE void cut_partial_pixels(CutoutTest& test, const Bits& pixels, const SampledShape<3>& shape, const Add& add) {
  std::array<std::uint8_t, kTilePixels> listed;
  std::array<Mask, kTilePixels> samples;
  int count = 0;
  for (const int pixel : MaskPoints(pixels)) {
    const Bits covered = shape.samples(kPixels.left[pixel], kPixels.top[pixel]);
    listed[count] = static_cast<std::uint8_t>(pixel);
    store(covered, samples[count]);
    count += is_empty(covered) ? 0 : 1;
  }
  if (count == 0) return;
  alignas(32) std::array<float, kTilePixels + kLanes> xs, ys;
  for (int i = 0; i < count; ++i) {
    const Centroid centroid = centroid_of(listed[i], moments_of(load(samples[i])));
    xs[i] = centroid.x, ys[i] = centroid.y;
  }
  store(splat(xs[0]), &xs[count]), store(splat(ys[0]), &ys[count]);
  for (int i = 0; i < count; i += kLanes) test.classify(load(&xs[i]), load(&ys[i]), i);
  for (int i = 0; i < count; ++i) test.read_map(i);
  for (int i = 0; i < count; ++i) {
    if (test.outcome(i) == CutoutTest::kFails) continue;
    add(listed[i], load(samples[i]) & (test.outcome(i) == CutoutTest::kPasses ? all_bits() : test.passing_samples(i)));
  }
}

/// Tests the pixels that the surface fills. Those that pass all over are not added, but returned.
template <class Add>
HWY_INLINE Bits cut_full_pixels(CutoutTest& test, const Bits& pixels, const Add& add) {
  PixelList list(pixels);
  std::memset(&list.pixels[list.count], list.pixels[0], kLanes);
  alignas(32) std::array<std::int32_t, kTilePixels + kLanes> mixed;  // places in the list
  int mixed_count = 0;
  for (int i = 0; i < list.count; i += kLanes) {
    const auto is_mixed = hn::And(hn::FirstN(kI, list.count - i),
                                  test.classify(list.x(i), list.y(i), i) > splat_int(CutoutTest::kPasses));
    mixed_count +=
        static_cast<int>(hn::CompressStore(hn::Iota(kI, 0) + splat_int(i), is_mixed, kI, &mixed[mixed_count]));
  }
  for (int i = 0; i < mixed_count; ++i) test.read_map(mixed[i]);
  for (int i = 0; i < mixed_count; ++i) add(list.pixels[mixed[i]], test.passing_samples(mixed[i]));
  alignas(64) std::array<std::uint8_t, kTilePixels> passes{};
  for (int i = 0; i < list.count; ++i) passes[list.pixels[i]] = test.outcome(i) == CutoutTest::kPasses ? 1 : 0;
  Mask passing;
  const hn::Full128<std::uint8_t> row;
  for (int y = 0; y < kTileSide; ++y)
    passing.rows[y] =
        static_cast<std::uint16_t>(lane_bits(row, hn::Load(row, &passes[kTileSide * y]) != hn::Zero(row)));
  return load(passing);
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
