#include "formats/models/three_mf/layers.h"

#include "base/color.h"
#include "base/fail.h"

namespace sheer::models::three_mf {
namespace {

template <class Item>
const Item& item_of(const std::vector<Item>& items, Id group, Id index) {
  if (index >= items.size()) fail("property {} of group {} is out of range: there are {}", index, group, items.size());
  return items[index];
}

template <class Resource>
const Resource& resource_of(const std::map<Id, Resource>& resources, Id id) {
  const auto found = resources.find(id);
  if (found == resources.end()) fail("there is no resource {} of the kind that is needed", id);
  return found->second;
}

Layer layer_of(const Part& part, Id id, const std::array<Id, 3>& indices) {
  const PropertyGroup& group = resource_of(part.groups, id);
  Layer layer{.is_material = group.is_material};
  if (group.texture != kNoId) layer.texture = &resource_of(part.textures, group.texture);
  if (indices[0] < group.names.size()) layer.material_name = group.names[indices[0]];
  for (int k = 0; k < 3; ++k) {
    if (layer.texture != nullptr) {
      layer.uvs[k] = item_of(group.uvs, id, indices[k]);
    } else {
      layer.colors[k] = item_of(group.colors, id, indices[group.is_material ? 0 : k]);  // Materials have no gradients.
    }
  }
  return layer;
}

glm::vec4 color_at(const Layer& layer, glm::vec3 weights, const SampleTexture& sample) {
  if (layer.texture != nullptr)
    return sample(*layer.texture, layer.uvs[0] * weights[0] + layer.uvs[1] * weights[1] + layer.uvs[2] * weights[2]);
  if (layer.is_uniform()) return layer.colors[0];
  glm::vec4 sum(0);
  for (int k = 0; k < 3; ++k) {
    if (weights[k] == 1) return layer.colors[k];
    sum += to_srgb(layer.colors[k]) * weights[k];
  }
  return to_linear(sum);
}

glm::vec4 mixed_over(glm::vec4 top, glm::vec4 below) { return glm::mix(below, glm::vec4(glm::vec3(top), 1), top.a); }

}  // namespace

glm::vec4 to_srgb(glm::vec4 linear) {
  return {srgb_from_linear(linear.r), srgb_from_linear(linear.g), srgb_from_linear(linear.b), linear.a};
}

glm::vec4 to_linear(glm::vec4 srgb) {
  return {linear_from_srgb(srgb.r), linear_from_srgb(srgb.g), linear_from_srgb(srgb.b), srgb.a};
}

void find_layers(const Part& part, const TriangleProperties& properties, Layers& layers) {
  layers.clear();
  if (properties.group == kNoId) return;
  const PropertyGroup& group = resource_of(part.groups, properties.group);
  if (group.layers.empty()) layers.push_back(layer_of(part, properties.group, properties.indices));
  for (std::size_t i = 0; i < group.layers.size(); ++i) {
    // Some early files name a texture in place of its coordinates, and nothing says where it lies.
    if (i > 0 && !part.groups.contains(group.layers[i]) && part.textures.contains(group.layers[i])) continue;
    std::array<Id, 3> indices{};
    for (int k = 0; k < 3; ++k) {
      const std::vector<Id>& of_corner = item_of(group.layered, properties.group, properties.indices[k]);
      indices[k] = i < of_corner.size() ? of_corner[i] : 0;
    }
    layers.push_back(layer_of(part, group.layers[i], indices));
    // What lies on a material is always mixed with it.
    layers.back().multiplies =
        i > (layers[0].is_material ? 1 : 0) && i <= group.multiplies.size() && group.multiplies[i - 1];
  }
}

glm::vec4 blend_layers(std::span<const Layer> layers, glm::vec3 weights, const SampleTexture& sample) {
  // A material stays out of the blend, and shows through what comes of it. Any other bottom layer is opaque.
  const glm::vec4 bottom = color_at(layers[0], weights, sample);
  const bool is_on_material = layers[0].is_material;
  if (is_on_material && layers.size() == 1) return bottom;
  glm::vec4 sum = is_on_material ? color_at(layers[1], weights, sample) : glm::vec4(glm::vec3(bottom), 1);
  for (const Layer& layer : layers.subspan(is_on_material ? 2 : 1)) {
    const glm::vec4 color = color_at(layer, weights, sample);
    sum = layer.multiplies ? sum * color : mixed_over(color, sum);
  }
  return is_on_material ? mixed_over(sum, bottom) : glm::vec4(glm::vec3(sum), 1);
}

}  // namespace sheer::models::three_mf
