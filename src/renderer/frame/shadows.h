#pragma once

#include <memory>
#include <optional>

#include "renderer/frame/frame.h"
#include "renderer/geometry/posed_stage.h"

namespace sheer::frame {

/// Gives one of the frame's views its shadows, unless it has nothing that could show them. Its instances come from
/// `posed`: those that the stage's camera of that number draws, or else all.
void add_shadows(Frame& frame, std::size_t view_index, const std::shared_ptr<const geometry::PosedStage>& posed,
                 std::optional<std::size_t> camera, Cache& cache);

}  // namespace sheer::frame
