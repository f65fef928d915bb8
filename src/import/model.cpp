#include "import/model.h"

#include <algorithm>
#include <new>

#include "core/fail.h"
#include "core/text.h"
#include "import/assimp/reader.h"
#include "import/gltf/reader.h"
#include "import/model_loading.h"

namespace sheer::importing {
namespace {

std::string extension_of(const std::filesystem::path& path) { return ascii_lower(path.extension().native()); }

bool is_gltf_extension(std::string_view extension) {
  return extension == ".gltf" || extension == ".glb" || extension == ".vrm";
}

bool draws_anything(const scene::Model& model) {
  return std::ranges::any_of(model.meshes, [](const scene::ModelMesh& mesh) {
    return std::ranges::any_of(mesh.primitives,
                               [](const scene::Primitive& part) { return !part.geometry->indices.empty(); });
  });
}

scene::Model read_any_format(Bytes bytes, Loading& loading) {
  if (bytes.empty()) fail("the file is empty");
  const std::string extension = extension_of(loading.path);
  if (const auto format = assimp::format_of(extension)) return assimp::read(bytes, *format, loading);
  if (is_gltf_extension(extension) || gltf::looks_like_gltf(bytes)) return gltf::read(bytes, loading);
  fail("not a model format that can be read: those are .glb, .gltf, .obj, .stl, .ply, .fbx, .dae and .3mf");
}

}  // namespace

bool is_model_file(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  return is_gltf_extension(extension) || assimp::format_of(extension);
}

scene::Model load_model(const std::filesystem::path& path, const LoadOptions& options, const Sandbox& sandbox,
                        std::vector<std::string>& warnings) try {
  const std::vector<std::uint8_t> bytes = sandbox.read(path);
  Loading loading(path, options, sandbox);
  scene::Model model = in_context(path.string(), [&] {
    scene::Model read = read_any_format(bytes, loading);
    if (!draws_anything(read)) loading.warn("there is nothing to draw");
    return read;
  });
  for (const std::string& warning : loading.warnings())
    warnings.push_back(fmt::format("{}: {}", path.string(), warning));
  return model;
} catch (const std::bad_alloc&) {
  fail("{}: there is not enough memory to load it", path.string());
}

}  // namespace sheer::importing
