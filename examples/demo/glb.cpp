#include "glb.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sheer/error.h>

#include <algorithm>
#include <fstream>
#include <map>

namespace demo {
namespace {

template <class Item>
std::string bytes_of(const std::vector<Item>& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)};
}

std::string padded(std::string bytes, char filler) { return bytes.append((4 - bytes.size() % 4) % 4, filler); }

std::string bounds_of(const std::vector<sheer::Vec3>& points) {
  sheer::Vec3 lower = points[0], upper = points[0];
  for (const sheer::Vec3& point : points) {
    for (int axis = 0; axis < 3; ++axis) {
      lower[axis] = std::min(lower[axis], point[axis]);
      upper[axis] = std::max(upper[axis], point[axis]);
    }
  }
  return fmt::format(R"(,"min":[{}],"max":[{}])", fmt::join(lower, ","), fmt::join(upper, ","));
}

class Document {
 public:
  /// Appends an object with those members to one of glTF's lists, and gives its index.
  template <class... Args>
  std::size_t add(const char* list, fmt::format_string<Args...> members, Args&&... args) {
    lists_[list].push_back("{" + fmt::format(members, std::forward<Args>(args)...) + "}");
    return lists_[list].size() - 1;
  }

  template <class Item>
  std::size_t accessor(const std::vector<Item>& items, const char* type, const std::string& bounds = "") {
    constexpr int kUnsignedInt = 5125, kFloat = 5126;
    return add("accessors", R"("bufferView":{},"componentType":{},"count":{},"type":"{}"{})", view(bytes_of(items)),
               std::is_integral_v<Item> ? kUnsignedInt : kFloat, items.size(), type, bounds);
  }

  std::size_t node(const sheer::Mesh& mesh) {
    std::string attributes =
        fmt::format(R"("POSITION":{})", accessor(mesh.positions, "VEC3", bounds_of(mesh.positions)));
    if (!mesh.normals.empty()) attributes += fmt::format(R"(,"NORMAL":{})", accessor(mesh.normals, "VEC3"));
    if (!mesh.uvs.empty()) attributes += fmt::format(R"(,"TEXCOORD_0":{})", accessor(mesh.uvs, "VEC2"));
    if (!mesh.colors.empty()) attributes += fmt::format(R"(,"COLOR_0":{})", accessor(mesh.colors, "VEC4"));
    const std::string indices =
        mesh.indices.empty() ? "" : fmt::format(R"(,"indices":{})", accessor(mesh.indices, "SCALAR"));
    return add("nodes", R"("name":"{}","mesh":{})", mesh.name,
               add("meshes", R"("primitives":[{{"attributes":{{{}}},"material":{}{}}}])", attributes,
                   material(mesh.name, mesh.material), indices));
  }

  std::string finish() {
    add("buffers", R"("byteLength":{})", binary_.size());
    std::string json = R"({"asset":{"version":"2.0","generator":"sheer-demo"},"scene":0)";
    if (has_unlit_) json += R"(,"extensionsUsed":["KHR_materials_unlit"])";
    for (const auto& [name, items] : lists_) json += fmt::format(R"(,"{}":[{}])", name, fmt::join(items, ","));
    json = padded(json + "}", ' ');
    const auto word = [](std::size_t number) { return bytes_of(std::vector{static_cast<std::uint32_t>(number)}); };
    const std::string chunks = word(json.size()) + "JSON" + json + word(binary_.size()) + "BIN" + '\0' + binary_;
    return "glTF" + word(2) + word(12 + chunks.size()) + chunks;
  }

 private:
  std::size_t view(const std::string& bytes) {
    const std::size_t offset = binary_.size();
    binary_ += padded(bytes, '\0');
    return add("bufferViews", R"("buffer":0,"byteOffset":{},"byteLength":{})", offset, bytes.size());
  }

  std::size_t material(const std::string& name, const sheer::Material& look) {
    const auto& [r, g, b, a] = look.color;
    std::string pbr = fmt::format(R"("baseColorFactor":[{},{},{},{}],"metallicFactor":{},"roughnessFactor":{})", r, g,
                                  b, a, look.metallic, look.roughness);
    if (look.texture) {
      const std::string png = bytes_of(sheer::encode_image(*look.texture, sheer::ImageFormat::png));
      const std::size_t image = add("images", R"("bufferView":{},"mimeType":"image/png")", view(png));
      pbr += fmt::format(R"(,"baseColorTexture":{{"index":{}}})", add("textures", R"("source":{})", image));
    }
    has_unlit_ |= look.unlit;
    static constexpr const char* kAlphaModes[] = {"OPAQUE", "MASK", "BLEND"};
    return add("materials", R"("name":"{}","pbrMetallicRoughness":{{{}}},"alphaMode":"{}","doubleSided":true{})", name,
               pbr, kAlphaModes[static_cast<int>(look.alpha_mode.value_or(sheer::AlphaMode::opaque))],
               look.unlit ? R"(,"extensions":{"KHR_materials_unlit":{}})" : "");
  }

  std::map<std::string, std::vector<std::string>> lists_;
  std::string binary_;
  bool has_unlit_ = false;
};

void add_full_turn(Document& document, std::size_t node) {
  const std::vector<float> seconds{0, 1, 2, 3};
  const std::vector<std::array<float, 4>> thirds{
      {0, 0, 0, 1}, {0, 0.8660254F, 0, 0.5F}, {0, 0.8660254F, 0, -0.5F}, {0, 0, 0, -1}};
  const std::size_t input = document.accessor(seconds, "SCALAR", R"(,"min":[0],"max":[3])");
  document.add("animations",
               R"("name":"turn","samplers":[{{"input":{},"output":{}}}],)"
               R"("channels":[{{"sampler":0,"target":{{"node":{},"path":"rotation"}}}}])",
               input, document.accessor(thirds, "VEC4"), node);
}

}  // namespace

void save_glb(const std::vector<sheer::Mesh>& turning, const std::vector<sheer::Mesh>& still,
              const std::filesystem::path& path) {
  Document document;
  const auto nodes_of = [&](const std::vector<sheer::Mesh>& meshes) {
    std::vector<std::size_t> nodes(meshes.size());
    std::ranges::transform(meshes, nodes.begin(), [&](const sheer::Mesh& mesh) { return document.node(mesh); });
    return nodes;
  };
  std::vector<std::size_t> roots = nodes_of(still);
  roots.push_back(document.add("nodes", R"("name":"flower","children":[{}])", fmt::join(nodes_of(turning), ",")));
  add_full_turn(document, roots.back());
  document.add("scenes", R"("nodes":[{}])", fmt::join(roots, ","));
  if (!(std::ofstream(path, std::ios::binary) << document.finish() << std::flush)) {
    throw sheer::Error(path.string() + ": cannot be written");
  }
}

}  // namespace demo
