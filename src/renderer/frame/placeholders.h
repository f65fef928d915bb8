// The look of a model that has no material.
#pragma once

#include <optional>

#include "base/cache.h"
#include "renderer/geometry/posed_stage.h"

namespace sheer::frame {

/// The same pose, with every placeholder material in that colour.
geometry::PosedStage recolored(geometry::PosedStage posed, StraightRgba color);

/// The elevation from which a camera sees into a flat part, such as a tray or a plate. Models that have materials are
/// mostly made to be seen from the usual height, and get none.
std::optional<float> elevation_for_part(std::span<const scene::Instance> instances, UpAxis up, Cache& cache);

}  // namespace sheer::frame
