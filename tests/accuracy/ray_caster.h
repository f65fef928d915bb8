#pragma once

#include <vector>

#include "sheer/scene.h"

namespace sheer::test {

/// The camera stands at (0, 0, kCameraDistance), and looks at the origin.
inline constexpr float kCameraDistance = 4, kFovDegrees = 32;

/// A mesh with normals is lit by Lambert's law from this direction, and evenly by this share of the light.
inline constexpr Vec3 kTowardsLight{0.48F, 0.6F, 0.64F};
inline constexpr float kAmbient = 0.2F;

/// The right picture by its definition, on Embree and with none of sheer's code: the mean over `rays`, which are places
/// in a pixel, of every hit in depth order. The meshes are double-sided, and their textures repeat.
Image cast_rays(const std::vector<Mesh>& meshes, int side, const std::vector<Vec2>& rays);

/// A regular grid, as supersampling has.
std::vector<Vec2> grid_of_rays(int side);
/// A Fibonacci lattice, which has no direction in which its points line up.
std::vector<Vec2> lattice_of_rays();

}  // namespace sheer::test
