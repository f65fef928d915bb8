#include "renderer/visibility/prepare/culling.h"

#include <algorithm>
#include <cmath>

#include "base/parallel.h"
#include "renderer/material/compiled.h"
#include "renderer/raster/coverage.h"
#include "renderer/raster/screen_bounds.h"
#include "renderer/visibility/tile.h"

namespace sheer::visibility {
namespace {

bool hides_all_behind(const scene::Instance& instance) {
  const scene::Material& material = *instance.material;
  return material.alpha_mode == AlphaMode::opaque && material.passes.empty() && material.transmission == 0 &&
         material.fade == 1 && material.blend_amount == 1 && !instance.keys.group;
}

struct InView {
  std::uint32_t instance;
  std::size_t triangles;
  raster::ScreenBounds bounds;
};

/// Chooses the opaque instances that have the largest triangles. Occluders are drawn twice, so they may hold only a
/// small share of all triangles.
geometry::View choose_occluders(const geometry::View& view, std::span<const InView> in_view) {
  constexpr float kLeastPixelsPerTriangle = 16;
  constexpr std::size_t kLeastTriangles = 20'000, kShare = 8;
  const auto pixels_per_triangle = [](const InView& one) {
    return one.bounds.pixels / static_cast<float>(one.triangles + 1);
  };
  std::vector<InView> candidates;
  std::size_t triangles = 0;
  geometry::View occluders = view.without_instances();
  for (const InView& one : in_view) {
    const scene::Instance& instance = view.instances[one.instance];
    // Glass samples a picture of what is behind it, which leaves out what is in front of it.
    if (material::refracts(*instance.material)) return occluders;
    triangles += one.triangles;
    if (pixels_per_triangle(one) >= kLeastPixelsPerTriangle && hides_all_behind(instance)) candidates.push_back(one);
  }
  // With fewer triangles than pixels, the tiles' own culling is quicker.
  if (triangles < std::max(kLeastTriangles, std::size_t{1} * view.width * view.height)) return occluders;
  std::ranges::stable_sort(candidates, std::greater(), pixels_per_triangle);
  std::size_t room = triangles / kShare;
  for (const InView& one : candidates) {
    if (one.triangles > room) continue;
    room -= one.triangles;
    occluders.instances.push_back(view.instances[one.instance]);
  }
  return occluders;
}

/// For each tile, a distance behind which nothing shows.
std::vector<double> occlusion_distances(const geometry::View& occluders, Cache& cache) {
  raster::Binner binner;
  binner.bin(occluders, culled_sides(occluders), cache);
  const int across = binner.tiles_across();
  std::vector<double> distances(static_cast<std::size_t>(across) * binner.tiles_down());
  parallel_for(binner.tiles_down(), 1, [&](std::size_t row, std::size_t) {
    const int y = static_cast<int>(row), height = std::min(kTileSide, occluders.height - y * kTileSide);
    for (int x = 0; x < across; ++x) {
      const float depth =
          raster::covering_depth(binner, x, y, std::min(kTileSide, occluders.width - x * kTileSide), height);
      distances[row * across + x] = depth > 0 ? binner.distance(depth / kDepthMargin) : INFINITY;
    }
  });
  return distances;
}

bool is_occluded(const raster::ScreenBounds& bounds, std::span<const double> distances, int across) {
  for (int y = bounds.tiles.top; y < bounds.tiles.bottom; ++y) {
    for (int x = bounds.tiles.left; x < bounds.tiles.right; ++x) {
      if (bounds.nearest <= distances[y * across + x]) return false;
    }
  }
  return true;
}

}  // namespace

std::optional<geometry::View> without_unseen(const geometry::View& view, Cache& cache) {
  if (view.instances.size() < 2) return {};
  const std::vector<raster::ScreenBounds> bounds = raster::screen_bounds(view, cache);
  std::vector<InView> kept;
  for (std::uint32_t i = 0; i < bounds.size(); ++i) {
    if (!bounds[i].tiles.empty()) kept.push_back({i, view.instances[i].geometry->indices.size() / 3, bounds[i]});
  }
  if (const geometry::View occluders = choose_occluders(view, kept); !occluders.instances.empty()) {
    const std::vector<double> distances = occlusion_distances(occluders, cache);
    const int across = raster::all_tiles(view).right;
    std::erase_if(kept, [&](const InView& one) { return is_occluded(one.bounds, distances, across); });
  }
  if (kept.size() == view.instances.size()) return {};
  geometry::View seen = view.without_instances();
  seen.instances.reserve(kept.size());
  for (const InView& one : kept) seen.instances.push_back(view.instances[one.instance]);
  return seen;
}

}  // namespace sheer::visibility
