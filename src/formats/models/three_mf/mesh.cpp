#include "formats/models/three_mf/mesh.h"

#include <cstdint>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "formats/models/common/vertices.h"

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

}  // namespace

/// What one corner's property comes to.
struct MeshBuilder::Look {
  glm::vec4 color = ImportedMaterial().factors.color;
  bool is_of_corner = false;  // or else the colour is the material's
  std::string_view name{};
  const ImportedTexture* texture = nullptr;
  ImportedMaterial::MapRole role = ImportedMaterial::MapRole::covers;
  glm::vec2 uv{0};
};

MeshBuilder::Look MeshBuilder::look_of(const Part& part, Id group, Id index) {
  using enum ImportedMaterial::MapRole;
  Look look;
  const auto add_layer = [&](Id id, Id at, bool is_first, bool multiplies) {
    const PropertyGroup& layer = resource_of(part.groups, id);
    if (layer.texture != kNoId) {
      look.texture = &resource_of(part.textures, layer.texture);
      look.uv = item_of(layer.uvs, id, at);
      look.role = is_first ? covers : multiplies ? tints : lies_over;
      look.is_of_corner = false;
      return;
    }
    const glm::vec4 color = item_of(layer.colors, id, at);
    if (at < layer.names.size()) look.name = layer.names[at];
    look.is_of_corner = !layer.is_material && look.texture == nullptr;
    // Only a material can be translucent. Other alpha mixes a layer with the one below it.
    if (is_first) {
      look.color = {glm::vec3(color), layer.is_material ? color.a : 1};
    } else if (look.texture != nullptr) {
      if (multiplies) look.color = {glm::vec3(color), 1}, look.role = tints;
    } else {
      look.color = multiplies ? look.color * glm::vec4(glm::vec3(color), 1)
                              : glm::mix(look.color, glm::vec4(glm::vec3(color), 1), color.a);
    }
  };
  if (group == kNoId) return look;
  const PropertyGroup& source = resource_of(part.groups, group);
  if (source.layers.empty()) add_layer(group, index, true, false);
  for (std::size_t i = 0; i < source.layers.size(); ++i) {
    const std::vector<Id>& indices = item_of(source.layered, group, index);
    add_layer(source.layers[i], i < indices.size() ? indices[i] : 0, i == 0,
              i > 0 && i <= source.multiplies.size() && source.multiplies[i - 1]);
  }
  return look;
}

std::size_t MeshBuilder::material_of(const Look& look) {
  const glm::vec4 color = look.is_of_corner ? glm::vec4(1) : look.color;
  const auto [entry, is_new] =
      known_.try_emplace({look.texture, look.role, {color.r, color.g, color.b, color.a}, look.name}, materials_.size());
  if (!is_new) return entry->second;
  ImportedMaterial& material = materials_.emplace_back();
  material.name = look.name;
  material.factors.color = color;
  material.factors.roughness = roughness_of_phong(0, {});
  material.factors.map_role = look.role;
  if (look.texture != nullptr) material.textures[ImportedMaterial::kColor] = *look.texture;
  return entry->second;
}

ImportedMesh MeshBuilder::build(const Part& part, const Object& object, glm::dvec3 origin) {
  ImportedMesh mesh{object.name, {}, {}};
  std::map<std::pair<std::size_t, bool>, std::size_t> places;  // by material, and whether corners have colours
  CornerTable table;
  for (std::size_t t = 0; t < object.triangles.size(); ++t) {
    if (object.triangles[t][0] == kNoId) continue;
    const TriangleProperties& properties = t < object.properties.size() ? object.properties[t] : object.fallback;
    const Look first = look_of(part, properties.group, properties.indices[0]);
    const std::size_t material = material_of(first),
                      place = places.try_emplace({material, first.is_of_corner}, mesh.parts.size()).first->second;
    if (place == mesh.parts.size()) mesh.parts.emplace_back().material = material;
    scene::Geometry& geometry = mesh.parts[place].geometry;
    for (int k = 0; k < 3; ++k) {
      const Id source = object.triangles[t][k], next = geometry.positions.size();
      geometry.indices.push_back(
          table.vertex(source, place, std::uint64_t{properties.group} << 32 | properties.indices[k], next));
      if (geometry.indices.back() != next) continue;
      geometry.positions.emplace_back(object.vertices[source] - origin);
      if (first.is_of_corner) geometry.colors.push_back(look_of(part, properties.group, properties.indices[k]).color);
      if (first.texture != nullptr)
        geometry.uvs[0].push_back(look_of(part, properties.group, properties.indices[k]).uv);
    }
  }
  return mesh;
}

}  // namespace sheer::models::three_mf
