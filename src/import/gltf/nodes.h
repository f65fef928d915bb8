#pragma once

#include "import/gltf/file.h"
#include "scene/model.h"

namespace sheer::importing::gltf {

/// Adds the nodes, without their instances, and the roots, cameras and lights. Checks that the nodes form trees.
void read_nodes(const File& file, scene::Model& model);

/// How many times EXT_mesh_gpu_instancing draws the node's mesh; nothing if the node does not use it.
std::optional<std::size_t> count_instances(const File& file, Field node);
std::vector<glm::dmat4> read_instances(const File& file, Field node, std::size_t count);

}  // namespace sheer::importing::gltf
