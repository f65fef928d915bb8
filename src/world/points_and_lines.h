#pragma once

#include "world/view.h"

namespace sheer::world {

/// Replaces each instance of points or lines by triangles that face the view's camera, so that every renderer draws and
/// anti-aliases them. Their width is a share of the image's size. Call it once the camera and the size are set.
void expand_points_and_lines(View& view);

}  // namespace sheer::world
