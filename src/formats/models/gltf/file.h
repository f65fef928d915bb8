#pragma once

#include <vector>

#include "formats/models/gltf/accessors.h"
#include "formats/models/gltf/file.h"
#include "formats/models/model_checks.h"
#include "renderer/scene/model.h"

namespace sheer::models::gltf {

/// One glTF file, parsed and with its data in reach: what each part of the reader starts from.
struct File {
  File(Bytes bytes, Loading& its_loading)
      : loading(its_loading),
        document(bytes, loading),
        gltf(document.root()),
        buffers(document, loading),
        accessors(bind_accessors(gltf, buffers)),
        budget(loading.options.limits) {}

  Loading& loading;
  const Document document;
  const Field gltf;
  const Buffers buffers;
  const std::vector<Accessor> accessors;
  Budget budget;
};

/// Adds the nodes, without their instances, and the roots, cameras and lights. Checks that the nodes form trees.
void read_nodes(const File& file, scene::Model& model);

/// And whether it was sound. One that is never looked through must not stop the model from being drawn, so a bad one is
/// mended.
std::pair<scene::Camera, bool> read_camera(Field source);
scene::Light read_light(Field source);

/// Whether KHR_animation_pointer may change anything.
inline bool uses_pointers(Field gltf) {
  return std::ranges::any_of(gltf["extensionsUsed"].items(),
                             [](Field name) { return name.text() == "KHR_animation_pointer"; });
}

/// How many times EXT_mesh_gpu_instancing draws the node's mesh; nothing if the node does not use it.
std::optional<std::size_t> count_instances(const File& file, Field node);
std::vector<glm::dmat4> read_instances(const File& file, Field node, std::size_t count);

/// Adds the skins and the animations to a model that has its nodes and meshes, and checks that they fit those.
void read_motion(File& file, scene::Model& model);

}  // namespace sheer::models::gltf
