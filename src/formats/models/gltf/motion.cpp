#include "formats/models/gltf/file.h"

#include <algorithm>

#include "base/fail.h"
#include "formats/models/gltf/pointers.h"

namespace sheer::models::gltf {
namespace {

using Property = scene::AnimationChannel::Property;
using Interpolation = scene::AnimationChannel::Interpolation;

scene::Skin read_skin(File& file, Field source) {
  const std::vector<std::size_t> joints = source["joints"].indices();
  std::vector<glm::mat4> matrices(joints.size(), glm::mat4(1));
  if (const auto accessor = source["inverseBindMatrices"].index()) {
    matrices = file.accessors[*accessor].expect(16).floats<glm::mat4>({matrices.size()});
    zero_if_not_finite(matrices);
  }
  scene::Skin skin;
  for (std::size_t i = 0; i < matrices.size(); ++i) {
    skin.joints.push_back({joints[i], glm::dmat4(matrices[i])});
  }
  return skin;
}

/// How many joints a skin must have for this mesh.
std::size_t joints_needed(const scene::ModelMesh& mesh) {
  std::size_t needed = 0;
  for (const scene::Primitive& primitive : mesh.primitives) {
    for (const std::vector<scene::Influences>& set : primitive.influence_sets) {
      for (const scene::Influences& influences : set)
        needed = std::max<std::size_t>(needed, std::ranges::max(influences.joints) + 1);
    }
  }
  return needed;
}

void check_skinned_nodes(File& file, const scene::Model& model) {
  std::vector<std::size_t> needed;
  needed.reserve(model.meshes.size());
  for (const scene::ModelMesh& mesh : model.meshes) needed.push_back(joints_needed(mesh));
  for (std::size_t i = 0; i < model.nodes.size(); ++i) {
    const scene::Node& node = model.nodes[i];
    if (!node.mesh || !node.skin) continue;
    const std::size_t joints = model.skins[*node.skin].joints.size();
    file.budget.add_values(static_cast<double>(joints));
    if (needed[*node.mesh] > joints) {
      fail("nodes[{}]: joint {} of its mesh is out of range: skins[{}] has {}", i, needed[*node.mesh] - 1, *node.skin,
           joints);
    }
  }
}

std::optional<Property> property_of(std::string_view path) {
  if (path == "translation") return Property::translation;
  if (path == "rotation") return Property::rotation;
  if (path == "scale") return Property::scale;
  if (path == "weights") return Property::weights;
  if (path == "extensions/KHR_node_visibility/visible") return Property::visibility;
  return {};
}

/// All the components of all the elements, in a row.
std::vector<float> read_numbers(File& file, const Accessor& accessor) {
  file.budget.add_values(static_cast<double>(accessor.count()));
  const auto flat = [&](auto kind) {
    const auto values = accessor.floats<decltype(kind)>(accessor.all());
    const auto* first = reinterpret_cast<const float*>(values.data());
    return std::vector<float>(first, first + values.size() * accessor.components);
  };
  std::vector<float> numbers = accessor.components == 1   ? flat(0.0F)
                               : accessor.components == 2 ? flat(glm::vec2())
                               : accessor.components == 3 ? flat(glm::vec3())
                                                          : flat(glm::vec4());
  zero_if_not_finite(numbers);
  return numbers;
}

scene::AnimationChannel read_keys(File& file, Field sampler, Property property, int components) {
  scene::AnimationChannel channel;
  channel.property = property;
  channel.interpolation = sampler["interpolation"].text() == "STEP"          ? Interpolation::step
                          : sampler["interpolation"].text() == "CUBICSPLINE" ? Interpolation::cubic_spline
                                                                             : Interpolation::linear;
  channel.times = read_numbers(file, file.accessors[sampler["input"].whole()].expect(1));
  // Exporters' rounding can put a key just before the one that it follows.
  for (std::size_t i = 1; i < channel.times.size(); ++i)
    channel.times[i] = std::max(channel.times[i], channel.times[i - 1]);

  channel.values = read_numbers(file, file.accessors[sampler["output"].whole()].expect(components));
  if (channel.times.empty()) return channel;
  const std::size_t values = channel.times.size() * (channel.interpolation == Interpolation::cubic_spline ? 3 : 1);
  channel.width = property == Property::weights ? std::max<std::size_t>(channel.values.size() / values, 1) : components;
  if (channel.values.size() < values * channel.width) {
    fail("accessors[{}] has {} values, too few for {} keys", sampler["output"].whole(),
         channel.values.size() / components, channel.times.size());
  }
  return channel;
}

scene::Animation read_animation(File& file, Field source) {
  scene::Animation animation;
  animation.name = source["name"].string();
  for (const Field entry : source["channels"].items()) {
    std::optional<Property> property = property_of(entry["target"]["path"].text());
    std::optional<std::size_t> node = entry["target"]["node"].index();
    const std::string pointer(
        uses_pointers(file.gltf) ? entry["target"].extension("KHR_animation_pointer")["pointer"].text() : "");
    const std::size_t pointed = width_at(file.gltf, pointer);
    if (pointed > 0) property = Property::pointer, node = 0;
    if (pointer.starts_with("/nodes/")) {
      char* end = nullptr;
      node = std::strtoul(pointer.c_str() + std::size("/nodes"), &end, 10);
      if (*node >= file.gltf["nodes"].size() || *end != '/') fail("the pointer {:.100} leads nowhere", pointer);
      property = property_of(end + 1);
    }
    const std::size_t sampler = entry["sampler"].whole();
    if (!property || !node) continue;  // to something that is not drawn
    const int components = pointed > 0                      ? static_cast<int>(pointed)
                           : property == Property::rotation ? 4
                           : property == Property::translation || property == Property::scale ? 3
                                                                                              : 1;
    if (sampler >= source["samplers"].size()) {
      fail("sampler {} is out of range: there are {}", sampler, source["samplers"].size());
    }
    scene::AnimationChannel channel = in_context(fmt::format("samplers[{}]", sampler), [&] {
      return read_keys(file, source["samplers"].at(sampler), *property, components);
    });
    if (channel.times.empty()) continue;
    channel.node = *node;
    channel.pointer = pointer;
    animation.seconds = std::max<double>(animation.seconds, channel.times.back());
    animation.channels.push_back(std::move(channel));
  }
  return animation;
}

}  // namespace

void read_motion(File& file, scene::Model& model) {
  for (const Field skin : file.gltf["skins"].items()) {
    model.skins.push_back(
        in_context(fmt::format("skins[{}]", model.skins.size()), [&] { return read_skin(file, skin); }));
  }
  check_skinned_nodes(file, model);
  for (const Field animation : file.gltf["animations"].items()) {
    const std::string place = fmt::format("animations[{}]", model.animations.size());
    model.animations.push_back(in_context(place, [&] { return read_animation(file, animation); }));
  }
}

}  // namespace sheer::models::gltf
