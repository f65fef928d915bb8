#pragma once

#include <optional>
#include "base/cache.h"
#include "renderer/geometry/view.h"
#include "renderer/light/view_lighting.h"
#include "renderer/material/binding.h"

namespace sheer::shade {

/// Gouraud shading, where it does not show. Light varies slowly over a rough, untextured triangle, so it is shaded at
/// the vertices, and once more at the triangle's centre to check. Nothing, if the instance has no use for that.
std::optional<material::VertexColors> light_vertices(const geometry::View& view, const scene::Instance& instance,
                                                     const light::ViewLighting& lighting,
                                                     const material::Binding& binding, Cache& cache);

}  // namespace sheer::shade
