#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "formats/models/model_loading.h"
#include "renderer/scene/model.h"
#include "renderer/scene/placeholder.h"

namespace sheer::models {

struct ImportedTexture {
  std::string reference;  // as the file has it; if empty, there is no texture
  std::string folder{};   // where to look for it, before the model's own

  struct Sampling {
    int embedded = -1;  // an index into `Imported::images`
    int uv_set = 0;
    glm::mat3x2 uv_transform{1.0F};
    Wrap wrap_u = Wrap::repeat, wrap_v = Wrap::repeat;
    bool nearest = false;
    int channel = -1;  // of a map of one number; by default its grey
  } sampling;
};

struct ImportedMaterial {
  enum Slot { kColor, kOpacity, kNormal, kBump, kEmissive, kRoughness, kMetallic, kOcclusion, kSheen, kSlots };

  /// What the colour map does to the colour.
  enum class MapRole { replaces, tints, covers, lies_over };  // the third ignores the map's alpha
  std::string name;
  struct Factors {
    glm::vec4 color{glm::vec3(scene::kPlaceholderGrey), 1};  // linear, as is `emissive`
    glm::vec3 emissive{0};
    float metallic = 0, roughness = 0.5F;
    float normal_scale = 1, sheen = 0, clearcoat = 0, clearcoat_roughness = 0, anisotropy = 0, anisotropy_radians = 0;
    float transmission = 0, ior = 1.5F;
    MapRole map_role = MapRole::replaces;
    bool unlit = false;
    bool outranks_vertex_colors = false;
  } factors;
  std::array<ImportedTexture, kSlots> textures;
};

/// The roughness whose highlight is as wide as Blinn and Phong's of that exponent. Matte if there is no highlight.
inline float roughness_of_phong(float exponent, glm::vec3 specular) {
  return exponent > 0 && specular != glm::vec3(0) ? std::pow(2 / (exponent + 2), 0.25F) : 0.7F;
}

/// What is drawn with one material and one topology.
struct ImportedPart {
  scene::Geometry geometry;
  std::size_t material = 0;
  bool single_sided = false;
  std::vector<bool>
      continues_face;  // for each triangle, whether it and the one before are of one polygon; may be short
  std::vector<scene::MorphTarget> targets;
  std::vector<std::vector<scene::Influences>> influence_sets;
};

struct ImportedMesh {
  std::string name;
  std::vector<ImportedPart> parts;
  std::vector<float> weights;
};

/// What the reader of a format other than glTF makes of a file, with every index checked. Images are not yet decoded.
struct Imported {
  std::string error;  // from a helper program, as are the warnings
  std::vector<std::string> warnings;
  bool may_reverse_opacity = false;  // as some exporters of the format do
  std::vector<scene::Node> nodes;    // the root first
  std::vector<ImportedMesh> meshes;
  std::vector<scene::Skin> skins;
  std::vector<scene::Animation> animations;
  std::vector<ImportedMaterial> materials;
  std::vector<std::vector<std::uint8_t>> images;

  /// Puts `mesh` under the root, with its vertices counted from `origin`.
  void add_mesh(ImportedMesh mesh, glm::dvec3 origin) {
    if (nodes.empty()) nodes.emplace_back();
    nodes[0].children.push_back(nodes.size());
    scene::Node& node = nodes.emplace_back();
    node.mesh = meshes.size();
    node.transform.translation = origin;
    meshes.push_back(std::move(mesh));
  }
};

/// Checks it against the limits, loads its textures, and makes its materials glTF's. Throws `Error`.
scene::Model to_model(Imported imported, Loading& loading);

}  // namespace sheer::models
