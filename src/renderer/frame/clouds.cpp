#include "renderer/frame/clouds.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/color.h"
#include "base/parallel.h"
#include "renderer/frame/pinhole.h"
#include "renderer/splat/blend.h"
#include "renderer/splat/points.h"

namespace sheer::frame {
namespace {

using splatting::Fragment;
constexpr int kSide = splatting::kTileSide;

glm::vec3 converted(glm::vec3 color, ColorSpace from, ColorSpace to) {
  const StraightRgba result = convert({color.r, color.g, color.b, 1}, from, to);
  return {result.r, result.g, result.b};
}

/// The clouds of one view, a tile at a time.
class CloudTiles {
 public:
  static constexpr std::uint32_t kPoints = UINT32_MAX;  // as a fragment's index

  /// One thread's memory.
  struct Tile {
    int left = 0, top = 0, width = 0, height = 0;
    std::span<const std::uint32_t> splats;
    splatting::Footprints::Row row;
    splatting::TileFragments fragments;
    std::array<splatting::PointSamples::Pixel, splatting::kTilePixels> points{};
  };

  CloudTiles(const geometry::View& view, const light::Lighting& lighting, Cache& cache)
      : points(view, lighting, cache), view_(view) {
    footprints.project(view);
  }

  template <class Visit>
  void for_each_tile(const Visit& visit, std::optional<int> only_row = {}) const {
    std::vector<std::unique_ptr<Tile>> tiles(worker_count());
    parallel_for((view_.height + kSide - 1) / kSide, 1, [&](std::size_t y, std::size_t) {
      if (only_row && *only_row != static_cast<int>(y)) return;
      std::unique_ptr<Tile>& tile = tiles[worker_index()];
      if (!tile) tile = std::make_unique<Tile>();
      footprints.sort_row(static_cast<int>(y), tile->row);
      tile->top = static_cast<int>(y) * kSide, tile->height = std::min(kSide, view_.height - tile->top);
      for (tile->left = 0; tile->left < view_.width; tile->left += kSide) {
        tile->width = std::min(kSide, view_.width - tile->left);
        tile->splats = tile->row.tile(tile->left / kSide);
        visit(*tile);
      }
    });
  }

  /// Calls `visit(x, y, fragments)` for each of the tile's pixels.
  template <class Visit>
  void for_each_pixel(Tile& tile, const Visit& visit) const {
    splatting::gather_tile(footprints, tile.splats, tile.left, tile.top, view_.sorts_splats_by_pixel, tile.fragments);
    for (int y = 0; y < tile.height; ++y) {
      if (!points.empty())
        points.shade_row(tile.left, tile.top + y,
                         std::span(tile.points).subspan(static_cast<std::size_t>(y) * kSide, tile.width));
      for (int x = 0; x < tile.width; ++x) {
        std::vector<Fragment>& list = tile.fragments[y * kSide + x];
        if (const splatting::PointSamples::Pixel& pixel = tile.points[y * kSide + x]; pixel.coverage > 0) {
          list.insert(
              std::ranges::find_if(list, [&](const Fragment& other) { return other.depth > pixel.depth; }),
              {pixel.depth, pixel.coverage, converted(pixel.color, ColorSpace::linear, footprints.space()), kPoints});
        }
        visit(tile.left + x, tile.top + y, list);
      }
    }
  }

  /// The cloud that a fragment comes from, and its number in that cloud.
  std::pair<std::uint32_t, std::uint32_t> source_of(const Tile& tile, int x, int y, const Fragment& fragment) const {
    const splatting::PointSamples::Pixel& pixel = tile.points[y % kSide * kSide + x % kSide];
    return fragment.index == kPoints ? std::pair(pixel.cloud, pixel.point) : footprints.source_of(fragment.index);
  }

  splatting::Footprints footprints;
  splatting::PointSamples points;

 private:
  const geometry::View& view_;
};

/// The fragments between two depths, in their order and in their own space, over `behind`.
PremulRgba lay_between(std::span<const Fragment> fragments, float near, float far, PremulRgba behind, ColorSpace own,
                       ColorSpace space) {
  glm::vec3 sum(0);
  float passed = 1;
  for (const Fragment& fragment : fragments) {
    if (fragment.depth < near || fragment.depth >= far) continue;
    sum += fragment.color * (fragment.alpha * passed);
    passed *= 1 - fragment.alpha;
  }
  if (passed == 1) return behind;
  if (passed * behind.a > 0)
    sum += converted(glm::vec3(behind.r, behind.g, behind.b) / behind.a, space, own) * (passed * behind.a);
  const float alpha = 1 - passed * (1 - behind.a);
  const glm::vec3 color = converted(glm::min(sum / alpha, 1.0F), own, space) * alpha;
  return {color.r, color.g, color.b, alpha};
}

/// Composites a pixel's splats and its triangles' samples together, from back to front. A sample's colour is already
/// weighted by the triangles in front of it, so that weight is divided out first.
PremulRgba interleave(std::span<const Fragment> fragments, std::span<const DeepSample> shares, PremulRgba pixel,
                      ColorSpace own, ColorSpace space) {
  glm::dvec3 reaching(1);
  for (const DeepSample& share : shares) reaching -= share.stopped;
  float far = INFINITY;
  for (std::size_t i = shares.size(); i-- > 0; far = shares[i].distance) {
    const DeepSample& share = shares[i];
    pixel = lay_between(fragments, share.distance, far, pixel, own, space);
    const glm::vec3 before = glm::max(glm::vec3(reaching += share.stopped), 1e-6F),
                    color = glm::vec3(share.color) / before;
    pixel = material::through_tint(glm::clamp(1.0F - share.stopped / before, 0.0F, 1.0F), pixel, 1);
    pixel = {pixel.r + color.r, pixel.g + color.g, pixel.b + color.b, pixel.a};
  }
  return lay_between(fragments, -INFINITY, far, pixel, own, space);
}

const Fragment* chosen_fragment(std::span<const Fragment> fragments, SurfaceRule rule) {
  const float enough = rule == SurfaceRule::first ? 1 : rule == SurfaceRule::half ? 0.5F : 1 - splatting::kMostAlpha;
  float passed = 1;
  for (const Fragment& fragment : fragments) {
    passed *= 1 - fragment.alpha;
    if (passed <= enough) return &fragment;
  }
  return nullptr;
}

}  // namespace

void draw_clouds(const geometry::View& view, const light::Lighting& lighting, const DeepImage& shares, Cache& cache,
                 Image& picture, Stopwatch& stopwatch) {
  const CloudTiles clouds(view, lighting, cache);
  stopwatch.lap("project");
  const auto shares_at = [&](int x, int y) {
    return shares.empty() ? std::span<const DeepSample>() : shares[static_cast<std::size_t>(y) * view.width + x];
  };
  clouds.for_each_tile([&](CloudTiles::Tile& tile) {
    bool needs_lists = view.sorts_splats_by_pixel || !clouds.points.empty();
    for (int i = 0; !shares.empty() && i < tile.width * tile.height; ++i)
      needs_lists = needs_lists || !shares_at(tile.left + i % tile.width, tile.top + i / tile.width).empty();
    if (needs_lists) {
      clouds.for_each_pixel(tile, [&](int x, int y, std::span<const Fragment> fragments) {
        picture.at(x, y) =
            interleave(fragments, shares_at(x, y), picture.at(x, y), clouds.footprints.space(), view.space);
      });
    } else if (!tile.splats.empty()) {
      splatting::blend_tile(clouds.footprints, tile.splats, tile.left, tile.top, picture);
    }
  });
  stopwatch.lap("splats");
}

void add_clouds_to_maps(const Frame& frame, const MapRequest& request, const DataMap& depths, Cache& cache) {
  const MapOptions& options = request.options;
  const geometry::View& view = frame.views[frame.main_view].view;
  const glm::dmat4 world_from_view = glm::inverse(view.camera.view_from_world);
  const double scale = frame.normalization.scale;
  const CloudTiles clouds(view, frame.lighting, cache);
  clouds.for_each_tile([&](CloudTiles::Tile& tile) {
    clouds.for_each_pixel(tile, [&](int x, int y, std::span<const Fragment> fragments) {
      const std::size_t at = static_cast<std::size_t>(y) * view.width + x;
      const Fragment* chosen = chosen_fragment(fragments, options.surface);
      if (chosen == nullptr || (depths.values[at] > 0 && depths.values[at] < chosen->depth * scale)) return;
      const auto [number, point] = clouds.source_of(tile, x, y, *chosen);
      const scene::Instance& cloud = view.clouds[number];
      const glm::dvec2 offset = (glm::dvec2(x, y) + 0.5 - view.principal_point()) * view.pixel_size() *
                                (view.camera.orthographic ? 1.0 : chosen->depth);
      const glm::dvec3 place = world_from_view * glm::dvec4(offset.x, -offset.y, -chosen->depth, 1);
      for (DataMap& map : request.maps) {
        const auto set = [&](glm::vec3 value) { std::copy_n(&value[0], map.channels, &map.values[at * map.channels]); };
        if (map.kind == Map::depth) set(glm::dvec3(chosen->depth * scale));
        if (map.kind == Map::object || map.kind == Map::material)
          set(glm::uvec3(map.kind == Map::object ? cloud.object_id : cloud.material_id));
        if (map.kind == Map::position) set((place - center_of(frame.normalization)) * scale);
        if (map.kind == Map::flow)
          set(glm::vec3(request.flow->of_point(request.flow->motion_of(cloud), point, place), 0));
        if (map.kind != Map::normal) continue;
        const glm::dmat3 turn(options.camera_normals ? view.camera.view_from_world * cloud.world_from_object
                                                     : cloud.world_from_object);
        set(cloud.geometry->normals.empty() ? glm::vec3(0)
                                            : scene::unit_or_zero(turn * glm::dvec3(cloud.geometry->normals[point])));
      }
    });
  });
}

void explain_clouds(const geometry::View& view, const light::Lighting& lighting, Cache& cache, int x, int y,
                    std::vector<visibility::PixelFragment>& fragments) {
  std::vector<visibility::PixelFragment> own;
  const CloudTiles clouds(view, lighting, cache);
  const auto describe = [&](CloudTiles::Tile& tile) {
    if (tile.left != x / kSide * kSide) return;
    clouds.for_each_pixel(tile, [](int, int, std::span<const Fragment>) {});
    for (const Fragment& fragment : tile.fragments[y % kSide * kSide + x % kSide]) {
      const auto [cloud, number] = clouds.source_of(tile, x, y, fragment);
      const glm::vec3 color = converted(fragment.color, clouds.footprints.space(), view.space) * fragment.alpha;
      own.push_back({static_cast<std::uint32_t>(view.instances.size() + cloud),
                     number,
                     fragment.depth,
                     1,
                     {color.r, color.g, color.b, fragment.alpha},
                     1});
    }
  };
  clouds.for_each_tile(describe, y / kSide);

  // Each kind is dimmed by what the other has in front of it.
  std::vector<visibility::PixelFragment> merged;
  float past_clouds = 1, past_triangles = 1;
  for (std::size_t i = 0, k = 0; i < fragments.size() || k < own.size();) {
    if (k == own.size() || (i < fragments.size() && fragments[i].distance < own[k].distance)) {
      past_triangles = std::max(past_triangles - fragments[i].weight * fragments[i].color.a, 0.0F);
      merged.emplace_back(fragments[i++]).weight *= past_clouds;
    } else {
      merged.emplace_back(own[k]).weight = past_clouds * past_triangles;
      past_clouds *= 1 - own[k++].color.a;
    }
  }
  fragments = std::move(merged);
}

}  // namespace sheer::frame
