#include "import/assimp/reader.h"

#include "core/fail.h"
#include "import/assimp/import.h"
#include "import/assimp/materials.h"
#include "import/model_checks.h"

namespace sheer::importing::assimp {
namespace {

/// Goes through the material libraries that Assimp asked for again, to record them here and to refuse those out of
/// bounds. Returns their folders.
std::vector<std::filesystem::path> account_for(const std::vector<std::string>& references, Loading& loading) {
  std::vector<std::filesystem::path> folders;
  for (const std::string& reference : references) {
    in_context("mtllib", [&] {
      const auto path = loading.sandbox.find(reference, loading.folder());
      if (!path) return;
      loading.sandbox.read(*path);
      folders.push_back(path->parent_path());
    });
  }
  // Assimp tries several spellings of a name that it does not find, and then the model's own.
  if (folders.empty() && !references.empty())
    loading.warn(fmt::format("the material library {}", why_missing(references[0])));
  return folders;
}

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

std::optional<Format> format_of(std::string_view extension) {
  constexpr std::pair<std::string_view, Format> kFormats[] = {{".obj", Format::obj},     {".stl", Format::stl},
                                                              {".ply", Format::ply},     {".fbx", Format::fbx},
                                                              {".dae", Format::collada}, {".3mf", Format::three_mf}};
  for (const auto& [known, format] : kFormats) {
    if (extension == known) return format;
  }
  return {};
}

scene::Model read(Bytes bytes, Format format, Loading& loading) {
  Imported imported = import_file(bytes, format, loading);
  Materials materials(imported, format, account_for(imported.references, loading), loading);
  if (!imported.error.empty()) throw_error(imported.error);

  scene::Model model;
  model.nodes = std::move(imported.nodes);
  model.roots = {0};
  model.skins = std::move(imported.skins);
  model.animations = std::move(imported.animations);
  check_limits(model, imported.meshes, loading.options.limits);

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
      primitive.material = materials.for_geometry(part.material, part.geometry);
      primitive.geometry = std::make_shared<scene::Geometry>(std::move(part.geometry));
      primitive.targets = std::move(part.targets);
      primitive.influence_sets = std::move(part.influence_sets);
    }
  }
  warn_of_dropped(dropped, loading);
  return model;
}

}  // namespace sheer::importing::assimp
