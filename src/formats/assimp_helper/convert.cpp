#include "formats/assimp_helper/convert.h"

#include <algorithm>
#include <cstring>
#include <glm/gtc/type_ptr.hpp>
#include <map>
#include <set>

#include "base/fail.h"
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

class Converter {
 public:
  explicit Converter(const aiScene& scene) : scene_(scene) {}

  Imported run(std::vector<std::string> warnings) && {
    out_.warnings = std::move(warnings);
    out_.may_reverse_opacity = true;
    for (const aiMaterial* material : items(scene_.mMaterials, scene_.mNumMaterials)) {
      out_.materials.push_back(convert_collada_material(*material, scene_));
    }
    for (const aiTexture* texture : items(scene_.mTextures, scene_.mNumTextures)) {
      // Collada embeds whole image files, which Assimp marks with a height of 0.
      const auto bytes =
          items(reinterpret_cast<const std::uint8_t*>(texture->pcData), texture->mHeight == 0 ? texture->mWidth : 0);
      out_.images.emplace_back(bytes.begin(), bytes.end());
    }
    for (const aiMesh* mesh : items(scene_.mMeshes, scene_.mNumMeshes)) {
      in_context(fmt::format("mesh {}", out_.meshes.size()), [&] {
        if (mesh->mMaterialIndex >= out_.materials.size()) fail("material {} is out of range", mesh->mMaterialIndex);
        out_.meshes.push_back(convert_mesh(*mesh));
        warn_if_rounded_away(*mesh, out_.warnings);
      });
    }
    add_nodes();
    for (const aiAnimation* animation : items(scene_.mAnimations, scene_.mNumAnimations)) add_animation(*animation);
    return std::move(out_);
  }

 private:
  std::size_t add_child(std::size_t parent, const aiNode& source) {
    out_.nodes[parent].children.push_back(out_.nodes.size());
    out_.nodes.emplace_back().name = source.mName.C_Str();
    return out_.nodes.size() - 1;
  }

  void add_nodes() {
    out_.nodes.emplace_back();
    std::vector<std::pair<const aiNode*, std::size_t>> placed;
    if (scene_.mRootNode != nullptr) placed.emplace_back(scene_.mRootNode, add_child(0, *scene_.mRootNode));
    for (std::size_t next = 0; next < placed.size(); ++next) {
      const auto [source, index] = placed[next];
      const glm::dmat4 matrix = to_matrix(source->mTransformation);
      out_.nodes[index].matrix = matrix;
      out_.nodes[index].transform = decompose(matrix);
      by_name_.try_emplace(source->mName.C_Str(), index);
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
    add_channel(node, Property::translation, 3, items(source.mPositionKeys, source.mNumPositionKeys), vector);
    add_channel(node, Property::rotation, 4, items(source.mRotationKeys, source.mNumRotationKeys), rotation);
    add_channel(node, Property::scale, 3, items(source.mScalingKeys, source.mNumScalingKeys), vector);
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
      if (const auto node = by_name_.find(channel->mName.C_Str()); node != by_name_.end())
        add_morph_channels(*channel, node->second);
    }
  }

  const aiScene& scene_;
  Imported out_;
  std::set<unsigned> seen_meshes_;
  std::map<std::string, std::size_t> by_name_;
  double ticks_per_second_ = 1;  // of the animation being added
};

}  // namespace

Imported convert_collada(const aiScene& scene, std::vector<std::string> warnings) {
  return Converter(scene).run(std::move(warnings));
}

}  // namespace sheer::assimp_helper
