#include "formats/assimp_helper/fbx/meshes.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <set>

#include "base/fail.h"
#include "formats/assimp_helper/convert.h"
#include "formats/assimp_helper/import.h"
#include "formats/models/common/polygons.h"
#include "formats/models/common/vertices.h"

namespace sheer::assimp_helper::fbx {
namespace {

std::vector<Shape> shapes_of(const Object& geometry) {
  std::vector<Shape> shapes;
  for (const Object* deformer : geometry.sources_of("Deformer", "BlendShape")) {
    for (const Object* channel : deformer->sources_of("Deformer", "BlendShapeChannel")) {
      const std::vector<const Object*> steps = channel->sources_of("Geometry", "Shape");
      std::vector<double> full = (*channel->record)["FullWeights"].numbers();
      if (full.size() != steps.size() || steps.size() == 1 || !std::isfinite(std::reduce(full.begin(), full.end()))) {
        full.resize(steps.size());
        for (std::size_t i = 0; i < full.size(); ++i) full[i] = 100.0 * (i + 1) / full.size();
      }
      std::set<double> stops(full.begin(), full.end());
      stops.insert(0);
      for (std::size_t i = 0; i < steps.size(); ++i)
        shapes.push_back({channel, steps[i], full[i], {stops.begin(), stops.end()}});
    }
  }
  return shapes;
}

/// Assimp gives up a whole mesh for one layer that it cannot read.
Record without_unused_layers(Record geometry) {
  constexpr std::string_view kUsed[] = {"LayerElementNormal", "LayerElementUV", "LayerElementColor",
                                        "LayerElementMaterial"};
  std::erase_if(geometry.children, [&](const Record& layer) {
    const bool is_whole =
        !layer["MappingInformationType"].values.empty() && !layer["ReferenceInformationType"].values.empty();
    return layer.name.starts_with("LayerElement") && !(is_whole && std::ranges::count(kUsed, layer.name) > 0);
  });
  return geometry;
}

/// A file in which each geometry has one node, and nothing moves. Its nodes, materials, bones and shapes have numbers
/// for names, so that they can be told apart in what Assimp makes of it.
class BareFile {
 public:
  explicit BareFile(bool binary) : writer_(binary) {}

  void add_geometry(std::size_t number, const Object& geometry, Mesh& mesh, std::size_t material_count) {
    const std::int64_t node = add({"Model"}, number, "Mesh", 0);
    Record polygons = without_unused_layers(*geometry.record);
    mesh.origin = move_near_origin(polygons);
    const std::int64_t own = add(std::move(polygons), number, geometry.subtype, node);
    for (std::size_t i = 0; i < material_count; ++i) add({"Material"}, i, "", node);

    const std::int64_t skin = mesh.clusters.empty() ? 0 : add({"Deformer"}, 0, "Skin", own);
    for (std::size_t i = 0; i < mesh.clusters.size(); ++i)
      add({"Model"}, i, "LimbNode", add(*mesh.clusters[i]->record, i, "Cluster", skin));

    const std::int64_t shapes = mesh.shapes.empty() ? 0 : add({"Deformer"}, 0, "BlendShape", own);
    for (std::size_t i = 0; i < mesh.shapes.size(); ++i)
      add(record_of(mesh.shapes[i]), i, "Shape", add({"Deformer"}, i, "BlendShapeChannel", shapes));
  }

  std::string write() && {
    const Record header{"FBXHeaderExtension", {}, {{"FBXVersion", {writer_.integer(7400)}}}};
    const Record settings{"GlobalSettings", {}, {{"Properties70", {}, {version()}}}};
    return writer_.write({{}, {}, {header, settings, std::move(objects_), std::move(connections_)}});
  }

 private:
  Record version() { return {"Version", {writer_.integer(100)}}; }

  /// Assimp reads floats, which lose the shape of a mesh in map coordinates. Returns what it took off the positions.
  glm::dvec3 move_near_origin(Record& geometry) {
    const auto vertices = std::ranges::find(geometry.children, "Vertices", &Record::name);
    if (vertices == geometry.children.end()) return glm::dvec3(0);
    std::vector<double> numbers = vertices->numbers();
    std::vector<glm::dvec3> positions;
    for (std::size_t i = 0; i + 2 < numbers.size(); i += 3)
      positions.emplace_back(numbers[i], numbers[i + 1], numbers[i + 2]);
    const glm::dvec3 origin = models::origin_for(positions);
    if (origin == glm::dvec3(0)) return origin;
    for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] -= origin[static_cast<int>(i % 3)];
    *vertices = writer_.array("Vertices", numbers);
    return origin;
  }

  Record record_of(const Shape& shape) {
    const Record& own = *shape.geometry->record;
    if (own["Indexes"].values.empty()) return own;
    std::vector<double> offsets = own["Vertices"].numbers();
    // Where others give a number for each shape, Blender gives the weight of each vertex in the shape's vertex group.
    const std::vector<double> percents = (*shape.channel->record)["FullWeights"].numbers();
    if (shape.stops.size() == 2 && 3 * percents.size() == offsets.size()) {
      for (std::size_t i = 0; i < offsets.size(); ++i) offsets[i] *= percents[i / 3] / 100;
    }
    // Assimp needs normals, which the format leaves open.
    const Record normals =
        own["Normals"].values.empty() ? writer_.array("Normals", std::vector(offsets.size(), 0.0)) : own["Normals"];
    return {own.name, {}, {own["Indexes"], writer_.array("Vertices", offsets), normals}};
  }

  std::int64_t add(Record record, std::size_t number, std::string_view subtype, std::int64_t parent) {
    const std::int64_t id = std::ssize(objects_.children) + 1;
    record.values = {writer_.id(id), writer_.text(fmt::format("{}::{}", record.name, number)), writer_.text(subtype)};
    if (record.children.empty()) record.children.push_back(version());
    objects_.children.push_back(std::move(record));
    connections_.children.push_back({"C", {writer_.text("OO"), writer_.id(id), writer_.id(parent)}});
    return id;
  }

  RecordWriter writer_;
  Record objects_{"Objects"}, connections_{"Connections"};
};

/// The number that `BareFile` gave as a name, to which Assimp may have added a prefix. 0 if there is none.
std::size_t number_in(std::string_view name) {
  return std::strtoul(std::string(name.substr(name.find_last_not_of("0123456789") + 1)).c_str(), nullptr, 10);
}

/// Assimp makes a mesh for each material, with its own lists of bones and shapes.
void add_parts(const aiMesh& source, const aiScene& scene, Mesh& whole) {
  const auto bones = items(source.mBones, source.mNumBones);
  const auto shapes = items(source.mAnimMeshes, source.mNumAnimMeshes);
  for (ImportedPart& part : convert_mesh(source).parts) {
    part.material =
        part.material < scene.mNumMaterials ? number_in(material_name(*scene.mMaterials[part.material])) : 0;
    for (std::vector<scene::Influences>& set : part.influence_sets) {
      for (scene::Influences& influences : set) {
        for (std::uint16_t& joint : influences.joints) {
          if (joint > 0) joint = std::min(number_in(bones[joint - 1]->mName.C_Str()) + 1, whole.clusters.size());
        }
      }
    }
    std::vector<scene::MorphTarget> targets(whole.shapes.size());
    for (std::size_t i = 0; i < shapes.size(); ++i) {
      if (const std::size_t number = number_in(shapes[i]->mName.C_Str()); number < targets.size())
        targets[number] = std::move(part.targets[i]);
    }
    part.targets = std::move(targets);
    whole.mesh.parts.push_back(std::move(part));
  }
}

}  // namespace

float Shape::weight_at(double percent) const {
  if (stops.size() < 2) return 0;
  const auto above = std::upper_bound(stops.begin() + 1, stops.end() - 1, percent);
  const double share = (percent - above[-1]) / (*above - above[-1]);
  return static_cast<float>(full == *above ? share : full == above[-1] ? 1 - share : 0);
}

std::map<const Object*, Mesh> read_meshes(const Document& document, bool binary, std::vector<std::string>& warnings) {
  std::map<const Object*, Mesh> meshes;
  std::vector<const Object*> geometries;
  BareFile bare(binary);
  for (const Object* geometry : document.objects) {
    if (geometry->type != "Geometry" || (geometry->subtype != "Mesh" && geometry->subtype != "Line")) continue;
    std::size_t material_count = 0;
    for (const auto& [node, property] : geometry->destinations)
      material_count = std::max({material_count, node->sources_of("Material").size(), std::size_t{1}});
    if (material_count == 0) continue;

    Mesh& mesh = meshes[geometry];
    const std::vector<const Object*> skins = geometry->sources_of("Deformer", "Skin");
    if (!skins.empty()) mesh.clusters = skins[0]->sources_of("Deformer", "Cluster");
    if (mesh.clusters.size() >= UINT16_MAX) fail("a mesh has {} bones, too many", mesh.clusters.size());
    mesh.shapes = shapes_of(*geometry);
    for (const Record& layer : geometry->record->children) {
      if (layer.name == "LayerElementUV") mesh.uv_sets.push_back(layer["Name"].value().text());
    }
    if (mesh.uv_sets.size() == 1) mesh.uv_sets.clear();
    bare.add_geometry(geometries.size(), *geometry, mesh, material_count);
    geometries.push_back(geometry);
  }
  if (geometries.empty()) return meshes;

  const aiScene& scene = import_with_assimp("model.fbx", std::move(bare).write());
  for (const aiNode* node : items(scene.mRootNode->mChildren, scene.mRootNode->mNumChildren)) {
    const Object* geometry = geometries.at(number_in(node->mName.C_Str()));
    Mesh& mesh = meshes[geometry];
    for (const unsigned index : items(node->mMeshes, node->mNumMeshes)) add_parts(*scene.mMeshes[index], scene, mesh);
    models::separate_back_to_back_faces(std::array{&mesh.mesh});
    // Assimp passes over a geometry that it cannot read.
    if (mesh.mesh.parts.empty() && !(*geometry->record)["PolygonVertexIndex"].numbers().empty())
      warnings.push_back(
          fmt::format("the mesh of \"{:.100}\" is damaged, and is left out", geometry->destinations[0].object->name));
  }
  return meshes;
}

}  // namespace sheer::assimp_helper::fbx
