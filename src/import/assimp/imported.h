#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "import/model_loading.h"
#include "scene/model.h"

namespace sheer::importing::assimp {

struct ImportedTexture {
  std::string reference;  // as the file has it; if empty, there is no texture
  struct Sampling {
    int embedded = -1;  // an index into `Imported::images`
    int uv_set = 0;
    glm::mat3x2 uv_transform{1.0F};
    Wrap wrap_u = Wrap::repeat, wrap_v = Wrap::repeat;
  } sampling;
};

struct ImportedMaterial {
  enum Slot { kColor, kOpacity, kNormal, kBump, kEmissive, kSlots };
  std::string name;
  struct Factors {
    glm::vec4 color{1};  // linear, as is `emissive`
    glm::vec3 emissive{0};
    float metallic = 0, roughness = 0.5F;
  } factors;
  std::array<ImportedTexture, kSlots> textures;
};

/// What is drawn with one material and one topology.
struct ImportedPart {
  scene::Geometry geometry;
  std::size_t material = 0;
  std::vector<scene::MorphTarget> targets;
  std::vector<std::vector<scene::Influences>> influence_sets;
};

struct ImportedMesh {
  std::string name;
  std::vector<ImportedPart> parts;
  std::vector<float> weights;
};

/// What Assimp made of a file, in the project's own types, with every index checked. Images are not yet decoded.
struct Imported {
  std::string error;                    // if not empty, only `references` is filled in
  std::vector<std::string> references;  // the other files that Assimp asked for
  std::vector<scene::Node> nodes;       // the root first
  std::vector<ImportedMesh> meshes;
  std::vector<scene::Skin> skins;
  std::vector<scene::Animation> animations;
  std::vector<ImportedMaterial> materials;
  std::vector<std::vector<std::uint8_t>> images;
};

/// To pass from the process that runs Assimp to its parent, and for nothing else: the layout is that of memory.
std::vector<std::uint8_t> pack(Imported imported);
Imported unpack(Bytes bytes);

}  // namespace sheer::importing::assimp
