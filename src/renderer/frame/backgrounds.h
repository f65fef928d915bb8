// What lies behind a view's instances, besides a plain colour.
#pragma once

#include "renderer/geometry/ground.h"
#include "renderer/light/view_lighting.h"
#include "renderer/visibility/a_buffer.h"

namespace sheer::frame {

/// The ground's shadow without rays. It comes from the view's shadows if it has any. Otherwise it is the model seen
/// from below, blurred more the higher it is.
geometry::ShadowMap contact_shadow(const geometry::View& view, const geometry::GroundPlane& plane, const Ground& look,
                                   visibility::ABuffer& a_buffer, Cache& cache);

/// Lays the shadow over `picture`. It fades out before the picture's border.
void paint_shadow(const geometry::View& view, const geometry::ShadowMap& shadow, Image& picture);

void paint_environment(const geometry::View& view, const light::Lighting& options, Image& picture);

}  // namespace sheer::frame
