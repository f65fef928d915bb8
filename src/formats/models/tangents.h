#pragma once

#include "renderer/scene/model.h"

namespace sheer::models {

/// Gives tangents to each smooth primitive whose material needs them, as MikkTSpace defines them (Mikkelsen,
/// "Simulation of Wrinkled Surfaces Revisited", 2008), which is the space that normal maps are baked in.
void add_missing_tangents(scene::Model& model);

}  // namespace sheer::models
