#include "renderer/frame/surface_maps.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>

#include "renderer/frame/pinhole.h"
#include "renderer/visibility/prepare/culling.h"

namespace sheer::frame {
namespace {

using raster::kPixels;
using raster::kTilePixels;
using raster::kTileSide;
using visibility::SurfaceBuffer;

/// Sets each of the buffer's pixels of the map to `value_of(pixel, triangle)`, or to 0 where there is no surface.
template <class ValueOf>
void fill_map(const SurfaceBuffer& buffer, DataMap& map, const ValueOf& value_of) {
  using Value = decltype(value_of(0, buffer.triangles[0]));
  for (int y = 0; y < kTileSide && buffer.top + y < map.height; ++y) {
    auto* row = reinterpret_cast<Value*>(map.values.data()) + static_cast<std::size_t>(buffer.top + y) * map.width +
                buffer.left;
    const unsigned bits = buffer.pixels.rows[y];
    const int first = std::countr_zero(bits), end = std::bit_width(bits);
    if (buffer.triangles.size() == 1 && bits != 0) std::fill(row + first, row + end, Value(0));
    for (int x = first; x < end && buffer.triangles.size() > 1; ++x) {
      const std::uint32_t number = buffer.centre_triangles[y * kTileSide + x];
      row[x] = number != 0 ? value_of(y * kTileSide + x, buffer.triangles[number]) : Value(0);
    }
  }
}

}  // namespace

SurfaceMaps::SurfaceMaps(const Frame& frame, const geometry::View& view, const shade::Shader& shader,
                         const MapRequest& request, Cache& cache)
    : view_(view), shader_(shader), request_(request), scale_(static_cast<float>(frame.normalization.scale)) {
  const glm::dmat4 world_from_view = glm::inverse(view.camera.view_from_world);
  turn_ = glm::dmat3(world_from_view);
  eye_ = (glm::dvec3(world_from_view[3]) - center_of(frame.normalization)) * frame.normalization.scale;
  turn_normal_ = request.options.camera_normals ? glm::mat3(1) : turn_;
  surfaces_.reserve(view.instances.size());
  for (const scene::Instance& instance : view.instances) {
    surfaces_.emplace_back(instance, shader.compiled(surfaces_.size()), view.camera, cache);
    if (request.flow != nullptr) motions_.push_back(request.flow->motion_of(instance));
  }
}

const visibility::CentreHit* SurfaceMaps::choose(std::span<const visibility::CentreHit> hits) const {
  constexpr float kRounding = 1e-5F;
  const SurfaceRule rule = request_.options.surface;
  glm::vec3 passed(1);
  for (const visibility::CentreHit& hit : hits) {
    const trace::Surface& surface = surfaces_[hit.instance];
    const float opacity = surface.opacity(hit.triangle, hit.barycentrics);
    const glm::vec3 own = 1 - opacity + opacity * surface.tint(hit.triangle, hit.barycentrics, 1);
    passed *= own;
    if (rule == SurfaceRule::first  ? opacity > 0
        : rule == SurfaceRule::half ? trace::mean(passed) <= 0.5F + kRounding
                                    : trace::largest(own) <= kRounding)
      return &hit;
  }
  return nullptr;
}

void SurfaceMaps::find_normals(const SurfaceBuffer& buffer, visibility::PerPixel<glm::vec3>& normals) const {
  const auto normal_of = [](const material::Colors& colors, int i) {
    return glm::vec3(colors.normal[0][i], colors.normal[1][i], colors.normal[2][i]);
  };
  // The dense layer's samples lie at the centres, so their colours' normals serve.
  visibility::PerPixel<std::uint32_t> left = buffer.centre_triangles;
  for (const visibility::SampleBatch& batch : buffer.batches) {
    if (!batch.evaluated || !shader_.shades_normals_too(batch.instance)) continue;
    for (int i = 0; i < batch.points.count; ++i) {
      const int pixel = batch.pixels[i];
      if (batch.points.triangle[i] != left[pixel] ||
          !raster::has(buffer.dense_pixels, pixel % kTileSide, pixel / kTileSide))
        continue;
      normals[pixel] = normal_of(batch.colors, i), left[pixel] = 0;
    }
  }

  // The others are shaded here, one instance at a time.
  visibility::PerPixel<std::uint8_t> pending, taken;
  int count = 0;
  for (int pixel = 0; pixel < kTilePixels; ++pixel) pending[count] = pixel, count += left[pixel] != 0 ? 1 : 0;
  raster::Fragments points;
  points.triangles = buffer.triangles.begin();
  material::Colors colors;
  while (count > 0) {
    const std::uint32_t instance = buffer.triangles[left[pending[0]]].instance;
    points.count = 0;
    for (const std::uint8_t pixel : std::span(pending).first(std::exchange(count, 0)))
      (buffer.triangles[left[pixel]].instance == instance ? taken[points.count++] : pending[count++]) = pixel;
    for (int i = 0; i < points.count || i % kMaxWideLanes != 0; ++i) {
      const int pixel = taken[std::min(i, points.count - 1)];
      points.x[i] = kPixels.x[pixel], points.y[i] = kPixels.y[pixel], points.side[i] = -1,
      points.triangle[i] = left[pixel];
    }
    shader_.shade_normals(instance, points, colors);
    for (int i = 0; i < points.count; ++i) normals[taken[i]] = normal_of(colors, i);
  }
}

void SurfaceMaps::read(const SurfaceBuffer& buffer, const raster::Projection& projection) const {
  using Triangle = const raster::TileTriangle&;
  const auto distance = [&](int pixel, Triangle triangle) {
    return projection.distance(raster::depth_on(triangle, kPixels.x[pixel], kPixels.y[pixel]));
  };
  const auto centre = [&](int pixel) {
    return glm::dvec2(buffer.left, buffer.top) + glm::dvec2(kPixels.x[pixel], kPixels.y[pixel]);
  };
  const glm::dvec2 principal_point = view_.principal_point(), pixel_size = view_.pixel_size() * glm::dvec2(1, -1);
  for (DataMap& map : request_.maps) {
    if (map.kind == Map::depth) {
      fill_map(buffer, map,
               [&](int pixel, Triangle triangle) { return static_cast<float>(distance(pixel, triangle)) * scale_; });
    } else if (map.kind == Map::position) {
      fill_map(buffer, map, [&](int pixel, Triangle triangle) {
        const double depth = distance(pixel, triangle);
        const glm::vec2 across =
            (centre(pixel) - principal_point) * pixel_size * (view_.camera.orthographic ? 1 : depth);
        return turn_ * glm::vec3(across, -depth) * scale_ + eye_;
      });
    } else if (map.kind == Map::normal) {
      visibility::PerPixel<glm::vec3> normals;
      if (buffer.triangles.size() > 1) find_normals(buffer, normals);
      fill_map(buffer, map, [&, turn = turn_normal_](int pixel, Triangle) { return turn * normals[pixel]; });
    } else if (map.kind == Map::object || map.kind == Map::material) {
      const auto id = map.kind == Map::object ? &scene::Instance::object_id : &scene::Instance::material_id;
      fill_map(buffer, map, [&, instances = view_.instances.data()](int, Triangle triangle) {
        return static_cast<float>(instances[triangle.instance].*id);
      });
    } else if (map.kind == Map::flow) {
      fill_map(buffer, map, [&](int pixel, Triangle triangle) {
        const glm::vec2 weights = raster::point_on(triangle, kPixels.x[pixel], kPixels.y[pixel]).barycentrics;
        return request_.flow->of_triangle(motions_[triangle.instance], triangle.index, weights);
      });
    }
  }
}

void draw_surface_maps(visibility::ABuffer& a_buffer, const Frame& frame, const MapRequest& request, Cache& cache) {
  const geometry::View& whole = frame.views[frame.main_view].view;
  const std::optional<geometry::View> culled = visibility::without_unseen(whole, cache);
  const geometry::View& seen = culled ? *culled : whole;
  const shade::Shader shader(seen, frame.lighting, material::Output::layer, cache, &whole,
                             {false, request.wants(Map::normal)});
  const SurfaceMaps maps(frame, seen, shader, request, cache);
  Stopwatch unused;
  a_buffer.begin(seen, shader, cache, unused, true);
  a_buffer.for_each_tile({.centres = &maps, .wants_samples = false},
                         [&](const SurfaceBuffer& buffer) { maps.read(buffer, a_buffer.projection()); });
}

}  // namespace sheer::frame
