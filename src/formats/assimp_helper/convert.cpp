#include "formats/assimp_helper/convert.h"

#include <algorithm>
#include <cstring>
#include <glm/gtc/type_ptr.hpp>
#include <map>
#include <set>

#include "base/fail.h"
#include "base/text.h"
#include "formats/models/common/polygons.h"
#include "formats/models/model_checks.h"

namespace sheer::assimp_helper {
namespace {

using Property = scene::AnimationChannel::Property;

glm::dmat4 to_matrix(const aiMatrix4x4& rows) {
  glm::mat4 transposed;
  std::memcpy(glm::value_ptr(transposed), &rows, sizeof transposed);
  zero_if_not_finite(glm::value_ptr(transposed), 16);
  return {glm::dmat4x3(glm::transpose(transposed))};
}

/// For the properties that an animation leaves alone. Shear is lost.
scene::Transform decompose(const glm::dmat4& matrix) {
  scene::Transform transform;
  transform.translation = matrix[3];
  glm::dmat3 rotation(matrix);
  const double determinant = glm::determinant(rotation);
  for (int axis = 0; axis < 3; ++axis) {
    transform.scale[axis] = std::copysign(glm::length(rotation[axis]), determinant);
    if (determinant != 0) rotation[axis] /= transform.scale[axis];
  }
  if (determinant != 0) transform.rotation = glm::normalize(glm::quat_cast(rotation));
  return transform;
}

double metadata_number(const aiMetadata* metadata, std::string_view key, double fallback) {
  for (unsigned i = 0; metadata != nullptr && i < metadata->mNumProperties; ++i) {
    const aiMetadataEntry& entry = metadata->mValues[i];
    if (metadata->mKeys[i].C_Str() != key) continue;
    if (entry.mType == AI_INT32) return *static_cast<const std::int32_t*>(entry.mData);
    if (entry.mType == AI_FLOAT) return *static_cast<const float*>(entry.mData);
    if (entry.mType == AI_BOOL) return *static_cast<const bool*>(entry.mData) ? 1 : 0;
  }
  return fallback;
}

/// Assimp gives each of an FBX node's pivots and rotations a node of its own, named after it and with this mark.
constexpr std::string_view kPivotMark = "_$AssimpFbx$_";

std::string own_name(const std::string& name) { return name.substr(0, name.find(kPivotMark)); }

/// An FBX says which of its axes are right, up and front. Assimp turns a Collada file itself.
glm::dmat4 gltf_axes_from_fbx(const aiScene& scene) {
  glm::dmat3 matrix(0);
  int row = 0;
  for (const std::string name : {"CoordAxis", "UpAxis", "FrontAxis"}) {
    const double axis = metadata_number(scene.mMetaData, name, row);
    matrix[axis >= 2 ? 2 : axis >= 1 ? 1 : 0][row] = metadata_number(scene.mMetaData, name + "Sign", 1) < 0 ? -1 : 1;
    ++row;
  }
  return glm::determinant(matrix) != 0 ? glm::dmat4(matrix) : glm::dmat4(1);
}

bool is_rounded_away(const aiMesh& mesh) {
  glm::vec3 lower(HUGE_VALF), upper(-HUGE_VALF);
  for (const aiVector3D& vertex : items(mesh.mVertices, mesh.mNumVertices))
    lower = glm::min(lower, to_vector(vertex)), upper = glm::max(upper, to_vector(vertex));
  return glm::length(lower) > 1e5F && glm::length(lower) > 0x1p15F * glm::distance(lower, upper);
}

class Converter {
 public:
  Converter(const aiScene& scene, Format format, const FbxFacts& facts)
      : scene_(scene), format_(format), facts_(facts) {}

  Imported run() && {
    out_.may_reverse_opacity = true;
    for (const aiMaterial* material : items(scene_.mMaterials, scene_.mNumMaterials)) {
      out_.materials.push_back(convert_material(*material, scene_, format_));
    }
    for (const aiTexture* texture : items(scene_.mTextures, scene_.mNumTextures)) {
      // These formats embed whole image files, which Assimp marks with a height of 0.
      const auto bytes =
          items(reinterpret_cast<const std::uint8_t*>(texture->pcData), texture->mHeight == 0 ? texture->mWidth : 0);
      out_.images.emplace_back(bytes.begin(), bytes.end());
    }
    for (const aiMesh* mesh : items(scene_.mMeshes, scene_.mNumMeshes)) {
      in_context(fmt::format("mesh {}", out_.meshes.size()), [&] {
        if (mesh->mMaterialIndex >= out_.materials.size()) fail("material {} is out of range", mesh->mMaterialIndex);
        out_.meshes.push_back(convert_mesh(*mesh, format_, facts_));
        if (out_.warnings.empty() && is_rounded_away(*mesh))
          out_.warnings.emplace_back("a mesh lies so far from its origin that Assimp's floats lose its detail");
      });
    }
    add_nodes();
    for (scene::Node& node : out_.nodes) hide_coarser_levels(node);
    for (const aiAnimation* animation : items(scene_.mAnimations, scene_.mNumAnimations)) add_animation(*animation);
    return std::move(out_);
  }

 private:
  std::size_t add_child(std::size_t parent, const aiNode& source) {
    out_.nodes[parent].children.push_back(out_.nodes.size());
    parents_.resize(out_.nodes.size() + 1, parent);
    out_.nodes.emplace_back().name = source.mName.C_Str();
    return out_.nodes.size() - 1;
  }

  void add_nodes() {
    out_.nodes.emplace_back().matrix = format_ == Format::fbx ? gltf_axes_from_fbx(scene_) : glm::dmat4(1);
    std::vector<std::pair<const aiNode*, std::size_t>> placed;
    if (scene_.mRootNode != nullptr) placed.emplace_back(scene_.mRootNode, add_child(0, *scene_.mRootNode));
    for (std::size_t next = 0; next < placed.size(); ++next) {
      const auto [source, index] = placed[next];
      const glm::dmat4 matrix = to_matrix(source->mTransformation);
      out_.nodes[index].matrix = matrix;
      out_.nodes[index].transform = decompose(matrix);
      by_name_.try_emplace(source->mName.C_Str(), index);
      out_.nodes[index].visible = metadata_number(source->mMetaData, "Visibility", 1) != 0 &&
                                  metadata_number(source->mMetaData, "Show", 1) != 0;
      for (const aiNode* child : items(source->mChildren, source->mNumChildren))
        placed.emplace_back(child, add_child(index, *child));
    }
    // Each mesh has bones of its own, and so gets a node of its own.
    for (const auto& [source, index] : placed) {
      std::vector<ImportedMesh*> unseen;
      for (const unsigned mesh : items(source->mMeshes, source->mNumMeshes)) {
        if (mesh >= out_.meshes.size()) fail("mesh {} is out of range: there are {}", mesh, out_.meshes.size());
        const std::size_t holder = add_child(index, *source);
        out_.nodes[holder].mesh = mesh;
        if (seen_meshes_.insert(mesh).second) unseen.push_back(&out_.meshes[mesh]);
        if (scene_.mMeshes[mesh]->mNumBones > 0) add_skin(*scene_.mMeshes[mesh], holder);
      }
      models::separate_back_to_back_faces(unseen);
    }
  }

  /// Of a group of levels of detail, the first is the finest. Engines also know them by their names.
  void hide_coarser_levels(const scene::Node& node) {
    std::set<std::string> names;
    for (const std::size_t child : node.children) names.insert(ascii_lower(own_name(out_.nodes[child].name)));
    bool is_first = true;
    for (const std::size_t child : node.children) {
      scene::Node& level = out_.nodes[child];
      if (level.mesh || format_ != Format::fbx) continue;
      const std::string name = ascii_lower(own_name(level.name));
      const std::size_t mark = name.rfind("_lod");
      const bool is_numbered =
          mark != std::string::npos && mark + 5 == name.size() && names.contains(name.substr(0, mark) + "_lod0");
      if (is_numbered ? name.back() != '0' : facts_.lod_groups.contains(node.name) && !is_first) level.visible = false;
      is_first = false;
    }
  }

  /// Where an FBX node has a pre-rotation or a post-rotation and no pivot, Assimp spreads its rest pose over a chain of
  /// nodes, yet animates the last with the whole transform. So the others must stand still.
  void cancel_pivot_chain(std::size_t node, std::size_t first_channel) {
    std::vector<scene::AnimationChannel>& channels = out_.animations.back().channels;
    const std::size_t end = channels.size();
    const std::string prefix = out_.nodes[node].name + std::string(kPivotMark);
    for (std::size_t link = parents_[node]; out_.nodes[link].name.starts_with(prefix); link = parents_[link]) {
      using enum scene::AnimationChannel::Interpolation;
      channels.push_back({link, Property::translation, step, 3, {0}, {0, 0, 0}});
      channels.push_back({link, Property::rotation, step, 4, {0}, {0, 0, 0, 1}});
      channels.push_back({link, Property::scale, step, 3, {0}, {1, 1, 1}});
      if (!out_.nodes[link].name.ends_with("PostRotation")) continue;
      // The keys hold the post-rotation, where its inverse belongs.
      const glm::quat inverse(out_.nodes[link].transform.rotation);
      for (std::size_t c = first_channel; c < end; ++c) {
        std::vector<float>& keys = channels[c].values;
        for (std::size_t i = 0; channels[c].property == Property::rotation && i < keys.size(); i += 4) {
          const glm::quat right = glm::quat(keys[i + 3], keys[i], keys[i + 1], keys[i + 2]) * inverse * inverse;
          std::ranges::copy(std::array{right.x, right.y, right.z, right.w}, &keys[i]);
        }
      }
    }
  }

  void add_skin(const aiMesh& mesh, std::size_t holder) {
    out_.nodes[holder].skin = out_.skins.size();
    std::vector<scene::Joint>& joints = out_.skins.emplace_back().joints;
    joints.push_back({holder});
    for (const aiBone* bone : items(mesh.mBones, mesh.mNumBones)) {
      const auto node = by_name_.find(bone->mName.C_Str());
      joints.push_back(node != by_name_.end() ? scene::Joint{node->second, to_matrix(bone->mOffsetMatrix)}
                                              : scene::Joint{holder});
    }
  }

  /// `write(key, values)` appends the `width` numbers of one key.
  template <class Key, class Write>
  void add_channel(std::size_t node, Property property, std::size_t width, std::span<Key> keys, const Write& write) {
    if (keys.empty() || width == 0) return;
    scene::Animation& animation = out_.animations.back();
    scene::AnimationChannel& channel = animation.channels.emplace_back();
    channel.node = node;
    channel.property = property;
    channel.width = width;
    for (const Key& key : keys) {
      const auto seconds = static_cast<float>(key.mTime / ticks_per_second_);
      const float earliest = channel.times.empty() ? -1e30F : channel.times.back();
      channel.times.push_back(std::max(earliest, std::isfinite(seconds) ? seconds : 0));
      write(key, channel.values);
    }
    zero_if_not_finite(channel.values);
    animation.seconds = std::max<double>(animation.seconds, channel.times.back());
  }

  void add_node_channels(const aiNodeAnim& source, std::size_t node) {
    const auto vector = [](const aiVectorKey& key, std::vector<float>& values) {
      values.insert(values.end(), {key.mValue.x, key.mValue.y, key.mValue.z});
    };
    const auto rotation = [](const aiQuatKey& key, std::vector<float>& values) {
      values.insert(values.end(), {key.mValue.x, key.mValue.y, key.mValue.z, key.mValue.w});
    };
    const std::size_t first_channel = out_.animations.back().channels.size();
    add_channel(node, Property::translation, 3, items(source.mPositionKeys, source.mNumPositionKeys), vector);
    add_channel(node, Property::rotation, 4, items(source.mRotationKeys, source.mNumRotationKeys), rotation);
    add_channel(node, Property::scale, 3, items(source.mScalingKeys, source.mNumScalingKeys), vector);
    cancel_pivot_chain(node, first_channel);
  }

  void add_morph_channels(const aiMeshMorphAnim& source, std::size_t node) {
    for (const std::size_t holder : out_.nodes[node].children) {
      const std::optional<std::size_t>& mesh = out_.nodes[holder].mesh;
      const std::size_t width = mesh ? out_.meshes[*mesh].weights.size() : 0;
      add_channel(holder, Property::weights, width, items(source.mKeys, source.mNumKeys),
                  [&](const aiMeshMorphKey& key, std::vector<float>& values) {
                    const std::size_t first = values.size();
                    values.resize(first + width);
                    for (unsigned i = 0; i < key.mNumValuesAndWeights; ++i) {
                      if (key.mValues[i] < width) values[first + key.mValues[i]] = static_cast<float>(key.mWeights[i]);
                    }
                  });
    }
  }

  void add_animation(const aiAnimation& source) {
    constexpr double kAssimpsDefaultRate = 25;
    ticks_per_second_ = source.mTicksPerSecond > 0 ? source.mTicksPerSecond : kAssimpsDefaultRate;
    out_.animations.emplace_back().name = source.mName.C_Str();
    for (const aiNodeAnim* channel : items(source.mChannels, source.mNumChannels)) {
      if (const auto node = by_name_.find(channel->mNodeName.C_Str()); node != by_name_.end())
        add_node_channels(*channel, node->second);
    }
    for (const aiMeshMorphAnim* channel : items(source.mMorphMeshChannels, source.mNumMorphMeshChannels)) {
      const std::string name = channel->mName.C_Str();  // an FBX's is the node's, a star, and a number
      if (const auto node = by_name_.find(name.substr(0, name.rfind('*'))); node != by_name_.end())
        add_morph_channels(*channel, node->second);
    }
  }

  const aiScene& scene_;
  Format format_;
  const FbxFacts& facts_;
  Imported out_;
  std::vector<std::size_t> parents_;
  std::set<unsigned> seen_meshes_;
  std::map<std::string, std::size_t> by_name_;
  double ticks_per_second_ = 1;  // of the animation being added
};

}  // namespace

Imported convert(const aiScene& scene, Format format, const FbxFacts& facts) {
  return Converter(scene, format, facts).run();
}

}  // namespace sheer::assimp_helper
