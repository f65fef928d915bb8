#pragma once

#include <vector>

#include "formats/models/archive.h"
#include "formats/models/three_mf/part.h"

/// What PrusaSlicer, Bambu Studio, OrcaSlicer and their forks keep beside the model, under Metadata/.
namespace sheer::models::three_mf {

/// Gives the objects, components and volumes of `root` their filaments, and takes out those that are not printed:
/// modifiers, blockers and negative parts. Throws `Error`.
void apply_slicer_settings(Archive& package, const Limits& limits, Part& root);

/// The linear colour of each filament. Empty if the package is no slicer's project.
std::vector<glm::vec4> read_filament_colors(Archive& package, Loading& loading);

}  // namespace sheer::models::three_mf
