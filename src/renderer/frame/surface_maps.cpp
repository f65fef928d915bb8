#include "renderer/frame/surface_maps.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "renderer/frame/pinhole.h"
#include "renderer/shade/shader.h"
#include "renderer/trace/scatter.h"
#include "renderer/trace/surface.h"
#include "renderer/visibility/prepare/culling.h"

namespace sheer::frame {
namespace {

using raster::kTileSide;

bool has_normal_map(const scene::Material& material) {
  return material.normal_texture && material.shading == scene::Shading::pbr;
}

/// A material with that map alone, so that no other is sampled.
struct NormalMap {
  explicit NormalMap(const scene::Material& own)
      : material(only_normals(own)), compiled(material, ColorSpace::linear, material::Output::layer) {}

  static scene::Material only_normals(const scene::Material& own) {
    scene::Material made;
    made.shading = own.shading, made.double_sided = own.double_sided, made.normal_texture = own.normal_texture,
    made.normal_scale = own.normal_scale;
    return made;
  }

  scene::Material material;
  material::CompiledMaterial compiled;
};

class SurfaceFilm final : public film::CentreFilm {
 public:
  SurfaceFilm(const Frame& frame, const geometry::View& view, const MapOptions& options, Cache& cache,
              std::span<DataMap> maps)
      : view_(view),
        shader_(view_, frame.lighting, material::Output::layer, cache),
        rule_(options.surface),
        scale_(static_cast<float>(frame.normalization.scale)),
        maps_(maps) {
    const glm::dmat4 world_from_view = glm::inverse(view_.camera.view_from_world);
    turn_ = glm::dmat3(world_from_view);
    eye_ = (glm::dvec3(world_from_view[3]) - center_of(frame.normalization)) * frame.normalization.scale;
    turn_normal_ = options.camera_normals ? glm::mat3(1) : turn_;
    const bool wants_normals = std::ranges::count(maps, Map::normal, &DataMap::kind) > 0;
    std::vector<material::CompiledMaterial*> to_load;
    for (const scene::Instance& instance : view_.instances) {
      if (!wants_normals || !has_normal_map(*instance.material)) continue;
      if (const auto [entry, is_new] = normal_maps_.try_emplace(instance.material.get(), *instance.material); is_new)
        to_load.push_back(&entry->second.compiled);
    }
    material::load_textures(to_load, cache);
    surfaces_.reserve(view_.instances.size());
    for (const scene::Instance& instance : view_.instances) {
      surfaces_.emplace_back(instance, shader_.compiled(surfaces_.size()), view_.camera, cache);
    }
  }

  const shade::Shader& shader() const { return shader_; }
  bool is_solid(std::uint32_t instance) const override { return surfaces_[instance].stops_all_light(); }

  const film::CentreHit* choose(std::span<const film::CentreHit> hits) const override {
    constexpr float kRounding = 1e-5F;
    glm::vec3 passed(1);
    for (const film::CentreHit& hit : hits) {
      const trace::Surface& surface = surfaces_[hit.instance];
      const float opacity = surface.opacity(hit.triangle, hit.barycentrics);
      const glm::vec3 own = 1 - opacity + opacity * surface.tint(hit.triangle, hit.barycentrics, 1);
      passed *= own;
      if (rule_ == SurfaceRule::first  ? opacity > 0
          : rule_ == SurfaceRule::half ? trace::mean(passed) <= 0.5F + kRounding
                                       : trace::largest(own) <= kRounding)
        return &hit;
    }
    return nullptr;
  }

  void take(int left, int top, std::span<const std::uint16_t, 16> rows,
            std::span<const film::CentreHit> hits) override {
    std::array<glm::vec3, raster::kTilePixels> points, normals;
    const bool wants_normals = std::ranges::count(maps_, Map::normal, &DataMap::kind) > 0;
    describe(hits, points, wants_normals ? std::span(normals) : std::span<glm::vec3>());
    for (DataMap& map : maps_) {
      const auto fill = [&](const auto& value_of) {
        using Value = decltype(value_of(0));
        for (int y = 0; y < kTileSide; ++y) {
          if (rows[y] == 0) continue;
          auto* row =
              reinterpret_cast<Value*>(map.values.data()) + static_cast<std::size_t>(top + y) * map.width + left;
          for (int x = std::countr_zero(rows[y]); x < std::bit_width(rows[y]); ++x)
            row[x] = hits[y * kTileSide + x].inverse_depth > 0 ? value_of(y * kTileSide + x) : Value(0);
        }
      };
      if (map.kind == Map::depth) fill([&](int i) { return -points[i].z * scale_; });
      if (map.kind == Map::position) fill([&](int i) { return turn_ * points[i] * scale_ + eye_; });
      if (map.kind == Map::normal) fill([&](int i) { return turn_normal_ * normals[i]; });
      if (map.kind == Map::object)
        fill([&](int i) { return static_cast<float>(view_.instances[hits[i].instance].object_id); });
      if (map.kind == Map::material)
        fill([&](int i) { return static_cast<float>(view_.instances[hits[i].instance].material_id); });
    }
  }

 private:
  /// In the view's space.
  void describe(std::span<const film::CentreHit> hits, std::span<glm::vec3> points,
                std::span<glm::vec3> normals) const {
    const film::CentreHit* last = nullptr;
    trace::Surface::Corners corners{}, smooth{};
    std::vector<int> mapped;
    for (int i = 0; i < raster::kTilePixels; ++i) {
      const film::CentreHit& hit = hits[i];
      if (hit.inverse_depth == 0) continue;
      const trace::Surface& surface = surfaces_[hit.instance];
      if (last == nullptr || last->instance != hit.instance || last->triangle != hit.triangle) {
        corners = surface.corners(hit.triangle), last = &hit;
        if (!normals.empty()) smooth = surface.normals(hit.triangle, corners);
      }
      points[i] = corners.at(hit.barycentrics);
      if (normals.empty()) continue;
      normals[i] = scene::unit_or_zero(smooth.at(hit.barycentrics)) * (hit.back_facing ? -1.0F : 1.0F);
      if (has_normal_map(surface.material())) mapped.push_back(i);
    }
    std::ranges::stable_sort(mapped, {}, [&](int i) { return hits[i].instance; });
    for (std::span<const int> rest = mapped; !rest.empty();)
      rest = rest.subspan(apply_normal_map(hits, rest, points, normals));
  }

  /// To a batch of the first of `pixels`. Returns its size.
  int apply_normal_map(std::span<const film::CentreHit> hits, std::span<const int> pixels,
                       std::span<const glm::vec3> points, std::span<glm::vec3> normals) const {
    const std::uint32_t instance = hits[pixels[0]].instance;
    trace::Arrivals in{};
    int& count = in.points.count;
    for (count = 0;
         count < std::min<int>(kBatchSize, static_cast<int>(pixels.size())) && hits[pixels[count]].instance == instance;
         ++count) {
      const film::CentreHit& hit = hits[pixels[count]];
      in.set_point(count, surfaces_[instance].geometry(), hit.triangle, hit.barycentrics, hit.across, hit.down);
      in.view.set(count, view_.camera.orthographic ? glm::vec3(0, 0, 1) : -glm::normalize(points[pixels[count]]));
      in.side[count] = hit.back_facing ? -1 : 1;
    }
    trace::Scattering out;
    material::Binding binding = surfaces_[instance].binding();
    binding.compiled = &normal_maps_.at(view_.instances[instance].material.get()).compiled;
    trace::scatter(binding, in, std::nullopt, out);
    for (int i = 0; i < count; ++i) normals[pixels[i]] = out.normal[i];
    return count;
  }

  const geometry::View& view_;
  shade::Shader shader_;
  SurfaceRule rule_;
  float scale_;
  glm::mat3 turn_{1}, turn_normal_{1};
  glm::vec3 eye_{0};
  std::span<DataMap> maps_;
  std::vector<trace::Surface> surfaces_;
  std::map<const scene::Material*, NormalMap> normal_maps_;
};

}  // namespace

void draw_surface_maps(visibility::ABuffer& a_buffer, const Frame& frame, const MapOptions& options, Cache& cache,
                       std::span<DataMap> maps) {
  const geometry::View& whole = frame.views[frame.main_view].view;
  const std::optional<geometry::View> culled = visibility::without_unseen(whole, cache);
  const geometry::View& seen = culled ? *culled : whole;
  SurfaceFilm film(frame, seen, options, cache, maps);
  Stopwatch unused;
  a_buffer.begin(seen, film.shader(), cache, unused);
  a_buffer.for_each_tile({.centres = &film}, [](visibility::SurfaceBuffer&) {});
}

}  // namespace sheer::frame
