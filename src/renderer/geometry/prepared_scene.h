#pragma once

#include <atomic>
#include <tuple>

#include "base/cache.h"
#include "base/last_result.h"
#include "renderer/geometry/posed_stage.h"
#include "renderer/scene/node_names.h"

namespace sheer::geometry {

/// A stage, with all that is derived from it and kept between frames. Any thread may use a const one.
struct PreparedScene {
  scene::Stage stage;
  std::uint64_t revision = next_revision();  // no two stages that differ have the same
  std::shared_ptr<Cache> cache = std::make_shared<Cache>();
  std::shared_ptr<Deformations> deformations = std::make_shared<Deformations>();
  mutable LastResult<PosedStage, std::tuple<std::uint64_t, std::optional<double>, std::string, std::string>> posed;
  mutable LastResult<PreparedScene, std::tuple<std::uint64_t, std::vector<std::string>, std::vector<std::string>>>
      reduced;

  static std::uint64_t next_revision() {
    static std::atomic<std::uint64_t> last = 0;
    return ++last;
  }

  /// A copy with `RenderOptions::hide` and `RenderOptions::only` applied. Throws `Error`.
  std::shared_ptr<const PreparedScene> without(const std::vector<std::string>& hide,
                                               const std::vector<std::string>& only) const {
    return reduced.get({revision, hide, only}, [&] {
      PreparedScene copy{stage, next_revision(), cache, deformations, {}, {}};
      scene::hide_by_name(copy.stage, hide, only);
      return copy;
    });
  }

  /// Many views of one moment share its pose.
  std::shared_ptr<const PosedStage> pose(const scene::PoseOptions& options) const {
    return posed.get({revision, options.time_seconds, options.animation, options.variant}, [&] {
      // What was derived from the geometry of earlier poses, and from assets that were removed, goes with them.
      cache->drop_orphans();
      deformations->drop_unused();
      return geometry::pose(stage, options, deformations.get());
    });
  }
};

}  // namespace sheer::geometry
