#pragma once

#include <vector>

#include "base/cache.h"
#include "renderer/geometry/view.h"
#include "sheer/render.h"

namespace sheer::edges {

/// The creases, borders and silhouettes of a view's instances, as thin unlit quads that face its camera. They are
/// drawn as any other triangles are, so what lies in front hides or dims them, and they are anti-aliased.
std::vector<scene::Instance> edge_lines(const geometry::View& view, const Edges& look, Cache& cache);

/// Whether it came from `edge_lines`. Such lines are no part of the scene, so rays and data maps leave them out.
inline bool is_edge_line(const scene::Instance& instance) { return instance.faces_camera && instance.object_id == 0; }

}  // namespace sheer::edges
