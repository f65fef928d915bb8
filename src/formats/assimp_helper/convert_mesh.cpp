#include <algorithm>
#include <numeric>

#include "base/color.h"
#include "base/fail.h"
#include "formats/assimp_helper/convert.h"
#include "formats/models/common/polygons.h"
#include "formats/models/model_checks.h"

namespace sheer::assimp_helper {
namespace {

std::vector<glm::vec3> vectors(const aiVector3D* first, std::size_t count) {
  std::vector<glm::vec3> result;
  result.reserve(first != nullptr ? count : 0);
  for (const aiVector3D& vector : items(first, count)) result.push_back(to_vector(vector));
  return result;
}

std::vector<glm::vec4> read_colors(const aiMesh& mesh) {
  // A set of colours that nobody painted is all black.
  const auto is_painted = [&](const aiColor4D* set) {
    return std::ranges::any_of(items(set, mesh.mNumVertices), [](const aiColor4D& c) { return c.r + c.g + c.b > 0; });
  };
  const auto* painted = std::ranges::find_if(mesh.mColors, is_painted);
  if (painted == std::end(mesh.mColors)) return {};
  std::vector<glm::vec4> colors;
  for (const aiColor4D& c : items(*painted, mesh.mNumVertices)) {
    colors.emplace_back(linear_from_srgb(c.r), linear_from_srgb(c.g), linear_from_srgb(c.b), c.a);
  }
  // Scanners write an alpha that they do not use as 0.
  if (std::ranges::all_of(colors, [](glm::vec4 color) { return color.a == 0; })) {
    for (glm::vec4& color : colors) color.a = 1;
  }
  return colors;
}

/// Assimp holds a target's values, not its offsets.
std::vector<glm::vec3> offsets(std::vector<glm::vec3> values, const std::vector<glm::vec3>& base) {
  if (values.size() != base.size()) return {};
  for (std::size_t i = 0; i < base.size(); ++i) values[i] -= base[i];
  zero_if_not_finite(values);
  return values;
}

/// Bone `i` is joint `i + 1`: joint 0 is the mesh's own node, for the vertices that no bone moves.
std::vector<std::vector<scene::Influences>> read_influences(const aiMesh& mesh) {
  constexpr std::size_t kMostPerVertex = 16;
  if (mesh.mNumBones >= UINT16_MAX) fail("it has {} bones, too many", mesh.mNumBones);
  std::vector<std::vector<scene::Influences>> sets;
  std::vector<std::uint8_t> counts(mesh.mNumBones > 0 ? mesh.mNumVertices : 0);
  std::uint16_t joint = 0;
  for (const aiBone* bone : items(mesh.mBones, mesh.mNumBones)) {
    ++joint;
    for (const aiVertexWeight& weight : items(bone->mWeights, bone->mNumWeights)) {
      if (weight.mVertexId >= counts.size())
        fail("a bone's vertex {} is out of range: there are {}", weight.mVertexId, counts.size());
      if (!(weight.mWeight > 0 && std::isfinite(weight.mWeight)) || counts[weight.mVertexId] == kMostPerVertex)
        continue;
      const std::size_t slot = counts[weight.mVertexId]++;
      if (slot / 4 == sets.size()) sets.emplace_back(counts.size());
      scene::Influences& influences = sets[slot / 4][weight.mVertexId];
      influences.joints[slot % 4] = joint;
      influences.weights[static_cast<int>(slot % 4)] = weight.mWeight;
    }
  }
  return sets;
}

/// With no indices yet.
ImportedPart read_vertices(const aiMesh& mesh) {
  ImportedPart part;
  part.material = mesh.mMaterialIndex;
  scene::Geometry& geometry = part.geometry;
  geometry.positions = vectors(mesh.mVertices, mesh.mNumVertices);
  geometry.normals = vectors(mesh.mNormals, mesh.mNumVertices);
  geometry.uvs.resize(std::max(mesh.GetNumUVChannels(), 1U));
  for (std::size_t set = 0; set < geometry.uvs.size(); ++set) {
    for (const aiVector3D& uv : items(mesh.mTextureCoords[set], mesh.mNumVertices))
      geometry.uvs[set].emplace_back(uv.x, 1 - uv.y);
  }
  geometry.colors = read_colors(mesh);
  for (const aiAnimMesh* source : items(mesh.mAnimMeshes, mesh.mNumAnimMeshes)) {
    scene::MorphTarget& target = part.targets.emplace_back();
    target.positions = offsets(vectors(source->mVertices, source->mNumVertices), geometry.positions);
    target.normals = offsets(vectors(source->mNormals, source->mNumVertices), geometry.normals);
  }
  part.influence_sets = read_influences(mesh);
  return part;
}

}  // namespace

void warn_if_rounded_away(const aiMesh& mesh, std::vector<std::string>& warnings) {
  glm::vec3 lower(HUGE_VALF), upper(-HUGE_VALF);
  for (const aiVector3D& vertex : items(mesh.mVertices, mesh.mNumVertices))
    lower = glm::min(lower, to_vector(vertex)), upper = glm::max(upper, to_vector(vertex));
  if (glm::length(lower) > 1e5F && glm::length(lower) > 0x1p15F * glm::distance(lower, upper))
    warnings.emplace_back("a mesh lies so far from its origin that Assimp's floats lose its detail");
}

ImportedMesh convert_mesh(const aiMesh& mesh) {
  constexpr std::array kTopologies{scene::Topology::points, scene::Topology::lines, scene::Topology::triangles};
  const std::size_t vertex_count = items(mesh.mVertices, mesh.mNumVertices).size();
  std::array<std::vector<std::uint32_t>, 3> indices;  // by the corners of a face, less one
  for (const aiFace& face : items(mesh.mFaces, mesh.mNumFaces)) {
    for (const unsigned index : items(face.mIndices, face.mNumIndices)) {
      if (index >= vertex_count) fail("index {} is out of range: there are {} vertices", index, vertex_count);
      indices[std::min(face.mNumIndices, 3U) - 1].push_back(index);
    }
  }
  if (items(mesh.mFaces, mesh.mNumFaces).empty()) {  // a point cloud
    indices[0].resize(vertex_count);
    std::iota(indices[0].begin(), indices[0].end(), 0);
  }

  ImportedMesh result;
  result.name = mesh.mName.C_Str();
  for (std::size_t i = 0; i < indices.size(); ++i) {
    if (indices[i].empty()) continue;
    ImportedPart& part = result.parts.emplace_back(read_vertices(mesh));
    part.geometry.topology = kTopologies[i];
    if (part.geometry.topology != scene::Topology::triangles) {
      part.geometry.indices = std::move(indices[i]);
      continue;
    }
    models::Triangulator triangulator;
    for (const aiFace& face : items(mesh.mFaces, mesh.mNumFaces))
      triangulator.add_face(items(face.mIndices, face.mNumIndices), part);
  }
  for (const aiAnimMesh* target : items(mesh.mAnimMeshes, mesh.mNumAnimMeshes))
    result.weights.push_back(target->mWeight);
  zero_if_not_finite(result.weights);
  return result;
}

}  // namespace sheer::assimp_helper
