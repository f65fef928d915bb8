#include "renderer/raster/screen_bounds.h"

#include <algorithm>
#include <numeric>
#include <unordered_set>

#include "base/parallel.h"
#include "renderer/geometry/bounds.h"
#include "renderer/raster/projection.h"
#include "renderer/raster/tile.h"

namespace sheer::raster {
namespace {

ScreenBounds bounds_on_screen(const Projection& projection, const Transform& transform, const geometry::Box& box,
                              glm::dvec2 size) {
  // A corner is (x * w, y * w, distance), which is affine in its place.
  const glm::dmat4x3 matrix = glm::transpose(glm::dmat3x4(transform.x, transform.y, transform.distance));
  const glm::dvec3 first = matrix * glm::dvec4(box.lower, 1), extent = box.upper - box.lower;
  geometry::Box seen;
  glm::dvec4 room(-INFINITY);  // how far the corner that is most inside lies within each side of the picture
  for (int i = 0; i < 8; ++i) {
    const glm::dvec3 corner = first + glm::dmat3(matrix) * (extent * glm::dvec3(i & 1, i >> 1 & 1, i >> 2));
    const double w = projection.w(corner);
    room = glm::max(room, glm::dvec4(corner.x, corner.y, size.x * w - corner.x, size.y * w - corner.y));
    seen.add({glm::dvec2(corner) * (1 / w), corner.z});
  }
  const bool is_known = std::isfinite(first.x + first.y + first.z + extent.x + extent.y + extent.z);
  if (is_known && (std::min({room.x, room.y, room.z, room.w}) < 0 || seen.upper.z < projection.near() ||
                   seen.lower.z > projection.far()))
    return {};

  // A pixel more allows for rounding.
  const bool is_ahead = is_known && seen.lower.z >= projection.near();
  const glm::dvec2 lower = is_ahead ? glm::max(glm::dvec2(seen.lower) - 1.0, 0.0) : glm::dvec2(0);
  const glm::dvec2 upper = is_ahead ? glm::min(glm::dvec2(seen.upper) + 1.0, size) : size;
  const glm::ivec2 from(lower / double{kTileSide}), to(glm::ceil(upper / double{kTileSide}));
  return {{from.x, from.y, to.x, to.y},
          static_cast<float>((upper.x - lower.x) * (upper.y - lower.y)),
          is_ahead ? seen.lower.z : projection.near()};
}

std::size_t triangles_of(const scene::Instance& instance) { return instance.geometry->indices.size() / 3; }

class Divider {
 public:
  Divider(const geometry::View& view, std::size_t budget, Cache& cache)
      : view_(view), budget_(budget), bounds_(screen_bounds(view, cache)) {}

  void add(Region whole, std::vector<Region>& regions) const {
    const auto [left, top, right, bottom] = whole.tiles;
    const std::size_t count = triangles_in(whole);
    if (count > budget_ && std::max(right - left, bottom - top) > 1) {
      const bool is_wide = right - left >= bottom - top;
      const int x = (left + right) / 2, y = (top + bottom) / 2;
      Region first = part_of(whole, {left, top, is_wide ? x : right, is_wide ? bottom : y});
      Region second = part_of(whole, {is_wide ? x : left, is_wide ? top : y, right, bottom});
      // An instance that reaches both is transformed twice.
      if (triangles_in(first) + triangles_in(second) <= count + count / 2) {
        add(std::move(first), regions);
        return add(std::move(second), regions);
      }
    }
    regions.push_back(std::move(whole));
  }

 private:
  std::size_t triangles_in(const Region& region) const {
    return std::transform_reduce(region.instances.begin(), region.instances.end(), std::size_t{0}, std::plus(),
                                 [&](std::uint32_t i) { return triangles_of(view_.instances[i]); });
  }

  Region part_of(const Region& whole, TileRect tiles) const {
    Region part{tiles, {}};
    std::ranges::copy_if(whole.instances, std::back_inserter(part.instances),
                         [&](std::uint32_t i) { return bounds_[i].tiles.overlaps(tiles); });
    return part;
  }

  const geometry::View& view_;
  std::size_t budget_;
  std::vector<ScreenBounds> bounds_;
};

}  // namespace

TileRect all_tiles(const geometry::View& view) {
  return {0, 0, (view.width + kTileSide - 1) / kTileSide, (view.height + kTileSide - 1) / kTileSide};
}

std::vector<ScreenBounds> screen_bounds(const geometry::View& view, Cache& cache) {
  const Projection projection(view.without_instances());
  std::vector<ScreenBounds> bounds(view.instances.size());
  parallel_for(bounds.size(), 1 + bounds.size() / 32, [&](std::size_t begin, std::size_t end) {
    geometry::KnownBounds boxes(cache);
    for (std::size_t i = begin; i < end; ++i) {
      const scene::Instance& instance = view.instances[i];
      bounds[i] = bounds_on_screen(projection, projection.transform(instance), boxes.of(instance.geometry),
                                   {view.width, view.height});
    }
  });
  return bounds;
}

std::vector<Region> divide_picture(const geometry::View& view, std::size_t budget, Cache& cache) {
  std::size_t instanced = 0, held = 0;
  for (const scene::Instance& instance : view.instances) instanced += triangles_of(instance);
  if (instanced <= budget) return {};
  std::unordered_set<const scene::Geometry*> geometries;
  for (const scene::Instance& instance : view.instances)
    held += geometries.insert(instance.geometry.get()).second ? triangles_of(instance) : 0;
  if (instanced <= 2 * held) return {};

  Region whole{all_tiles(view), std::vector<std::uint32_t>(view.instances.size())};
  std::iota(whole.instances.begin(), whole.instances.end(), 0);
  std::vector<Region> regions;
  Divider(view, std::max(budget, held), cache).add(std::move(whole), regions);
  return regions;
}

}  // namespace sheer::raster
