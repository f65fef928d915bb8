#include "formats/models/helper/message.h"

#include <cstring>
#include <tuple>
#include <type_traits>

#include "base/fail.h"

namespace sheer::models::helper {
namespace {

// Each struct that holds more than plain bytes lists its members once, for both directions.
auto members(ImportedTexture& x) { return std::tie(x.reference, x.folder, x.sampling); }
auto members(ImportedMaterial& x) { return std::tie(x.name, x.factors, x.textures); }
auto members(ImportedPart& x) { return std::tie(x.geometry, x.material, x.single_sided, x.targets, x.influence_sets); }
auto members(ImportedMesh& x) { return std::tie(x.name, x.parts, x.weights); }
auto members(scene::Geometry& x) {
  return std::tie(x.topology, x.indices, x.positions, x.normals, x.uvs, x.colors, x.edges);
}
auto members(scene::MorphTarget& x) { return std::tie(x.positions, x.normals); }
auto members(scene::Node& x) { return std::tie(x.name, x.children, x.transform, x.matrix, x.mesh, x.skin, x.visible); }
auto members(scene::Skin& x) { return std::tie(x.joints); }
auto members(scene::AnimationChannel& x) {
  return std::tie(x.node, x.property, x.interpolation, x.width, x.times, x.values);
}
auto members(scene::Animation& x) { return std::tie(x.name, x.channels, x.seconds); }
auto members(Imported& x) {
  return std::tie(x.error, x.warnings, x.may_reverse_opacity, x.nodes, x.meshes, x.skins, x.animations, x.materials,
                  x.images);
}

/// Calls `move_bytes(address, size)` for each piece of `value`. That may read the piece or write it.
template <class Value, class MoveBytes>
void transfer(Value& value, const MoveBytes& move_bytes) {
  if constexpr (std::is_trivially_copyable_v<Value>) {
    move_bytes(&value, sizeof value);
  } else if constexpr (requires { value.size(); }) {
    if constexpr (requires { value.resize(0); }) {
      std::size_t size = value.size();
      move_bytes(&size, sizeof size);
      value.resize(size);
    }
    using Item = typename Value::value_type;
    if constexpr (std::is_trivially_copyable_v<Item>) {
      if (!value.empty()) move_bytes(value.data(), value.size() * sizeof(Item));
    } else {
      for (Item& item : value) transfer(item, move_bytes);
    }
  } else {
    std::apply([&](auto&... member) { (transfer(member, move_bytes), ...); }, members(value));
  }
}

}  // namespace

std::vector<std::uint8_t> pack(Imported imported) {
  std::size_t total = 0;
  transfer(imported, [&](void*, std::size_t size) { total += size; });
  std::vector<std::uint8_t> bytes;
  bytes.reserve(total);
  transfer(imported, [&](void* address, std::size_t size) {
    const auto* first = static_cast<const std::uint8_t*>(address);
    bytes.insert(bytes.end(), first, first + size);
  });
  return bytes;
}

Imported unpack(Bytes bytes) {
  Imported imported;
  transfer(imported, [&](void* address, std::size_t size) {
    if (size > bytes.size()) fail("the process that read it gave an incomplete answer");
    std::memcpy(address, bytes.data(), size);
    bytes = bytes.subspan(size);
  });
  return imported;
}

}  // namespace sheer::models::helper
