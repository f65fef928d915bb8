#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "renderer/light/shadows.h"
#include "renderer/shadow/lamp_map.h"
#include "renderer/shadow/sky_visibility.h"

namespace sheer::shadow {

/// The light and the camera of one frame, in shadow space.
struct FrameLight {
  std::array<glm::vec3, kBins> sky;      // as `light_by_bin` gives it
  std::array<float, kBins> on_blockers;  // the irradiance over pi on an open surface that faces away from each bin
  glm::vec3 bounce_color;                // the hue of that irradiance, with a mean of 1
  glm::vec4 eye;                         // a point if w is 1, and the direction towards the camera if w is 0
  float strength;                        // of the sky's shadows, from 0 to 1
};

/// The sky's shadows on each surfel, under the light of one frame.
struct SurfelLight {
  /// Keeps a reference to `visibility`.
  SurfelLight(const SkyVisibility& visibility, const FrameLight& light);

  /// Interpolates between the surfels around each point, and fills in all of `out` but its lamps.
  void look_up(const Receivers& receivers, light::Occlusion& out) const;

  /// The members of `light::Occlusion`, each as 16 bits. The first five are stored as what is missing from 1.
  struct Record {
    std::array<std::uint16_t, 3> diffuse;
    std::uint16_t mirrored, open;
    std::array<std::uint16_t, 3> bounce;  // as a share of `bounce_range`
  };

  const SkyVisibility& visibility;
  float bounce_range;
  std::unique_ptr<Record[]> records;
};

}  // namespace sheer::shadow
