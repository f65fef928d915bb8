#pragma once

#include <array>

#include "formats/models/gltf/file.h"
#include "renderer/scene/model.h"

namespace sheer::models::gltf {

/// From the accessors' counts alone.
double count_triangles(const File& file, Field source);

/// Fills in `out`, which has its materials already, with only the vertices that it uses. Returns how many of its
/// triangles, lines or points were left out, for a position that is not finite. Any thread may call it.
std::size_t read_primitive(File& file, Field source, scene::Primitive& out);

}  // namespace sheer::models::gltf
