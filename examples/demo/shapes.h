#pragma once

#include <sheer/scene.h>

#include <functional>
#include <glm/vec3.hpp>
#include <numbers>

namespace demo {

using glm::vec3;

constexpr float kPi = std::numbers::pi_v<float>;

/// A point for each u and v from 0 to 1, and a point for each t from 0 to 1.
using Surface = std::function<vec3(float u, float v)>;
using Curve = std::function<vec3(float t)>;
using Paint = std::function<sheer::StraightRgba(float u, float v)>;

/// A grid of quads with smooth normals. It has (u, v) for texture coordinates if the mesh has a texture.
void add_surface(sheer::Mesh& mesh, const Surface& surface, int columns, int rows, const Paint& paint = {});

void add_tube(sheer::Mesh& mesh, const Curve& curve, float radius, int sides, int steps);
void add_ball(sheer::Mesh& mesh, vec3 centre, float radius, int steps);

/// One long thin triangle, with no normal.
void add_hair(sheer::Mesh& mesh, vec3 root, vec3 tip, float width);

/// The unit vector at `angle` round `axis`, and square to it.
vec3 around(vec3 axis, float angle);

}  // namespace demo
