#include "formats/models/gltf/reader.h"

#include <algorithm>
#include <atomic>

#include "base/text.h"
#include "formats/models/gltf/file.h"
#include "formats/models/gltf/materials.h"
#include "formats/models/gltf/pointers.h"
#include "formats/models/gltf/primitives.h"
#include "formats/text/utf8.h"
#include "renderer/scene/placeholder.h"

namespace sheer::models::gltf {
namespace {

/// Checks what instancing makes of the meshes against the limits, and then reads the instances.
/// Returns how often each mesh is drawn.
std::vector<double> instantiate(File& file, scene::Model& model) {
  const Field gltf = file.gltf;
  std::vector<double> uses(gltf["meshes"].size());
  std::vector<std::pair<std::size_t, std::size_t>> instanced;  // a node, and its count
  for (const std::size_t index :
       scene::depth_first(model, model.roots, uses_pointers(gltf) ? scene::Hidden::keep : scene::Hidden::skip)) {
    std::optional<std::size_t>& mesh = model.nodes[index].mesh;
    if (!mesh) continue;
    const std::optional<std::size_t> count =
        in_context(fmt::format("nodes[{}]", index), [&] { return count_instances(file, gltf["nodes"].at(index)); });
    uses[*mesh] += static_cast<double>(count.value_or(1));
    if (count) instanced.emplace_back(index, *count);
    if (count == 0) mesh.reset();
  }
  double instances = 0;
  for (std::size_t i = 0; i < uses.size(); ++i) {
    const std::vector<Field> primitives = gltf["meshes"].at(i)["primitives"].items();
    double triangles = 0;
    for (const Field primitive : primitives) triangles += count_triangles(file, primitive);
    in_context(fmt::format("meshes[{}]", i), [&] { file.budget.add_triangles(uses[i] * triangles); });
    instances += uses[i] * static_cast<double>(std::max<std::size_t>(primitives.size(), 1));
  }
  file.budget.add_draws(instances);
  for (const auto& entry : instanced) {
    model.nodes[entry.first].instances = in_context(fmt::format("nodes[{}]: instances", entry.first), [&] {
      return read_instances(file, gltf["nodes"].at(entry.first), entry.second);
    });
  }
  return uses;
}

void assign_materials(Field source, Materials& materials, scene::Primitive& primitive) {
  for (const Field& mapping : source.extension("KHR_materials_variants")["mappings"].items()) {
    for (const Field& variant : mapping["variants"].items()) {
      primitive.variant_materials[variant.integer()] = materials.at(mapping["material"].integer());
    }
  }
  // glTF's own default is a white metal, which vanishes on a white page. It stays where vertex colours tint it.
  const bool is_unpainted = source["material"].integer() < 0 && source["attributes"]["COLOR_0"].integer() < 0;
  primitive.material = is_unpainted ? scene::placeholder_material() : materials.at(source["material"].integer());
}

/// Reads the meshes that are drawn, and their images, all in parallel. The others stay empty.
void read_meshes(File& file, const std::vector<double>& uses, scene::Model& model) {
  constexpr double kBytesPerTriangle = 50;
  ModelImages images(file.loading, ModelImages::Unreadable::refuse);
  Materials materials(file, images);
  std::vector<Task> tasks;
  std::atomic<std::size_t> dropped = 0;
  model.meshes.resize(uses.size());
  for (std::size_t m = 0; m < uses.size(); ++m) {
    if (uses[m] == 0) continue;
    const Field source = file.gltf["meshes"].at(m);
    scene::ModelMesh& mesh = model.meshes[m];
    mesh.name = source["name"].string();
    mesh.weights = source["weights"].numbers();
    mesh.primitives.resize(source["primitives"].size());
    for (std::size_t p = 0; p < source["primitives"].size(); ++p) {
      assign_materials(source["primitives"].at(p), materials, mesh.primitives[p]);
      const auto work = [&file, source, &mesh, &dropped, m, p] {
        dropped += in_context(fmt::format("meshes[{}].primitives[{}]", m, p),
                              [&] { return read_primitive(file, source["primitives"].at(p), mesh.primitives[p]); });
      };
      tasks.push_back(
          {static_cast<std::uint64_t>(kBytesPerTriangle * count_triangles(file, source["primitives"].at(p))), work});
    }
  }
  tasks.insert(tasks.end(), images.tasks().begin(), images.tasks().end());
  run_tasks(tasks);
  warn_of_dropped(dropped, file.loading);
  if (uses_pointers(file.gltf)) model.animate = make_animator(file, materials);
}

}  // namespace

bool looks_like_gltf(Bytes bytes) {
  if (bytes.size() >= 4 && is_glb(bytes)) return true;
  const std::string start = to_utf8(bytes.first(std::min<std::size_t>(bytes.size(), 256)));
  const std::size_t first = start.find_first_not_of(" \t\r\n");
  return first != std::string::npos && start[first] == '{';
}

scene::Model read(Bytes bytes, Loading& loading) {
  File file(bytes, loading);
  for (const char* list : {"buffers", "images"}) {
    for (const Field item : file.gltf[list].items()) {
      if (!is_data_uri(item["uri"].text())) loading.sandbox.declare(item["uri"].text(), loading.folder());
    }
  }
  scene::Model model;
  for (const Field name : file.gltf["extensionsUsed"].items()) model.extensions.push_back(name.string());
  for (const Field& variant : file.gltf.extension("KHR_materials_variants")["variants"].items()) {
    model.variants.push_back(variant["name"].string());
  }
  read_nodes(file, model);
  read_meshes(file, instantiate(file, model), model);
  read_motion(file, model);
  return model;
}

}  // namespace sheer::models::gltf
