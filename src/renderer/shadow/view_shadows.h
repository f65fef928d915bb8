// The shadows of `--light shadowed`.
//
// Once for each pose of a scene, it is drawn along 64 axes (`AxisMap`), and points all over its surfaces (`Surfels`)
// note which parts of the sky they see (`SkyVisibility`). Each lamp gets a shadow map (`LampMap`). Once for each frame,
// the surfels weigh their sky by the environment's light (`SurfelLight`). Shading then interpolates between them.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "renderer/light/view_lighting.h"
#include "renderer/shadow/surfel_light.h"

namespace sheer::shadow {

/// How many details the shadows resolve along the subject's longest side, for a picture of that size.
int resolution_for(int width, int height);

struct ShadowRequest {
  /// What the shadows are kept with in the cache. Requests with the same pose and selection must have the same casters
  /// and the same lamps, if they have any.
  std::shared_ptr<const void> pose;
  std::uint8_t selection = 0;
  std::function<std::vector<scene::Instance>()> casters;  // called only if the cache lacks something
  int resolution = 0;
  std::optional<GroundRequest> ground{};
};

class ViewShadows final : public light::Shadows {
 public:
  /// Builds what is missing from `cache`, in parallel.
  ViewShadows(const ShadowRequest& request, const geometry::View& view, const light::Lighting& options, Cache& cache);

  void look_up(const material::Binding& binding, const material::SurfacePoints& points,
               light::Occlusion& out) const override;
  geometry::ShadowMap ground_shadow() const override;

 private:
  void add_lamps_to_ground(float sky_illuminance, geometry::ShadowMap& shadow) const;

  std::shared_ptr<const SkyVisibility> visibility_;
  std::vector<std::shared_ptr<const LampMap>> lamp_maps_;  // by slot
  std::vector<light::ViewLight> lamps_;
  glm::dmat4 shadow_space_from_view_{1};
  FrameLight frame_{};
  std::optional<SurfelLight> surfel_light_;
};

}  // namespace sheer::shadow
