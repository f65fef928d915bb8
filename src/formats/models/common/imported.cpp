#include "formats/models/common/imported.h"

#include <memory>
#include <utility>
#include <vector>

#include "formats/models/common/materials.h"
#include "formats/models/model_checks.h"

namespace sheer::models {
namespace {

void check_limits(const scene::Model& model, const std::vector<ImportedMesh>& meshes, const Limits& limits) {
  check_hierarchy(model, limits);
  double triangles = 0, instances = 0;
  for (const scene::Node& node : model.nodes) {
    if (!node.mesh) continue;
    for (const ImportedPart& part : meshes[*node.mesh].parts) {
      triangles += triangles_drawn(part.geometry.topology, static_cast<double>(part.geometry.indices.size()));
      ++instances;
    }
  }
  Budget budget(limits);
  budget.add_triangles(triangles);
  budget.add_draws(instances);
}

}  // namespace

scene::Model to_model(Imported imported, Loading& loading) {
  scene::Model model;
  model.nodes = std::move(imported.nodes);
  if (!model.nodes.empty()) model.roots = {0};
  model.skins = std::move(imported.skins);
  model.animations = std::move(imported.animations);
  check_limits(model, imported.meshes, loading.options.limits);

  Materials materials(imported, loading);
  for (const ImportedMesh& mesh : imported.meshes) {
    for (const ImportedPart& part : mesh.parts) materials.request(part.material);
  }
  materials.decode();

  std::size_t dropped = 0;
  for (ImportedMesh& source : imported.meshes) {
    model.meshes.push_back({source.name, {}, source.weights});
    for (ImportedPart& part : source.parts) {
      dropped += repair(part.geometry);
      scene::Primitive& primitive = model.meshes.back().primitives.emplace_back();
      primitive.material = materials.for_part(part);
      primitive.geometry = std::make_shared<scene::Geometry>(std::move(part.geometry));
      primitive.targets = std::move(part.targets);
      primitive.influence_sets = std::move(part.influence_sets);
    }
  }
  warn_of_dropped(dropped, loading);
  return model;
}

}  // namespace sheer::models
