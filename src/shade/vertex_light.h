#pragma once

#include <optional>
#include "core/cache.h"
#include "light/view_lighting.h"
#include "material/binding.h"
#include "world/view.h"

namespace sheer::shade {

/// Gouraud shading, where it does not show. Light varies slowly over a rough, untextured triangle, so it is shaded at
/// the vertices, and once more at the triangle's centre to check. Nothing, if the instance has no use for that.
std::optional<material::VertexColors> light_vertices(const world::View& view, const scene::Instance& instance,
                                                     const light::ViewLighting& lighting,
                                                     const material::Binding& binding, Cache& cache);

}  // namespace sheer::shade
