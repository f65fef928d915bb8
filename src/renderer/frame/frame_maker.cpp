#include "renderer/frame/frame_maker.h"

#include <algorithm>

#include "base/fail.h"
#include "renderer/edges/edge_lines.h"
#include "renderer/frame/placeholders.h"
#include "renderer/frame/shadows.h"
#include "renderer/geometry/draw_order.h"
#include "renderer/geometry/view.h"
#include "renderer/scene/placeholder.h"

namespace sheer::frame {
namespace {

using Mode = scene::Canvas::Mode;

std::vector<scene::Instance> in_coplanar_order(std::vector<scene::Instance> instances) {
  geometry::View view;
  view.instances = std::move(instances);
  const std::vector<geometry::SortedDraw> order = geometry::coplanar_order(view);
  if (std::ranges::is_sorted(order, {}, &geometry::SortedDraw::instance)) return std::move(view.instances);
  std::vector<scene::Instance> sorted;
  sorted.reserve(order.size());
  for (const geometry::SortedDraw& placement : order) sorted.push_back(std::move(view.instances[placement.instance]));
  return sorted;
}

std::vector<scene::Instance> instances_of_camera(const geometry::PosedStage& posed, std::optional<std::size_t> camera) {
  std::vector<scene::Instance> instances;
  instances.reserve(posed.instances.size());
  for (std::size_t i = 0; i < posed.instances.size(); ++i) {
    if (!camera || (posed.camera_masks[i] >> *camera & 1) != 0) instances.push_back(posed.instances[i]);
  }
  return instances;
}

/// Adds the canvases that `wanted` picks, each on a plane that fills the view.
void add_canvases(const scene::Stage& stage, const auto& wanted, bool for_exact, geometry::View& view) {
  std::vector<scene::Instance> instances;
  for (const scene::StageCanvas& canvas : stage.canvases) {
    if (!wanted(canvas)) continue;
    scene::place_canvas(canvas, geometry::plane_before(view.camera, canvas.distance), {view.width, view.height},
                        instances);
  }
  if (for_exact) instances = in_coplanar_order(std::move(instances));
  view.instances.insert(view.instances.end(), instances.begin(), instances.end());
}

/// A few points are markers, and have no spacing. Those become triangles, as do points with a texture, with
/// alpha or with a classic material.
void separate_clouds(const Settings& settings, geometry::View& view) {
  constexpr std::size_t kLeastPoints = 100;
  const bool is_exact = settings.frame.technique == Technique::exact;
  const auto is_cloud = [&](const scene::Instance& instance) {
    const scene::Geometry& geometry = *instance.geometry;
    const scene::Material& material = *instance.material;
    if (geometry.gaussians && !is_exact)
      fail("only the technique exact draws splats, and this is {}", to_string(settings.frame.technique));
    return geometry.gaussians ||
           (is_exact && geometry.topology == scene::Topology::points &&
            (geometry.indices.size() >= kLeastPoints || settings.point_size) &&
            material.alpha_mode == AlphaMode::opaque && material.fade >= 1 && !material.is_classic &&
            !material.base_color_texture && material.passes.empty() && !instance.keys.group);
  };
  std::ranges::copy_if(view.instances, std::back_inserter(view.clouds), is_cloud);
  std::erase_if(view.instances, is_cloud);
  view.sorts_splats_by_pixel = settings.splat_order == SplatOrder::pixel;
  view.point_size = settings.point_size;
}

/// Brings each instance a little nearer than the one before, so that depth alone gives the order of the list.
void stack_towards_camera(std::vector<scene::Instance>& instances) {
  for (std::size_t i = 0; i < instances.size(); ++i) {
    instances[i].world_from_object[3].z += 0.9 * static_cast<double>(i) / static_cast<double>(instances.size());
  }
}

}  // namespace

void FrameMaker::take_back_instances() {
  std::vector<CameraView>& views = frame_.views;
  kept_.resize(views.size());
  for (std::size_t i = 0; i < views.size(); ++i) {
    kept_[i].instances = std::move(views[i].view.instances);
    kept_[i].instances.resize(kept_[i].count);
  }
  views.clear();
}

geometry::View& FrameMaker::add_view(const Settings& settings, const scene::StageCamera& camera,
                                     const Selection& selection) {
  const std::size_t index = frame_.views.size();
  kept_.resize(std::max(kept_.size(), index + 1));
  KeptInstances& kept = kept_[index];
  if (kept.selection != selection) {
    kept = {};
    if (selection.posed) kept.instances = instances_of_camera(*selection.posed, selection.camera);
    if (selection.for_exact) kept.instances = in_coplanar_order(std::move(kept.instances));
    // Points and lines are about to be replaced, by triangles that depend on the camera.
    if (!selection.posed || !selection.posed->has_points_or_lines) kept.selection = selection;
    kept.count = kept.selection.posed ? kept.instances.size() : 0;
  }

  kept.source = selection;

  CameraView& added = frame_.views.emplace_back();
  added.keys = camera.keys;
  added.camera_name = camera.name;
  added.view.width = settings.size.width;
  added.view.height = settings.size.height;
  added.view.space = settings.space;
  added.view.camera = camera.camera;
  added.view.instances = std::move(kept.instances);
  return added.view;
}

void FrameMaker::add_camera(const scene::Stage& stage, const Settings& settings, const ChosenCamera& chosen,
                            bool is_first, const std::shared_ptr<const geometry::PosedStage>& posed) {
  const bool for_exact = settings.frame.technique == Technique::exact;
  const bool has_skybox = stage.skybox && chosen.camera.draws_skybox.value_or(is_first);
  scene::StageCamera camera = chosen.camera;
  if (has_skybox && for_exact) {
    geometry::View& sky = add_view(settings, camera, {});
    sky.instances.push_back(geometry::place_skybox(*stage.skybox, sky));
    camera.keys.clear = scene::CameraClear::depth;
  }

  geometry::View& view = add_view(settings, camera, {posed, chosen.index, for_exact});
  view.lights = posed->lights;
  view.ambient = stage.ambient;
  if (posed->has_points_or_lines) {
    separate_clouds(settings, view);
    geometry::expand_points_and_lines(view);
  }
  if (has_skybox && !for_exact) view.instances.push_back(geometry::place_skybox(*stage.skybox, view));
  const auto follows_camera = [&](const scene::StageCanvas& canvas) {
    return canvas.keys.mode == Mode::camera && canvas.camera == chosen.index.value_or(canvas.camera);
  };
  add_canvases(stage, follows_camera, for_exact, view);
}

void FrameMaker::add_overlay(const scene::Stage& stage, const Settings& settings) {
  const auto is_overlay = [](const scene::StageCanvas& canvas) { return canvas.keys.mode == Mode::overlay; };
  if (std::ranges::none_of(stage.canvases, is_overlay)) return;
  const bool for_exact = settings.frame.technique == Technique::exact;
  const scene::Camera screen{.orthographic = true, .half_height = 0.5, .near = 0, .far = 2};
  geometry::View& view = add_view(settings, {"overlay", screen, scene::kOverlayCamera, {}}, {});
  view.ambient = stage.ambient;
  add_canvases(stage, is_overlay, for_exact, view);
  if (for_exact) stack_towards_camera(view.instances);
}

void FrameMaker::add_shadows_and_edges(const Settings& settings, const RenderOptions& options, Cache& cache) {
  for (std::size_t i = 0; i < frame_.views.size(); ++i) {
    const Selection& source = kept_[i].source;
    if (!source.posed) continue;
    if (settings.is_shadowed) add_shadows(frame_, i, source.posed, source.camera, cache);
    if (!options.edges) continue;
    geometry::View& view = frame_.views[i].view;
    std::ranges::move(edges::edge_lines(view, *options.edges, cache), std::back_inserter(view.instances));
  }
}

void FrameMaker::crop(const std::array<int, 4>& region) {
  const auto [x, y, width, height] = region;
  if (frame_.photograph) {
    auto part = std::make_shared<Image>(width, height, frame_.photograph->space());
    for (int row = 0; row < height; ++row) std::copy_n(&frame_.photograph->at(x, y + row), width, &part->at(0, row));
    frame_.photograph = std::move(part);
  }
  for (CameraView& whole : frame_.views) {
    geometry::View& view = whole.view;
    view.camera.shift +=
        view.pixel_size() * glm::dvec2(x + (width - view.width) / 2.0, (view.height - height) / 2.0 - y);
    view.camera.half_height *= static_cast<double>(height) / view.height;
    view.width = width, view.height = height;
  }
}

Frame& FrameMaker::make(const geometry::PreparedScene& whole, const RenderOptions& options,
                        std::shared_ptr<const light::Environment> environment) {
  const Settings settings = settle(whole.stage.settings, options);
  const ShownScene shown(whole, options);
  const geometry::PreparedScene& prepared = *shown.prepared;
  auto posed = shown.posed;
  if (posed->triangles > options.limits.triangles) {
    fail("{} triangles are over the limit of {} (`max_triangles`)", posed->triangles, options.limits.triangles);
  }

  const std::vector<ChosenCamera> cameras = cameras_.choose(whole, shown, options, settings.size);

  const auto& color = options.color;
  const bool is_recolored = color && std::ranges::any_of(posed->instances, [](const scene::Instance& instance) {
                              return scene::is_placeholder(*instance.material);
                            });
  if (is_recolored) {
    posed =
        recolored_.get({posed, {color->r, color->g, color->b, color->a}}, [&] { return recolored(*posed, *color); });
  }

  prepared.cache->set_limit(options.limits.texture_bytes);
  take_back_instances();
  frame_ = settings.frame;
  frame_.is_recolored = is_recolored;
  if (options.background_pixels) {
    frame_.background = {};
    frame_.photograph = photograph_.get({{options.background_pixels}, settings.size, settings.space}, [&] {
      return backdrop_of(*options.background_pixels, settings.size, settings.space);
    });
  }
  frame_.lighting.environment = std::move(environment);
  frame_.normalization = cameras_.normalization();
  frame_.lighting.turn_radians = glm::radians(options.environment_degrees);
  if (frame_.lighting.environment || options.fixed_light) {
    // A fixed studio stands as it does for the default camera.
    const UpAxis up = up_axis(prepared.stage, options.camera);
    frame_.lighting.environment_from_world =
        glm::transpose(frame_.lighting.environment ? camera_axes(up)
                                                   : camera_axes(up, kDefaultAzimuthDegrees, kDefaultElevationDegrees));
  }
  if (frame_.ground_look) frame_.ground = cameras_.ground();
  const auto after_overlay = std::ranges::find_if(
      cameras, [](const ChosenCamera& chosen) { return chosen.camera.keys.depth > scene::kOverlayCamera.depth; });
  for (auto chosen = cameras.begin(); chosen != cameras.end(); ++chosen) {
    if (chosen == after_overlay) add_overlay(prepared.stage, settings);
    add_camera(prepared.stage, settings, *chosen, chosen == cameras.begin(), posed);
    if (chosen == cameras.begin()) frame_.main_view = frame_.views.size() - 1;
  }
  if (after_overlay == cameras.end()) add_overlay(prepared.stage, settings);
  for (CameraView& camera : frame_.views) {
    if (!options.lamps) camera.view.lights.clear();
  }
  add_shadows_and_edges(settings, options, *prepared.cache);
  return frame_;
}

}  // namespace sheer::frame
