#pragma once

#include <atomic>
#include <tuple>

#include "base/cache.h"
#include "base/last_result.h"
#include "renderer/geometry/posed_stage.h"

namespace sheer::geometry {

/// A stage, with all that is derived from it and kept between frames. Any thread may use a const one.
struct PreparedScene {
  scene::Stage stage;
  std::uint64_t revision = next_revision();  // no two stages that differ have the same
  std::shared_ptr<Cache> cache = std::make_shared<Cache>();
  mutable LastResult<PosedStage, std::tuple<std::optional<double>, std::string, std::string>> posed;

  static std::uint64_t next_revision() {
    static std::atomic<std::uint64_t> last = 0;
    return ++last;
  }

  /// Many views of one moment share its pose.
  std::shared_ptr<const PosedStage> pose(const scene::PoseOptions& options) const {
    return posed.get({options.time_seconds, options.animation, options.variant}, [&] {
      cache->drop_orphans();  // what was derived from the geometry of earlier poses
      return geometry::pose(stage, options);
    });
  }
};

}  // namespace sheer::geometry
