#include "renderer/visibility/centres.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <tuple>
#include <vector>

#include "renderer/raster/coverage.h"

namespace sheer::visibility {
namespace {

/// False for most of the triangles that are smaller than a pixel.
bool may_hold_a_centre(const raster::Corners& c) {
  const auto spans = [](std::int32_t a, std::int32_t b, std::int32_t d) {
    constexpr int kHalf = 1 << (raster::kSubpixelBits - 1);
    return (std::min({a, b, d}) - kHalf - 1) >> raster::kSubpixelBits !=
           (std::max({a, b, d}) - kHalf) >> raster::kSubpixelBits;
  };
  return spans(c[0]->x, c[1]->x, c[2]->x) && spans(c[0]->y, c[1]->y, c[2]->y);
}

}  // namespace

void CentreSampler::add(const raster::TileTriangle& triangle, const raster::Mask& pixels, bool is_solid) {
  // Of two coplanar surfaces the later is on top, whatever the rounding.
  constexpr float kRounding = 1 + 1e-6F;
  for (int quarter = 0; quarter < 4; ++quarter) {
    for (std::uint64_t bits = raster::word(pixels, quarter); bits != 0; bits &= bits - 1) {
      const int pixel = 64 * quarter + std::countr_zero(bits);
      const auto [weights, across, down, depth] = raster::point_on(triangle, kPixels.x[pixel], kPixels.y[pixel]);
      if (depth * kRounding < nearest_[pixel].inverse_depth) continue;
      (is_solid ? nearest_[pixel] : passing_[pixel].emplace_back()) =
          film::CentreHit{triangle.instance, triangle.index, weights, across, down, depth, triangle.back_facing};
    }
  }
}

void CentreSampler::run(const raster::Binner& binner, std::span<const raster::BinEntry> entries,
                        const SurfaceBuffer& buffer, film::CentreFilm& film) {
  const int tile_x = buffer.left / kTileSide, tile_y = buffer.top / kTileSide;
  for (film::CentreHit& hit : nearest_) hit.inverse_depth = 0;
  raster::TileTriangle triangle{};
  for (const raster::BinEntry entry : entries) {
    const raster::Corners corners = binner.corners(entry);
    if (!may_hold_a_centre(corners)) continue;
    raster::set_up_outline(corners, tile_x, tile_y, triangle);
    const raster::Mask pixels = raster::cover_points(triangle, 0.5F, 0.5F);
    if ((raster::word(pixels, 0) | raster::word(pixels, 1) | raster::word(pixels, 2) | raster::word(pixels, 3)) == 0)
      continue;
    binner.set_up_planes(entry, corners, tile_x, tile_y, triangle);
    add(triangle, pixels, film.is_solid(entry.instance));
  }
  for (int pixel = 0; pixel < raster::kTilePixels; ++pixel) {
    std::vector<film::CentreHit>& hits = passing_[pixel];
    if (hits.empty()) continue;
    std::erase_if(hits, [&](const film::CentreHit& hit) {
      return hit.inverse_depth <
             nearest_[pixel].inverse_depth * (hit.instance > nearest_[pixel].instance ? 1 - 1e-6F : 1);
    });
    std::ranges::sort(hits, std::greater(), [](const film::CentreHit& hit) {
      return std::tuple(hit.inverse_depth, hit.instance, hit.triangle);
    });
    if (const film::CentreHit* chosen = film.choose(hits)) nearest_[pixel] = *chosen;
    hits.clear();
  }
  film.take(buffer.left, buffer.top, buffer.pixels.rows, nearest_);
}

}  // namespace sheer::visibility
