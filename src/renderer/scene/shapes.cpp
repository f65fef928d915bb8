#include "renderer/scene/shapes.h"

#include <cmath>
#include <functional>
#include <glm/geometric.hpp>
#include <numbers>

namespace sheer::scene {
namespace {

struct SurfacePoint {
  glm::dvec3 position, normal;
};

/// The point of the unit circle after that many turns. Seams and poles close only if whole turns, and half a turn,
/// give exact values.
glm::dvec2 on_circle(double turns) {
  const double part = turns - std::floor(turns), angle = 2 * std::numbers::pi * part;
  return {std::cos(angle), part == 0.5 ? 0 : std::sin(angle)};
}

void add_triangle(Geometry& shape, std::uint32_t a, std::uint32_t b, std::uint32_t c) {
  const std::vector<glm::vec3>& at = shape.positions;
  if (at[a] != at[b] && at[b] != at[c] && at[c] != at[a]) shape.indices.insert(shape.indices.end(), {a, b, c});
}

/// Adds a grid over the texture's square. Seen from outside, u runs to the right and v down.
void add_patch(Geometry& shape, int columns, int rows, const std::function<SurfacePoint(double, double)>& surface) {
  const auto first = static_cast<std::uint32_t>(shape.positions.size());
  for (int row = 0; row <= rows; ++row) {
    for (int column = 0; column <= columns; ++column) {
      const glm::dvec2 uv{static_cast<double>(column) / columns, static_cast<double>(row) / rows};
      const SurfacePoint point = surface(uv.x, uv.y);
      shape.positions.emplace_back(point.position);
      shape.normals.emplace_back(point.normal);
      shape.uvs[0].emplace_back(uv);
    }
  }
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const std::uint32_t top = first + row * (columns + 1) + column, bottom = top + columns + 1;
      add_triangle(shape, top, bottom, bottom + 1);
      add_triangle(shape, top, bottom + 1, top + 1);
    }
  }
}

/// A flat face, `offset` along its normal.
struct Face {
  glm::dvec3 right, up;
  double offset = 0;

  SurfacePoint at(glm::dvec2 point) const {
    const glm::dvec3 normal = glm::cross(right, up);
    return {point.x * right + point.y * up + offset * normal, normal};
  }
};

void add_square(Geometry& shape, const Face& face) {
  add_patch(shape, 1, 1, [&](double u, double v) { return face.at({u - 0.5, 0.5 - v}); });
}

/// `sense` is -1 to take the rim's points in the other order, as a face that looks the other way has to.
void add_disc(Geometry& shape, int segments, const Face& face, double sense) {
  const std::size_t first = shape.positions.size();
  add_patch(shape, segments, 1, [&](double u, double v) {
    return face.at(0.5 * v * on_circle(sense > 0 ? u : 1 - u) * glm::dvec2(1, sense));
  });
  for (std::size_t i = first; i < shape.positions.size(); ++i) {
    const glm::dvec3 position = shape.positions[i];
    shape.uvs[0][i] = {0.5 + glm::dot(position, face.right), 0.5 - glm::dot(position, face.up)};
  }
}

/// Round the y axis, from the back by the left to the front.
glm::dvec3 outwards(double u) {
  const glm::dvec2 turned = on_circle(u);
  return {-turned.y, 0, -turned.x};
}

/// A tube round a closed curve, which `path` gives for turns from 0 to 1, and which never runs along z.
Geometry make_tube(int segments, int sides, float thickness, const std::function<glm::dvec3(double)>& path) {
  constexpr double kStep = 1e-5;
  Geometry shape;
  add_patch(shape, segments, sides, [&](double u, double v) {
    const double turns = u - std::floor(u);
    const glm::dvec3 along = glm::normalize(path(turns + kStep) - path(turns - kStep));
    const glm::dvec3 across = glm::normalize(glm::cross(along, glm::dvec3(0, 0, 1)));
    const glm::dvec2 around = on_circle(v);
    const glm::dvec3 normal = around.x * across + around.y * glm::cross(along, across);
    return SurfacePoint{path(turns) * (1.0 - thickness) + normal * (thickness / 2.0), normal};
  });
  return shape;
}

}  // namespace

Geometry make_quad() {
  Geometry shape;
  add_square(shape, {{1, 0, 0}, {0, 1, 0}});
  return shape;
}

Geometry make_disc(int segments) {
  Geometry shape;
  add_disc(shape, segments, {{1, 0, 0}, {0, 1, 0}}, 1);
  return shape;
}

Geometry make_box() {
  Geometry shape;
  for (const double sign : {1.0, -1.0}) {
    add_square(shape, {{sign, 0, 0}, {0, 1, 0}, 0.5});
    add_square(shape, {{0, 0, -sign}, {0, 1, 0}, 0.5});
    add_square(shape, {{1, 0, 0}, {0, 0, -sign}, 0.5});
  }
  return shape;
}

Geometry make_sphere(int segments) {
  Geometry shape;
  add_patch(shape, segments, (segments + 1) / 2, [](double u, double v) {
    const glm::dvec2 from_pole = on_circle(v / 2);
    const glm::dvec3 normal = from_pole.y * outwards(u) + glm::dvec3(0, from_pole.x, 0);
    return SurfacePoint{normal / 2.0, normal};
  });
  return shape;
}

Geometry make_cylinder(int segments) {
  Geometry shape;
  add_patch(shape, segments, 1, [](double u, double v) {
    return SurfacePoint{outwards(u) / 2.0 + glm::dvec3(0, 0.5 - v, 0), outwards(u)};
  });
  add_disc(shape, segments, {{0, 0, -1}, {-1, 0, 0}, 0.5}, 1);
  add_disc(shape, segments, {{0, 0, -1}, {1, 0, 0}, 0.5}, -1);
  return shape;
}

Geometry make_torus(int segments, float thickness) {
  return make_tube(segments, std::max(3, segments / 2), thickness,
                   [](double turns) { return glm::dvec3(on_circle(turns) / 2.0, 0); });
}

Geometry make_knot(int segments, float thickness) {
  // The (2, 3) torus knot, with a lobe at the top.
  return make_tube(4 * segments, std::max(3, segments / 2), thickness, [](double turns) {
    const glm::dvec2 winding = on_circle(3 * turns);
    return glm::dvec3((2 + winding.x) * on_circle(2 * turns + 0.25), winding.y) / 6.0;
  });
}

}  // namespace sheer::scene
