#include "renderer/frame/shadows.h"

#include <algorithm>

#include "renderer/frame/framing_subject.h"
#include "renderer/shadow/view_shadows.h"

namespace sheer::frame {

void add_shadows(Frame& frame, std::size_t view_index, const std::shared_ptr<const geometry::PosedStage>& posed,
                 std::optional<std::size_t> camera, Cache& cache) {
  geometry::View& view = frame.views[view_index].view;
  const bool has_ground = frame.ground && view_index == frame.main_view;
  const auto is_lit = [](const scene::Instance& instance) { return instance.material->shading == scene::Shading::pbr; };
  if (!has_ground && std::ranges::none_of(view.instances, is_lit)) return;

  cache.drop_orphans();  // the shadows of earlier poses
  shadow::ShadowRequest request{.pose = posed,
                                .selection = static_cast<std::uint8_t>(camera ? *camera + 1 : 0),
                                .casters = {},
                                .resolution = shadow::resolution_for(view.width, view.height)};
  request.casters = [&] {
    std::vector<scene::Instance> casters;
    for (std::size_t i = 0; i < posed->instances.size(); ++i) {
      if (!camera || (posed->camera_masks[i] >> *camera & 1) != 0) casters.push_back(posed->instances[i]);
    }
    // A sky dome would shut out all the light, and a stray would stretch the shadow maps.
    return subject_of(casters, cache).value_or(casters);
  };
  if (has_ground) request.ground = {frame.ground.value(), frame.ground_look.value().softness};
  view.shadows = std::make_shared<shadow::ViewShadows>(request, view, frame.lighting, cache);
}

}  // namespace sheer::frame
