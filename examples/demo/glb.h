#pragma once

#include <sheer/scene.h>

#include <filesystem>
#include <vector>

namespace demo {

/// Writes the demo's meshes as a binary glTF. Its one animation turns the `turning` ones about the y axis.
void save_glb(const std::vector<sheer::Mesh>& turning, const std::vector<sheer::Mesh>& still,
              const std::filesystem::path& path);

}  // namespace demo
