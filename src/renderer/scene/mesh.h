#pragma once

#include <set>
#include <span>

#include "base/bitmap.h"
#include "renderer/scene/instance.h"
#include "sheer/scene.h"

namespace sheer::scene {

/// Whether a vertex, or a texel, has alpha below 1.
bool has_alpha(const Geometry& geometry);
bool has_alpha(const Bitmap& bitmap);

/// The inputs that have a texture.
std::vector<const TextureUse*> textures_of(const Material& material);

/// The images that the instances' materials read.
std::set<const Bitmap*> bitmaps_of(std::span<const Instance> instances);

}  // namespace sheer::scene
