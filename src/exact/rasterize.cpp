#include <algorithm>
#include <bit>
#include <limits>

#include "exact/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "exact/rasterize.cpp"
#include <hwy/foreach_target.h>

#include "exact/batch-inl.h"
#include "exact/borders-inl.h"
#include "exact/cutout-inl.h"
#include "raster/coverage-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::exact::HWY_NAMESPACE {
namespace {

// Vertices are snapped to 1/4096 pixel, and nearness is rounded to float a few times.
constexpr float kSnapPixels = 1.5F / 4096;
constexpr float kNearnessRounding = 4e-7F;

// The pixels of one triangle that may become fragments.
struct Candidates {
  int count = 0;
  std::array<std::uint8_t, kTilePixels> pixels;
  std::array<float, kTilePixels> nearest, farthest;
  std::array<std::uint32_t, kTilePixels> masks;
};

class Rasterizer {
 public:
  Rasterizer(const Frame& frame, Tile& tile) : frame_(frame), tile_(tile) {}

  void run() {
    reset();
    for (const Patch* first = tile_.patches.begin(); first != tile_.patches.end();) {
      const std::span<const Patch> cluster = cluster_from(first);
      add_cluster(cluster);
      first += cluster.size();
    }
    shade_waiting();
  }

 private:
  void reset() {
    tile_.triangles.clear(), tile_.tolerances.clear(), tile_.fragments.clear(), tile_.paints.clear();
    tile_.masks.resize(1);
    store(all_bits(), tile_.masks[Fragment::kWhole]);
    tile_.has_tint = tile_.has_unshaded = tile_.has_refraction = false;
    tile_.walls.fill(0);
    tile_.batch.count = 0;
  }

  // The patches from `first` on whose depths overlap, directly or through others.
  std::span<const Patch> cluster_from(const Patch* first) const {
    const Patch* end = first + 1;
    for (float farthest = first->farthest; end != tile_.patches.end() && end->nearest >= farthest * kLeeway; ++end) {
      farthest = std::min(farthest, end->farthest);
    }
    return {first, end};
  }

  void add_cluster(std::span<const Patch> cluster) {
    // One triangle's plane stands for a curved patch only roughly, which shows where another patch ends close to it,
    // as a label does on a bottle. So there, the borders of each count for all.
    Bits shared_borders = no_bits();
    if (std::ranges::any_of(cluster, [](const Patch& p) { return p.curved && p.smooth; })) {
      if (is_empty(open_pixels(cluster[0]))) return;
      for (const Patch& patch : cluster) {
        if (!is_full(shared_borders)) shared_borders = shared_borders | border_pixels(frame_, tile_, patch);
      }
    }
    // Opaque patches go first, to hide what they can.
    for (const bool opaque : {true, false}) {
      for (const Patch& patch : cluster) {
        if (frame_.surfaces[patch.draw].traits.opaque != opaque) continue;
        const Bits open = open_pixels(patch);
        if (is_empty(open)) break;
        const Bits borders = !patch.smooth  ? all_bits()
                             : patch.curved ? shared_borders
                                            : border_pixels(frame_, tile_, patch);
        add_patch(patch, without(open, borders), open & borders);
      }
    }
  }

  // The pixels in which the patch is not wholly behind a wall.
  Bits open_pixels(const Patch& patch) const {
    if (!has_walls_) return all_bits();
    const Floats nearest = splat(patch.nearest / kLeeway);
    Mask open;
    for (int row = 0; row < kTileSide; ++row) {
      unsigned bits = 0;
      for (int x = 0; x < kTileSide; x += kLanes) {
        std::array<std::uint8_t, 8> lanes;
        hn::StoreMaskBits(FloatTag(), hn::Le(hn::Load(FloatTag(), &tile_.walls[row * kTileSide + x]), nearest),
                          lanes.data());
        bits |= lanes[0] << x;
      }
      open.rows[row] = static_cast<std::uint16_t>(bits);
    }
    return load(open);
  }

  void add_patch(const Patch& patch, const Bits& inner, const Bits& borders) {
    if (surface_ != &frame_.surfaces[patch.draw]) begin_surface(frame_.surfaces[patch.draw]);
    tile_.triangles.make_room(patch.count);
    tile_.tolerances.make_room(patch.count);
    const bool has_inner = !is_empty(inner);
    for (std::uint32_t i = patch.first; i < patch.first + patch.count; ++i) {
      const raster::TileTriangle triangle = frame_.binner->set_up(tile_.entries[i], tile_.x, tile_.y);
      const Bits whole = has_inner ? inner & points_inside(triangle, 0.5F, 0.5F) : no_bits();
      const Bits parts =
          is_empty(borders & pixels_of_bounds(triangle)) ? no_bits() : borders & pixels_touched(triangle);
      if (is_empty(whole | parts)) continue;
      const float tolerance = tolerance_of(triangle);
      candidates_.count = 0;
      if (!is_empty(whole)) list_whole_pixels(triangle, tolerance, whole);
      if (!is_empty(parts)) list_parts_of_pixels(triangle, tolerance, parts);
      if (surface_->cutout) cut_out(triangle);
      if (surface_->traits.opaque && !frame_.plain) build_walls();
      if (candidates_.count == 0) continue;
      tile_.tolerances.push(tolerance);
      add_fragments(tile_.triangles.push(triangle));
    }
  }

  void begin_surface(const Surface& surface) {
    shade_waiting();
    surface_ = &surface;
    const shade::Traits& traits = surface.traits;
    const bool worth_deferring = !traits.constant && !traits.flat && !frame_.plain;
    finish_ = traits.opaque ? (worth_deferring ? Finish::unshaded : Finish::opaque)
                            : (traits.tinted ? Finish::tinted : Finish::translucent);
    tile_.has_tint |= finish_ == Finish::tinted;
    tile_.has_unshaded |= finish_ == Finish::unshaded;
    tile_.has_refraction |= traits.refracts;
    tile_.paints.make_room(1);
    if (traits.constant) constant_paint_ = tile_.paints.push(*traits.constant);
  }

  float tolerance_of(const raster::TileTriangle& triangle) const {
    const raster::Projection& projection = frame_.binner->projection();
    const float slope = std::abs(triangle.nearness.dx) + std::abs(triangle.nearness.dy);
    const float nearness = std::min(triangle.nearest, triangle.nearness.at(8, 8) + 8 * slope);
    const float per_unit = projection.orthographic() ? 1 : nearness;
    const float moved = surface_->position_error * per_unit;
    return nearness * kNearnessRounding + moved * per_unit +
           slope * (kSnapPixels + moved * static_cast<float>(projection.pixels_per_unit()));
  }

  template <class Visit>
  HWY_INLINE static void for_each_pixel(const Bits& pixels, const Visit& visit) {
    const Mask mask = to_mask(pixels);
    for (int i = 0; i < 4; ++i) {
      for (std::uint64_t bits = word(mask, i); bits != 0; bits &= bits - 1) visit(64 * i + std::countr_zero(bits));
    }
  }

  void list_whole_pixels(const raster::TileTriangle& triangle, float tolerance, const Bits& pixels) {
    const raster::Plane plane = triangle.nearness;
    const float spread = (std::abs(plane.dx) + std::abs(plane.dy)) / 2 + tolerance;
    int count = candidates_.count;
    for_each_pixel(pixels, [&](int pixel) {
      const float centre = plane.at(kCentres.x[pixel], kCentres.y[pixel]);
      candidates_.pixels[count] = static_cast<std::uint8_t>(pixel);
      candidates_.nearest[count] = centre + spread;
      candidates_.farthest[count] = centre - spread;
      candidates_.masks[count] = Fragment::kWhole;
      count += centre + spread >= tile_.walls[pixel];
    });
    candidates_.count = count;
  }

  void list_parts_of_pixels(const raster::TileTriangle& triangle, float tolerance, const Bits& pixels) {
    const raster::Plane plane = triangle.nearness;
    const float spread = (std::abs(plane.dx) + std::abs(plane.dy)) / 2;
    const SampledTriangle sampled(triangle);
    tile_.masks.make_room(kTilePixels);
    Mask* masks = tile_.masks.begin();
    auto next_mask = static_cast<std::uint32_t>(tile_.masks.size());
    int count = candidates_.count;
    const Mask mask = to_mask(pixels);
    for (int i = 0; i < 4; ++i) {
      for (std::uint64_t bits = word(mask, i); bits != 0; bits &= bits - 1) {
        const int pixel = 64 * i + std::countr_zero(bits);
        const Bits samples = sampled.samples(pixel % kTileSide, pixel / kTileSide);
        const float centre = plane.at(kCentres.x[pixel], kCentres.y[pixel]);
        const float nearest = std::clamp(centre + spread, triangle.farthest, triangle.nearest) + tolerance;
        candidates_.pixels[count] = static_cast<std::uint8_t>(pixel);
        candidates_.nearest[count] = nearest;
        candidates_.farthest[count] = std::clamp(centre - spread, triangle.farthest, triangle.nearest) - tolerance;
        candidates_.masks[count] = next_mask;
        store(samples, masks[next_mask]);
        const int kept = static_cast<int>(nearest >= tile_.walls[pixel]) & static_cast<int>(!is_empty(samples));
        count += kept, next_mask += kept;
      }
    }
    candidates_.count = count;
    tile_.masks.resize(next_mask);
  }

  HWY_INLINE void move_candidate(int from, int to, std::uint32_t mask) {
    candidates_.pixels[to] = candidates_.pixels[from];
    candidates_.nearest[to] = candidates_.nearest[from];
    candidates_.farthest[to] = candidates_.farthest[from];
    candidates_.masks[to] = mask;
  }

  HWY_INLINE Spot spot_of_candidate(int i) const {
    const std::uint32_t mask = candidates_.masks[i];
    return mask == Fragment::kWhole ? whole_pixel(candidates_.pixels[i])
                                    : part_of_pixel(candidates_.pixels[i], load(tile_.masks[mask]));
  }

  // Leaves the samples that pass the alpha test.
  void cut_out(const raster::TileTriangle& triangle) {
    const int count = candidates_.count;
    if (count == 0) return;
    alignas(32) std::array<float, kTilePixels + kLanes> xs, ys;
    for (int i = 0; i < count; ++i) {
      const Spot spot = spot_of_candidate(i);
      xs[i] = spot.x, ys[i] = spot.y;
    }
    hn::StoreU(splat(xs[0]), FloatTag(), &xs[count]);
    hn::StoreU(splat(ys[0]), FloatTag(), &ys[count]);
    cutout_.begin(*surface_, triangle);
    cutout_.survey(xs.data(), ys.data(), count);

    tile_.masks.make_room(count);
    int kept = 0;
    for (int i = 0; i < count; ++i) {
      if (cutout_.verdict(i) == CutoutTest::kFails) continue;
      std::uint32_t mask = candidates_.masks[i];
      if (cutout_.verdict(i) != CutoutTest::kPasses) {
        const Bits samples = cutout_.passing_samples(i) & load(tile_.masks[mask]);
        if (is_empty(samples)) continue;
        mask = tile_.masks.push(to_mask(samples));
      }
      move_candidate(i, kept++, mask);
    }
    candidates_.count = kept;
  }

  // Records what the candidates hide, and drops those that others hide between them.
  void build_walls() {
    int kept = 0;
    for (int i = 0; i < candidates_.count; ++i) {
      const int pixel = candidates_.pixels[i];
      const std::uint32_t mask = candidates_.masks[i];
      float wall = candidates_.farthest[i];
      if (mask != Fragment::kWhole) {
        if (!has_cover_) clear_cover();
        const Bits before = load(tile_.cover[pixel]), after = before | load(tile_.masks[mask]);
        float& reached = tile_.cover_nearness[pixel];
        if (!is_empty(before ^ after)) {
          reached = std::min(reached, wall);
          store(after, tile_.cover[pixel]);
        } else if (candidates_.nearest[i] < reached) {
          continue;
        }
        wall = is_full(after) ? reached : 0;
      }
      tile_.walls[pixel] = std::max(tile_.walls[pixel], wall);
      move_candidate(i, kept++, mask);
    }
    has_walls_ = true;
    candidates_.count = kept;
  }

  void clear_cover() {
    tile_.cover.fill({});
    tile_.cover_nearness.fill(std::numeric_limits<float>::infinity());
    has_cover_ = true;
  }

  void add_fragments(std::uint32_t triangle) {
    const int count = candidates_.count;
    const shade::Traits& traits = surface_->traits;
    const std::uint32_t paints_each = finish_ == Finish::tinted ? 2 : 1;
    const std::uint32_t paint_step = traits.constant || traits.flat ? 0 : paints_each;
    std::uint32_t paint = constant_paint_;
    if (!traits.constant) {
      const int points = traits.flat ? 1 : count;
      if (tile_.batch.count + points > shade::kBatchSize) shade_waiting();
      paint = static_cast<std::uint32_t>(tile_.paints.size());
      tile_.paints.resize(paint + points * paints_each);
      if (finish_ == Finish::unshaded) {
        std::fill_n(&tile_.paints[paint], points, PremulRgba{});
      } else {
        for (int i = 0; i < points; ++i) add_to_batch(tile_, triangle, spot_of_candidate(i));
      }
    }
    const std::size_t first = tile_.fragments.size();
    tile_.fragments.resize(first + count);
    Fragment* out = &tile_.fragments[first];
    const Finish finish = finish_;
    for (int i = 0; i < count; ++i, paint += paint_step) {
      out[i] = {candidates_.nearest[i],
                candidates_.farthest[i],
                triangle,
                candidates_.masks[i],
                paint,
                candidates_.pixels[i],
                finish};
    }
  }

  // The batch's points own the last paints.
  void shade_waiting() {
    const int count = shade_batch(frame_, tile_);
    const shade::Colors& c = tile_.shaded;
    if (finish_ == Finish::tinted) {
      PremulRgba* out = tile_.paints.end() - 2 * count;
      for (int i = 0; i < count; ++i) {
        out[2 * i] = {c.r[i], c.g[i], c.b[i], c.a[i]};
        out[2 * i + 1] = {c.transmit[0][i], c.transmit[1][i], c.transmit[2][i], 0};
      }
    } else {
      PremulRgba* out = tile_.paints.end() - count;
      for (int i = 0; i < count; ++i) out[i] = {c.r[i], c.g[i], c.b[i], c.a[i]};
    }
  }

  // Patches are compared before their triangles' tolerances are known; this is far more than any of those.
  static constexpr float kLeeway = 1 - 1e-4F;

  const Frame& frame_;
  Tile& tile_;
  const Surface* surface_ = nullptr;
  Finish finish_ = Finish::opaque;
  std::uint32_t constant_paint_ = 0;
  bool has_walls_ = false, has_cover_ = false;
  Candidates candidates_;
  CutoutTest cutout_;
};

}  // namespace

void rasterize_simd(const Frame& frame, Tile& tile) { Rasterizer(frame, tile).run(); }

}  // namespace sheer::exact::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::exact {

HWY_EXPORT(rasterize_simd);
void rasterize(const Frame& frame, Tile& tile) { HWY_DYNAMIC_DISPATCH(rasterize_simd)(frame, tile); }

}  // namespace sheer::exact
#endif
