#include "renderer/visibility/centres.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <tuple>

#include "renderer/raster/fragments.h"

namespace sheer::visibility {
namespace {

using raster::kSubpixelBits;

/// Of two surfaces whose depths differ by less than this factor, the later is on top.
constexpr float kRounding = 1 + 1e-6F;

/// A function that is not negative on the inner side of a triangle's edge (Pineda, "A parallel algorithm for polygon
/// rasterization", 1988). A point on the edge belongs to the triangle only if that is a top or a left edge.
struct EdgeFunction {
  EdgeFunction(const raster::ScreenVertex& from, const raster::ScreenVertex& to, std::int64_t sign, glm::ivec2 centre)
      : per_column((from.y - to.y) * sign), per_row((to.x - from.x) * sign) {
    const bool owns_edge = per_column > 0 || (per_column == 0 && per_row > 0);
    first = per_column * (centre.x - from.x) + per_row * (centre.y - from.y) - (owns_edge ? 0 : 1);
    per_column *= 1 << kSubpixelBits, per_row *= 1 << kSubpixelBits;
  }

  std::int64_t at(int column, int row) const { return first + per_column * column + per_row * row; }

  std::int64_t per_column, per_row, first;
};

}  // namespace

void CentreSampler::add(const raster::Binner& binner, raster::BinEntry entry, const Mask& pixels, bool is_solid,
                        SurfaceBuffer& buffer) {
  const raster::Corners c = binner.corners(entry);
  const glm::ivec2 centre = (glm::ivec2(buffer.left, buffer.top) << kSubpixelBits) + (1 << (kSubpixelBits - 1));
  const auto span = [](std::int32_t a, std::int32_t b, std::int32_t d, std::int32_t first_centre) {
    return std::pair(std::max(((std::min({a, b, d}) - first_centre - 1) >> kSubpixelBits) + 1, 0),
                     std::min(((std::max({a, b, d}) - first_centre) >> kSubpixelBits) + 1, kTileSide));
  };
  const auto [left, right] = span(c[0]->x, c[1]->x, c[2]->x, centre.x);
  const auto [top, bottom] = span(c[0]->y, c[1]->y, c[2]->y, centre.y);
  if (left >= right || top >= bottom) return;
  const unsigned columns = (1U << right) - (1U << left);
  const std::int64_t sign = raster::doubled_area(c) > 0 ? 1 : -1;
  const EdgeFunction e0(*c[0], *c[1], sign, centre), e1(*c[1], *c[2], sign, centre), e2(*c[2], *c[0], sign, centre);
  const float nearest = std::max({c[0]->inverse_depth, c[1]->inverse_depth, c[2]->inverse_depth}) * kRounding;
  std::uint32_t number = 0;
  for (int row = top; row < bottom; ++row) {
    for (unsigned rest = pixels.rows[row] & columns; rest != 0; rest &= rest - 1) {
      const int column = std::countr_zero(rest), pixel = row * kTileSide + column;
      if (nearest < depths_[pixel] || (e0.at(column, row) | e1.at(column, row) | e2.at(column, row)) < 0) continue;
      if (number == 0) {
        number = static_cast<std::uint32_t>(buffer.triangles.size());
        binner.set_up_planes(entry, c, buffer.left / kTileSide, buffer.top / kTileSide, buffer.triangles.append());
      }
      const raster::TileTriangle& triangle = buffer.triangles[number];
      const raster::TrianglePoint point = raster::point_on(triangle, kPixels.x[pixel], kPixels.y[pixel]);
      if (point.inverse_depth * kRounding < depths_[pixel]) continue;
      if (is_solid) {
        depths_[pixel] = point.inverse_depth, buffer.centre_triangles[pixel] = number;
      } else {
        passing_[pixel].push_back({triangle.instance, triangle.index, point.barycentrics, point.inverse_depth, number});
        has_passing_ = true;
      }
    }
  }
}

void CentreSampler::choose(const CentreRule& rule, SurfaceBuffer& buffer) {
  for (int pixel = 0; pixel < kTilePixels; ++pixel) {
    std::vector<CentreHit>& hits = passing_[pixel];
    if (hits.empty()) continue;
    if (const std::uint32_t solid = buffer.centre_triangles[pixel]; solid != 0) {
      std::erase_if(hits, [&](const CentreHit& hit) {
        return hit.inverse_depth * (hit.instance > buffer.triangles[solid].instance ? kRounding : 1) < depths_[pixel];
      });
    }
    if (hits.size() > 1) {
      std::ranges::sort(hits, std::greater(),
                        [](const CentreHit& hit) { return std::tuple(hit.inverse_depth, hit.instance, hit.triangle); });
    }
    if (const CentreHit* chosen = rule.choose(hits)) buffer.centre_triangles[pixel] = chosen->number;
    hits.clear();
  }
}

void CentreSampler::run(const raster::Binner& binner, std::span<const raster::BinEntry> entries, const CentreRule& rule,
                        SurfaceBuffer& buffer) {
  buffer.centre_triangles.fill(0), depths_.fill(0);
  Mask open = buffer.pixels;
  for (int row = 0; row < kTileSide; ++row) {
    open.rows[row] &= ~buffer.dense_pixels.rows[row];
    for (unsigned rest = buffer.dense_pixels.rows[row]; rest != 0; rest &= rest - 1) {
      const int pixel = row * kTileSide + std::countr_zero(rest);
      const std::uint32_t number = buffer.centre_triangles[pixel] = buffer.dense_triangles[pixel];
      depths_[pixel] = raster::depth_on(buffer.triangles[number], kPixels.x[pixel], kPixels.y[pixel]);
    }
  }
  const bool is_open = std::ranges::any_of(open.rows, std::identity());
  for (std::size_t i = 0; i < entries.size();) {
    const std::uint32_t instance = entries[i].instance;
    const bool is_solid = rule.is_solid(instance);
    for (; i < entries.size() && entries[i].instance == instance; ++i) {
      if (is_open || !is_solid) add(binner, entries[i], is_solid ? open : buffer.pixels, is_solid, buffer);
    }
  }
  if (std::exchange(has_passing_, false)) choose(rule, buffer);
}

}  // namespace sheer::visibility
