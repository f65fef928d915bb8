#include "renderer/frame/data_maps.h"

#include <fmt/format.h>
#include <algorithm>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "renderer/frame/clouds.h"
#include "renderer/frame/deep_maps.h"
#include "renderer/frame/exact_frame.h"
#include "renderer/frame/surface_maps.h"

namespace sheer::frame {
namespace {

std::vector<std::string> names_of(const geometry::View& view, Map kind) {
  const bool of_materials = kind == Map::material;
  std::vector<std::string> names;
  const auto add = [&](const scene::Instance& instance) {
    const std::size_t id = of_materials ? instance.material_id : instance.object_id;
    names.resize(std::max(names.size(), id));
    if (id > 0 && names[id - 1].empty()) names[id - 1] = of_materials ? instance.material->name : instance.name;
  };
  std::ranges::for_each(view.instances, add);
  std::ranges::for_each(view.clouds, add);
  std::set<std::string> taken;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i].empty()) names[i] = fmt::format("{} {}", of_materials ? "material" : "object", i + 1);
    while (!taken.insert(names[i]).second) names[i] += fmt::format(" {}", i + 1);
  }
  return names;
}

/// The main view again, with every material unlit.
void draw_albedo(visibility::ABuffer& a_buffer, const Frame& frame, Cache& cache, DataMap& map) {
  Frame plain;
  geometry::View& view = plain.views.emplace_back(frame.views[frame.main_view]).view;
  view.space = ColorSpace::linear;
  std::map<const scene::Material*, std::shared_ptr<scene::Material>> unlit;
  const auto make_unlit = [&](scene::Instance& instance) {
    std::shared_ptr<scene::Material>& material = unlit[instance.material.get()];
    if (!material) {
      material = std::make_shared<scene::Material>(*instance.material);
      if (!material->transmission_texture) material->fade *= 1 - material->transmission * (1 - material->metallic);
      material->shading = scene::Shading::unlit, material->transmission = 0;
    }
    instance.material = material;
  };
  std::ranges::for_each(view.instances, make_unlit);
  std::ranges::for_each(view.clouds, make_unlit);
  Image picture(view.width, view.height);
  Stopwatch unused;
  draw_exact(a_buffer, plain, cache, picture, unused);
  map.channels = 4;
  map.values.assign(&picture.pixels()[0].r, &picture.pixels()[0].r + 4 * picture.pixels().size());
}

bool is_of_one_surface(Map kind) { return kind != Map::albedo && kind != Map::cryptomatte && kind != Map::deep; }

}  // namespace

void draw_maps(visibility::ABuffer& a_buffer, const Frame& frame, const Image& picture, const MapOptions& options,
               Cache& cache, std::vector<DataMap>& maps) {
  const geometry::View& view = frame.views[frame.main_view].view;
  maps.resize(options.maps.size());
  for (std::size_t i = 0; i < maps.size(); ++i) {
    const Map kind = options.maps[i];
    maps[i] = {kind, view.width, view.height, kind == Map::normal || kind == Map::position ? 3 : 1,
               std::move(maps[i].values)};
    if (is_of_one_surface(kind)) maps[i].values.resize(picture.pixels().size() * maps[i].channels);
    if (kind == Map::object || kind == Map::material || kind == Map::cryptomatte) maps[i].names = names_of(view, kind);
  }
  if (std::ranges::any_of(options.maps, is_of_one_surface)) {
    if (view.clouds.empty()) {
      draw_surface_maps(a_buffer, frame, options, cache, maps);
    } else {
      maps.push_back({Map::depth, view.width, view.height, 1, std::vector<float>(picture.pixels().size())});
      draw_surface_maps(a_buffer, frame, options, cache, maps);
      add_clouds_to_maps(frame, options, maps.back(), cache, maps);
      maps.pop_back();
    }
  }
  for (DataMap& map : maps) {
    if (!view.clouds.empty() && (map.kind == Map::cryptomatte || map.kind == Map::deep))
      fail("splats and point clouds have no cryptomatte or deep map");
    if (map.kind == Map::albedo) draw_albedo(a_buffer, frame, cache, map);
    if (map.kind == Map::cryptomatte) draw_cryptomatte(a_buffer, frame, cache, map);
    if (map.kind == Map::deep) draw_deep(a_buffer, frame, picture, cache, map);
  }
}

}  // namespace sheer::frame
