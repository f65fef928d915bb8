#pragma once

#include <glm/common.hpp>
#include <memory>
#include <utility>
#include <vector>

#include "renderer/geometry/view.h"

namespace sheer::test {

/// An orthographic view in which a unit is a pixel: (x, y) from the top left corner, and z the distance.
inline geometry::View pixel_view(int width, int height) {
  geometry::View view;
  view.width = width;
  view.height = height;
  view.camera.orthographic = true;
  view.camera.half_height = height / 2.0;
  view.camera.near = 0;
  view.camera.view_from_world = {{1, 0, 0, 0}, {0, -1, 0, 0}, {0, 0, -1, 0}, {-width / 2.0, height / 2.0, 0, 1}};
  return view;
}

/// Unlit and double-sided; it blends if its alpha is below 1.
inline scene::Material paint(glm::vec4 color) {
  scene::Material material;
  material.shading = scene::Shading::unlit;
  material.base_color = color;
  material.alpha_mode = color.a < 1 ? AlphaMode::blend : AlphaMode::opaque;
  material.double_sided = true;
  return material;
}

/// With no indices given, the positions in order.
inline scene::Geometry triangles(std::vector<glm::vec3> positions, std::vector<std::uint32_t> indices = {}) {
  scene::Geometry geometry;
  geometry.indices = std::move(indices);
  if (geometry.indices.empty()) {
    for (std::uint32_t i = 0; i < positions.size(); ++i) geometry.indices.push_back(i);
  }
  geometry.positions = std::move(positions);
  return geometry;
}

/// `cells` by `cells` quads; `place(u, v)` gives the vertex at those texture coordinates.
template <class Place>
scene::Geometry sheet(std::uint32_t cells, const Place& place) {
  scene::Geometry geometry;
  for (std::uint32_t row = 0; row <= cells; ++row) {
    for (std::uint32_t column = 0; column <= cells; ++column) {
      const glm::vec2 uv = glm::vec2(column, row) / static_cast<float>(cells);
      geometry.positions.push_back(place(uv.x, uv.y));
      geometry.uvs[0].push_back(uv);
      if (row == cells || column == cells) continue;
      const std::uint32_t i = row * (cells + 1) + column, below = i + cells + 1;
      geometry.indices.insert(geometry.indices.end(), {i, below, i + 1, i + 1, below, below + 1});
    }
  }
  return geometry;
}

inline void add(geometry::View& view, scene::Geometry geometry, scene::Material material = paint(glm::vec4(1))) {
  scene::Instance& instance = view.instances.emplace_back();
  instance.geometry = std::make_shared<scene::Geometry>(std::move(geometry));
  instance.material = std::make_shared<scene::Material>(std::move(material));
}

}  // namespace sheer::test
