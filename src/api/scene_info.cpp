#include <algorithm>
#include <iterator>
#include <set>

#include "api/scene_state.h"
#include "renderer/frame/framing.h"
#include "renderer/scene/gaussians.h"
#include "renderer/scene/mesh.h"
#include "renderer/scene/node_names.h"

namespace sheer {
namespace {

void count_instances(std::span<const scene::Instance> instances, SceneInfo& info) {
  std::set<const scene::Material*> materials;
  for (const scene::Instance& instance : instances) {
    if (instance.geometry->topology == scene::Topology::triangles)
      info.triangles += instance.geometry->indices.size() / 3;
    if (const auto& gaussians = instance.geometry->gaussians) {
      info.splats += gaussians->items.size();
      continue;
    }
    info.vertices += instance.geometry->positions.size();
    if (!materials.insert(instance.material.get()).second) continue;
    const AlphaMode mode = instance.material->alpha_mode;
    ++(mode == AlphaMode::opaque ? info.opaque_materials
       : mode == AlphaMode::mask ? info.mask_materials
                                 : info.blend_materials);
  }
  info.draws = instances.size();
  info.textures = scene::bitmaps_of(instances).size();
}

void add_new(const std::vector<std::string>& names, std::vector<std::string>& list) {
  const std::set<std::string> known(list.begin(), list.end());
  std::ranges::copy_if(names, std::back_inserter(list), [&](const std::string& name) { return !known.contains(name); });
}

void list_models_parts(const scene::Stage& stage, SceneInfo& info) {
  std::set<const scene::Model*> seen;
  for (const scene::StageObject& object : stage.objects) {
    if (!object.model || !seen.insert(object.model.get()).second) continue;
    for (const scene::Animation& one : object.model->animations) info.animations.push_back({one.name, one.seconds});
    add_new(object.model->variants, info.variants);
    add_new(object.model->extensions, info.extensions);
  }
}

SceneInfo describe(const api::SceneData& data) {
  const std::shared_ptr<const geometry::PosedStage> posed = data.pose({});
  std::vector<scene::Instance> instances = posed->instances;
  for (const scene::StageCanvas& canvas : data.stage.canvases) {
    for (const scene::CanvasElement& element : canvas.elements) instances.push_back(element.instance);
  }
  SceneInfo info;
  count_instances(instances, info);
  info.lights = posed->lights.size();
  const geometry::Box box = frame::bounds(posed->instances);
  for (int axis = 0; axis < 3; ++axis) {
    info.lower[axis] = static_cast<float>(box.lower[axis]);
    info.upper[axis] = static_cast<float>(box.upper[axis]);
  }
  for (const scene::StageCamera& camera : posed->cameras) info.cameras.push_back(camera.name);
  list_models_parts(data.stage, info);
  info.nodes = scene::names_of_drawn_nodes(data.stage);
  info.files = data.files;
  info.missing_files = data.missing_files;
  info.named_files = data.named_files;
  info.lookups = data.lookups;
  return info;
}

}  // namespace

std::vector<FileLookup> look_up_again(std::vector<FileLookup> lookups, const LoadOptions& options) {
  return models::Sandbox(options.root).look_up_again(std::move(lookups));
}

SceneInfo Scene::info() const {
  const api::SceneData& data = SceneAccess::data(*this);
  return *data.info.get({}, [&] { return describe(data); });
}

}  // namespace sheer
