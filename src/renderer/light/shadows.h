#pragma once

#include <array>
#include <vector>

#include "renderer/geometry/ground.h"
#include "renderer/material/binding.h"

namespace sheer::light {

/// Only this many lamps cast shadows, since each needs maps of its own. The others shine through everything.
inline constexpr int kMostShadowedLamps = 8;

/// How much light reaches each point of a batch, past the rest of the scene.
struct alignas(64) Occlusion {
  using Colors = std::array<BatchArray<float>, 3>;

  Colors diffuse;              // the share of the environment's irradiance that arrives directly
  BatchArray<float> mirrored;  // the share that arrives from around the mirror direction
  BatchArray<float> open;      // the share of the hemisphere, weighted by cosine, in which the sky shows
  Colors bounce;               // the mean radiance of the surfaces that fill the rest of the hemisphere
  std::array<Colors, kMostShadowedLamps> lamps;  // the share of each lamp's light, by `Shadows::lamp_slots`
};

/// The shadows of one view, as shading reads them. Any thread may use it.
class Shadows {
 public:
  virtual ~Shadows() = default;

  /// Fills `out` for the side of each point that faces the camera.
  virtual void look_up(const material::Binding& binding, const material::SurfacePoints& points,
                       Occlusion& out) const = 0;

  /// The share of the ground's light that the scene stops. The frame must have a ground.
  virtual geometry::ShadowMap ground_shadow() const = 0;

  /// For each of the view's lamps, its place in `Occlusion::lamps`, or -1 if it casts no shadow.
  std::vector<int> lamp_slots;
};

}  // namespace sheer::light
