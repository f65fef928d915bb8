#include "renderer/frame/data_maps.h"

#include <fmt/format.h>
#include <algorithm>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "base/parallel.h"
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

/// A frame of the main view's camera, with no light and no instances yet.
Frame unlit_frame(const geometry::View& whole, light::NoLight no_light) {
  Frame frame;
  frame.lighting.no_light = no_light;
  geometry::View& view = frame.views.emplace_back(CameraView{whole.without_instances(), {}}).view;
  view.space = ColorSpace::linear, view.shadows = nullptr;
  view.sorts_splats_by_pixel = whole.sorts_splats_by_pixel, view.point_size = whole.point_size;
  return frame;
}

void draw_albedo(visibility::ABuffer& a_buffer, const geometry::View& view, Cache& cache, DataMap& map) {
  Frame frame = unlit_frame(view, {});
  frame.views[0].view.instances = view.instances, frame.views[0].view.clouds = view.clouds;
  Image picture(view.width, view.height);
  Stopwatch unused;
  draw_exact(a_buffer, frame, cache, picture, unused);
  map.values.assign(&picture.pixels()[0].r, &picture.pixels()[0].r + 4 * picture.pixels().size());
}

/// Each object's alpha when it is drawn alone. Glass covers what is behind it here, since this is a mask.
void draw_amodal(visibility::ABuffer& a_buffer, const geometry::View& view, Cache& cache, DataMap& map) {
  Frame frame = unlit_frame(view, {.glass_opacity = 1, .has_color = false});
  geometry::View& alone = frame.views[0].view;
  Image picture(view.width, view.height);
  map.values.resize(picture.pixels().size() * map.channels);
  for (int channel = 0; channel < map.channels; ++channel) {
    const auto is_own = [&](const scene::Instance& instance) { return instance.object_id == channel + 1U; };
    alone.instances.clear(), alone.clouds.clear();
    std::ranges::copy_if(view.instances, std::back_inserter(alone.instances), is_own);
    std::ranges::copy_if(view.clouds, std::back_inserter(alone.clouds), is_own);
    Stopwatch unused;
    draw_exact(a_buffer, frame, cache, picture, unused);
    parallel_for(picture.pixels().size(), 1 << 16, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) map.values[i * map.channels + channel] = picture.pixels()[i].a;
    });
  }
}

bool is_of_one_surface(Map kind) {
  return kind != Map::albedo && kind != Map::cryptomatte && kind != Map::deep && kind != Map::amodal;
}

}  // namespace

bool begin_maps(const Frame& frame, const Limits& limits, MapRequest& request) {
  const geometry::View& view = frame.views[frame.main_view].view;
  const std::size_t pixels = static_cast<std::size_t>(view.width) * view.height;
  request.maps.resize(request.options.maps.size());
  for (std::size_t i = 0; i < request.maps.size(); ++i) {
    const Map kind = request.options.maps[i];
    if (!view.clouds.empty() && (kind == Map::cryptomatte || kind == Map::deep))
      fail("splats and point clouds have no cryptomatte or deep map");
    const int channels = kind == Map::albedo                            ? 4
                         : kind == Map::normal || kind == Map::position ? 3
                         : kind == Map::flow                            ? 2
                                                                        : 1;
    DataMap& map = request.maps[i] = {kind, view.width, view.height, channels, std::move(request.maps[i].values)};
    if (is_of_one_surface(kind)) map.values.resize(pixels * channels);
    if (kind == Map::object || kind == Map::material || kind == Map::cryptomatte || kind == Map::amodal)
      map.names = names_of(view, kind);
    if (kind != Map::amodal) continue;
    map.channels = std::max(static_cast<int>(map.names.size()), 1);
    if (pixels * map.channels > limits.pixels)
      fail("amodal masks of {} objects at this size are over the limit of {} pixels (`max_pixels`)", map.channels,
           limits.pixels);
  }
  return std::ranges::any_of(request.options.maps, is_of_one_surface);
}

void finish_maps(visibility::ABuffer& a_buffer, const Frame& frame, const Image& picture, Cache& cache,
                 MapRequest& request) {
  const geometry::View& view = frame.views[frame.main_view].view;
  std::vector<DataMap>& maps = request.maps;
  if (!request.has_surface_maps && std::ranges::any_of(request.options.maps, is_of_one_surface)) {
    // Clouds are merged with the triangles by depth.
    if (!view.clouds.empty())
      maps.push_back({Map::depth, view.width, view.height, 1,
                      std::vector<float>(static_cast<std::size_t>(view.width) * view.height)});
    draw_surface_maps(a_buffer, frame, request, cache);
    if (!view.clouds.empty()) add_clouds_to_maps(frame, request, maps.back(), cache), maps.pop_back();
  }
  for (DataMap& map : maps) {
    if (map.kind == Map::albedo) draw_albedo(a_buffer, view, cache, map);
    if (map.kind == Map::amodal) draw_amodal(a_buffer, view, cache, map);
    if (map.kind == Map::cryptomatte) draw_cryptomatte(a_buffer, frame, cache, map);
    if (map.kind == Map::deep) draw_deep(a_buffer, frame, picture, cache, map);
  }
}

}  // namespace sheer::frame
