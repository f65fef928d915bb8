#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "renderer/geometry/ground.h"
#include "renderer/shadow/axis_map.h"
#include "renderer/shadow/sky_bins.h"

namespace sheer::shadow {

struct GroundRequest {
  geometry::GroundPlane plane;
  float softness;
};

/// How much of each bin of the sky the scene hides from each cell of the ground.
struct GroundSky {
  /// `channels` is 3 if shadows may be tinted, and else 1.
  GroundSky(const GroundRequest& request, const ShadowSpace& space, int resolution, int channels);

  /// Works out the upper bin of one pair. Different pairs may be worked on at the same time.
  ///
  /// A few axes alone would draw as many hard shadows. So each shadow is blurred until it meets its neighbours, which
  /// takes more the further away its caster is, and nothing where the caster touches the ground.
  class Bin {
   public:
    /// Shadows are sorted into layers by their blur, which grows by this factor from one layer to the next.
    static constexpr int kLayers = 4;
    static constexpr float kBlurGrowth = 2.5F;

    Bin(GroundSky& ground, int pair);
    void add(const AxisMap& map, const glm::mat3& axes, float texel_size);
    void finish();

   private:
    GroundSky& ground_;
    int pair_, axes_ = 0;
    std::vector<float> layers_;  // by layer, by channel, and then by cell
  };

  std::size_t cell_count() const { return static_cast<std::size_t>(side) * side; }

  geometry::GroundPlane plane;
  int side, channels;
  glm::vec3 first_cell{0}, along_row{0}, down_column{0}, up{0};  // in shadow space
  float least_blur = 0, added_blur = 0;                          // standard deviations, in shadow space
  std::array<std::vector<std::uint8_t>, kBinPairs> blocked;      // by channel and cell, of 255; empty near the horizon
};

}  // namespace sheer::shadow
