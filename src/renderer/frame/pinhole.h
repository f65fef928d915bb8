#pragma once

#include "renderer/geometry/bounds.h"
#include "renderer/geometry/view.h"
#include "sheer/maps.h"

namespace sheer::frame {

/// That of a model in this box.
Normalization normalization_of(const geometry::Box& box);

/// The view's camera, in the normalised space.
PinholeCamera to_pinhole(const geometry::View& view, const Normalization& space);

/// For a picture of `size`, with clip planes around `subject` unless it has its own. Throws `Error`.
scene::Camera from_pinhole(const PinholeCamera& pinhole, Size size, const Normalization& space,
                           const geometry::Box& subject);

inline glm::dvec3 center_of(const Normalization& space) { return {space.center[0], space.center[1], space.center[2]}; }

}  // namespace sheer::frame
