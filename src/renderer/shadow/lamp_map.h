#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "base/lanes.h"
#include "base/memory.h"
#include "renderer/light/shadows.h"
#include "renderer/shadow/casters.h"

namespace sheer::shadow {

/// A batch of surface points in shadow space. The arrays are padded to whole vectors.
struct alignas(64) Receivers {
  std::array<BatchArray<float>, 3> position, normal;  // the normal is the triangle's, on the side that is seen
  BatchArray<float> bulge;                            // how far above the triangle its smooth surface lies
  int count;
  bool lit_from_behind;  // as leaves and glass are
};

/// The shadow map of one lamp. It holds "nearness": a number above 0 that grows towards the lamp, and that changes
/// linearly across the picture of a plane.
struct LampMap {
  enum class Projection { parallel, perspective, cube };

  /// The translucent surfaces in a texel, as far as they lie in front of the opaque one.
  struct Layers {
    float nearest, farthest;  // as nearness
    float count;
    std::uint32_t optical_depth;  // 10 bits a channel, of the square root of its share of `kMostOpticalDepth`
  };
  static constexpr float kMostOpticalDepth = 8;

  LampMap(const Casters& casters, const scene::Light& lamp, int resolution);

  /// The share of the lamp's light that reaches each point.
  void look_up(const Receivers& receivers, light::Occlusion::Colors& passed) const;

  Projection projection = Projection::parallel;
  /// The lamp looks along +z. A cube's face 2n looks along +n and face 2n + 1 along -n, and their x is the axis after
  /// n.
  glm::mat3 turn{1};
  glm::vec3 origin{0};
  float scale = 1;  // texels for each unit of x and y, at z = 1 unless the projection is parallel
  int side = 0;
  float bias = 0;  // in shadow space

  template <class T>
  using Texels = std::unique_ptr<T[], void (*)(void*)>;  // face by face, and row by row
  Texels<float> opaque{nullptr, release_block};
  Texels<Layers> translucent{nullptr, release_block};  // null if there are none
};

}  // namespace sheer::shadow
