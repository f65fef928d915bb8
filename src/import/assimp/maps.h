#pragma once

#include "core/bitmap.h"

/// Older formats do not say what their images hold, so the texels have to.
namespace sheer::importing::assimp {

/// Whether a "bump" map holds normals, as Blender's do, and not heights.
bool looks_like_normal_map(const Bitmap& bitmap);

/// `color`, or white if it is null, with the alpha that `opacity` gives: its alpha if it has any, or else its grey.
/// The result has the larger of the two widths and of the two heights.
Bitmap with_opacity(const Bitmap* color, const Bitmap& opacity);

}  // namespace sheer::importing::assimp
