#pragma once

#include <array>
#include <glm/glm.hpp>

#include "renderer/light/environment.h"

namespace sheer::shadow {

/// The sky is divided into 32 bins, each about 40 degrees wide. Bins 2n and 2n + 1 lie opposite each other, so that one
/// projection along an axis serves both. A bin's visibility is the mean over a few axes that are spread over it.
inline constexpr int kBinPairs = 16, kBins = 2 * kBinPairs, kAxesPerBin = 4;

struct SkyBins {
  std::array<glm::vec3, kBins> centres;
  /// Each is a rotation whose third column points into bin 2n.
  std::array<std::array<glm::mat3, kAxesPerBin>, kBinPairs> axes;
};
const SkyBins& sky_bins();

/// The radiance that comes from each bin, times the bin's solid angle over pi. It changes smoothly as the environment
/// turns.
std::array<glm::vec3, kBins> light_by_bin(const light::Environment& environment,
                                          const glm::mat3& environment_from_world);

}  // namespace sheer::shadow
