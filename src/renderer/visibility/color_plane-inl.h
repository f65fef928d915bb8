// A triangle's colour from those of its vertices.
#if defined(SHEER_VISIBILITY_COLOR_PLANE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_COLOR_PLANE_INL_H
#undef SHEER_VISIBILITY_COLOR_PLANE_INL_H
#else
#define SHEER_VISIBILITY_COLOR_PLANE_INL_H
#endif

#include "renderer/raster/mask-inl.h"
#include "renderer/visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {

using namespace raster::HWY_NAMESPACE;

/// Linear on the screen, and held within the colours of the vertices, since a pixel's centre may lie far outside a thin
/// triangle.
class ColorPlane {
 public:
  /// Whether perspective moves no point of it by more than about a thirtieth of its size.
  HWY_INLINE static bool suits(const raster::Corners& corners) {
    const float a = corners[0]->inverse_depth, b = corners[1]->inverse_depth, c = corners[2]->inverse_depth;
    return std::max(a, std::max(b, c)) < 1.15F * std::min(a, std::min(b, c));
  }

  ColorPlane() = default;
  HWY_INLINE ColorPlane(const material::VertexColors& lit, const raster::Corners& corners,
                        const std::array<std::uint32_t, 3>& vertices, const Tile& tile) {
    const auto color = [&](int i) HWY_ATTR { return hn::LoadU(kFour, &lit.colors[vertices[i]].x); };
    const Four a = color(0), b = color(1), c = color(2);
    const auto &p = *corners[0], &q = *corners[1], &r = *corners[2];
    const auto subpixels = [](int value) HWY_ATTR { return four(static_cast<float>(value)); };
    const Four scale = four(static_cast<float>(raster::kSubpixels) / static_cast<float>(raster::doubled_area(corners)));
    dx_ = ((b - a) * subpixels(r.y - p.y) + (c - a) * subpixels(p.y - q.y)) * scale;
    dy_ = ((b - a) * subpixels(p.x - r.x) + (c - a) * subpixels(q.x - p.x)) * scale;
    constexpr int kTile = kTileSide << raster::kSubpixelBits;
    origin_ = a + (dx_ * subpixels(tile.x * kTile - p.x) + dy_ * subpixels(tile.y * kTile - p.y)) *
                      four(1 / raster::kSubpixels);
    least_ = hn::Min(a, hn::Min(b, c)), most_ = hn::Max(a, hn::Max(b, c));
  }

  HWY_INLINE void write(int pixel, PremulRgba& out) const {
    const Four color = hn::MulAdd(dx_, four(kPixels.x[pixel]), hn::MulAdd(dy_, four(kPixels.y[pixel]), origin_));
    hn::StoreU(hn::Min(hn::Max(color, least_), most_), kFour, &out.r);
  }

 private:
  Four dx_, dy_, origin_, least_, most_;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
