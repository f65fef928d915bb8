#pragma once

#include <optional>

#include "base/cache.h"
#include "renderer/geometry/view.h"

namespace sheer::visibility {

/// The view without the instances that cannot show, so that no later stage spends time or memory on them; nothing if
/// that is not worth a copy. Those are the ones out of view, and the ones behind occluders: opaque instances of few,
/// large triangles, whose depth is found for each tile that they cover (Greene, Kass and Miller, 1993).
std::optional<geometry::View> without_unseen(const geometry::View& view, Cache& cache);

}  // namespace sheer::visibility
