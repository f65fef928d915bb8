#include "renderer/visibility/centres.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <tuple>

#include "renderer/raster/fragments.h"
#include "renderer/visibility/tile.h"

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

/// The tile's columns and rows whose centres lie in a triangle's bounds. Each range may be empty, but not reversed.
struct Centres {
  int left, right, top, bottom;
};

[[gnu::always_inline]] inline Centres centres_in_bounds(const raster::Corners& c, const SurfaceBuffer& buffer) {
  const auto [left, right] = raster::centres_among(c[0]->x, c[1]->x, c[2]->x);
  const auto [top, bottom] = raster::centres_among(c[0]->y, c[1]->y, c[2]->y);
  const auto in_tile = [](int place) { return std::min(std::max(place, 0), kTileSide); };
  return {in_tile(left - buffer.left), in_tile(right - buffer.left), in_tile(top - buffer.top),
          in_tile(bottom - buffer.top)};
}

}  // namespace

void CentreSampler::add(const raster::Binner& binner, raster::BinEntry entry, const Mask& pixels, bool is_solid,
                        SurfaceBuffer& buffer) {
  const raster::Corners c = binner.corners(entry);
  const glm::ivec2 centre = (glm::ivec2(buffer.left, buffer.top) << kSubpixelBits) + (1 << (kSubpixelBits - 1));
  const auto [left, right, top, bottom] = centres_in_bounds(c, buffer);
  const unsigned columns = (1U << right) - (1U << left);
  unsigned reached = 0;
  for (int row = top; row < bottom; ++row) reached |= pixels.rows[row];
  if ((reached & columns) == 0) return;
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
      const float inverse_depth = raster::depth_on(triangle, kPixels.x[pixel], kPixels.y[pixel]);
      if (inverse_depth * kRounding < depths_[pixel]) continue;
      if (is_solid) {
        depths_[pixel] = inverse_depth, buffer.centre_triangles[pixel] = number;
      } else {
        const glm::vec2 weights = raster::point_on(triangle, kPixels.x[pixel], kPixels.y[pixel]).barycentrics;
        passing_[pixel].push_back({triangle.instance, triangle.index, weights, inverse_depth, number});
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

void CentreSampler::begin(SurfaceBuffer& buffer) {
  buffer.centre_triangles.fill(0);
  open_ = buffer.pixels;
}

void CentreSampler::take_pass(Tile& tile, const CentreRule& rule) {
  SurfaceBuffer& buffer = tile.buffer;
  Mask known;
  for (int row = 0; row < kTileSide; ++row) {
    const unsigned done = tile.wanted.rows[row] & ~tile.tangled.rows[row], dense = done & tile.dense_pixels.rows[row];
    known.rows[row] = dense | (done & ~tile.edge_pixels.rows[row]);
    for (int x = 0; x < kTileSide && dense != 0; ++x)
      buffer.centre_triangles[row * kTileSide + x] |= buffer.dense_triangles[row * kTileSide + x] & -(dense >> x & 1);
  }
  // The masks of solid fragments never overlap. One that has all four samples around the centre has the centre too.
  constexpr unsigned kMiddle = 3 << 7;
  for (const Fragment& fragment : tile.fragments) {
    const int row = fragment.pixel / kTileSide, column = fragment.pixel % kTileSide;
    if ((fragment.samples.rows[7] & fragment.samples.rows[8] & kMiddle) != kMiddle || !fragment.opaque ||
        has(tile.tangled, column, row) || !rule.is_solid(buffer.triangles[fragment.triangle].instance))
      continue;
    buffer.centre_triangles[fragment.pixel] = fragment.triangle;
    known.rows[row] |= 1U << column;
  }
  for (int row = 0; row < kTileSide; ++row) open_.rows[row] &= ~known.rows[row];
}

/// It has no branch on a triangle, since most of the small ones miss and no processor can foresee which.
std::span<const raster::BinEntry> CentreSampler::near_open_pixels(std::span<const BinnedTriangle> triangles) {
  candidates_.clear();
  for (const BinnedTriangle& triangle : triangles) {
    const auto [left, top, right, bottom] = triangle.centres;
    const int rows = bottom - top;
    const unsigned ends = open_.rows[top % kTileSide] | open_.rows[(bottom + kTileSide - 1) % kTileSide];
    const unsigned open = (ends | -static_cast<unsigned>(rows > 2)) & -static_cast<unsigned>(rows > 0);
    candidates_.spare() = triangle.entry;
    candidates_.keep_spare((open & ((1U << right) - (1U << left))) != 0);
  }
  return candidates_;
}

void CentreSampler::finish(const raster::Binner& binner, std::span<const raster::BinEntry> entries,
                           std::span<const BinnedTriangle> binned, const CentreRule& rule, SurfaceBuffer& buffer) {
  const bool is_open = std::ranges::any_of(open_.rows, std::identity());
  bool has_known_depths = false;
  depths_.fill(0);
  for (std::size_t i = 0; i < entries.size();) {
    const std::uint32_t instance = entries[i].instance;
    const bool is_solid = rule.is_solid(instance);
    // Only a surface that is not solid is compared with the surfaces that were known.
    for (int pixel = 0; !is_solid && !has_known_depths && pixel < kTilePixels; ++pixel) {
      if (const std::uint32_t number = buffer.centre_triangles[pixel]; number != 0)
        depths_[pixel] = raster::depth_on(buffer.triangles[number], kPixels.x[pixel], kPixels.y[pixel]);
    }
    has_known_depths |= !is_solid;
    const Mask& pixels = is_solid ? open_ : buffer.pixels;
    const std::size_t first = i;
    while (i < entries.size() && entries[i].instance == instance) ++i;
    if (is_solid && !is_open) continue;
    const bool can_sift = is_solid && binned.size() == entries.size();
    for (const raster::BinEntry entry :
         can_sift ? near_open_pixels(binned.subspan(first, i - first)) : entries.subspan(first, i - first))
      add(binner, entry, pixels, is_solid, buffer);
  }
  if (std::exchange(has_passing_, false)) choose(rule, buffer);
}

}  // namespace sheer::visibility
