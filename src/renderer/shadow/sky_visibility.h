#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "renderer/shadow/enclosure.h"
#include "renderer/shadow/ground_sky.h"
#include "renderer/shadow/sky_bins.h"
#include "renderer/shadow/surfels.h"

namespace sheer::shadow {

/// What one surfel sees of the sky. Every number is a share, of 255.
struct SurfelSky {
  std::array<std::uint8_t, kBins> blocked;  // of the part of each bin that is above the surfel's horizon
  // The rest are means over the hemisphere, weighted by cosine.
  std::array<std::uint8_t, 3> albedo;  // of what blocks the sky, times the share that it blocks
  std::uint8_t all_blocked;
  std::array<std::uint8_t, 3> tint;  // what coloured glass passes of each channel, beyond its weakest one
  std::uint8_t unused;
};

/// Which parts of the sky each point of a scene can see. It follows from the scene alone, so it serves every camera
/// and every environment.
struct SkyVisibility {
  SkyVisibility(const Casters& casters, int resolution, const std::optional<GroundRequest>& ground_request);

  ShadowSpace space;
  Surfels surfels;
  std::vector<SurfelSky> skies;  // for each surfel, and padded as they are
  Enclosure enclosure;
  std::optional<GroundSky> ground;
};

}  // namespace sheer::shadow
