// What lies behind a view's instances, besides a plain colour.
#pragma once

#include "light/view_lighting.h"
#include "visibility/a_buffer.h"
#include "world/ground.h"

namespace sheer::rendering {

/// The ground's shadow under `fast`: the model seen from below, blurred more the higher it is.
world::ShadowMap contact_shadow(const world::View& view, const world::GroundPlane& plane, const Ground& look,
                                visibility::ABuffer& a_buffer, Cache& cache);

/// Lays the shadow over `picture`. It fades out before the picture's border.
void paint_shadow(const world::View& view, const world::ShadowMap& shadow, Image& picture);

void paint_environment(const world::View& view, const light::Lighting& options, Image& picture);

}  // namespace sheer::rendering
