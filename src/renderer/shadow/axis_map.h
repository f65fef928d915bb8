#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "renderer/shadow/casters.h"

namespace sheer::shadow {

/// Triangles as `AxisMap` draws them: in groups that a vector can load, each with one colour and one opacity.
struct FlatTriangles {
  static constexpr int kGroupSize = 16;
  template <class T>
  using PerTriangle = std::array<T, kGroupSize>;
  struct Group {
    std::array<std::array<PerTriangle<float>, 3>, 3> corners;  // by corner, and then by axis
    PerTriangle<std::int32_t> colors;                          // as `AxisMap` packs them
  };

  void add(const std::array<glm::vec3, 3>& corners, glm::vec3 albedo);

  std::vector<Group> groups;              // the last is filled up with triangles that have no area
  std::vector<glm::vec3> optical_depths;  // of each triangle, if they are translucent
  std::size_t count = 0;
};

/// A scene for the sky's maps. Where a texture decides what passes, a triangle is cut into pieces, and each piece has
/// its mean opacity and tint.
struct SkyCasters {
  SkyCasters(const Casters& casters, float texel_size);

  glm::vec3 half_size;  // of the subject
  float texel_size;
  std::vector<FlatTriangles> opaque, translucent;  // in pieces, which are made in parallel
  int channels = 1;                                // of optical depth: 3 if there is tinted glass
};

/// A shadow map for both directions along one axis. A texel holds the outermost opaque surface at each end. For the
/// translucent surfaces it holds the outermost two, their number and the sum of their optical depths.
struct AxisMap {
  /// Texels are stored in blocks of 4x4, and a block holds each of its planes in turn.
  static constexpr int kBlockTexels = 16;
  /// A surface is one integer, which is larger the further out it lies, and 0 if there is none. Below the depth, in
  /// steps of 1/64 texel, it has four bits for each channel of its albedo.
  static constexpr int kColorBits = 12;
  static constexpr float kStepsPerTexel = 64, kMiddleStep = 1 << 18;
  /// This bit of an opaque surface says that a translucent one lies further out. Where it is not set, the translucent
  /// planes may hold anything.
  static constexpr std::int32_t kHasTranslucent = INT32_MIN;
  /// The planes of both kinds start with the surface at the axis's far end (+z), and the one at its near end.
  static constexpr int kOpaquePlanes = 2, kCountPlane = 2, kFirstDepthPlane = 3;

  /// `axes` has the map's x, y and z in its columns.
  void draw(const SkyCasters& casters, const glm::mat3& axes);

  int translucent_planes() const { return kFirstDepthPlane + channels; }

  glm::mat4x3 map_from_shadow_space{1};  // into texels, whose centres are at whole numbers
  int blocks_across = 0, blocks_down = 0;
  int channels = 0;                               // 0 if nothing is translucent
  std::vector<std::int32_t> opaque, translucent;  // the count and the optical depths are the bits of floats
  std::vector<std::uint8_t> is_cleared;           // whether each block's translucent planes are in use
};

}  // namespace sheer::shadow
