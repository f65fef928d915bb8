#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "renderer/shadow/casters.h"

namespace sheer::shadow {

/// The surfels in the next columns along -u, +u, -v and +v that lie on the same surface as a given one. Where there is
/// none, that surfel itself stands in.
using Neighbours = std::array<std::uint32_t, 4>;

/// Points on the lit surfaces, at which the sky's visibility is kept: a layered depth cube (Pfister and others,
/// "Surfels", 2000). Each of six faces of a cube has a grid of columns, and a column has a surfel wherever it crosses a
/// surface that is turned towards that face. So the two sides of a thin wall never share a surfel, and any point finds
/// its own among those of the four columns around it.
struct Surfels {
  /// A surface belongs to every face whose axis has at least this share of its normal's largest component. The faces
  /// overlap so that shading can blend from one to the next.
  static constexpr float kLeastShareOfNormal = 0.8F;
  /// Arrays of surfels have this many spare items, so that a vector may be loaded from any surfel on.
  static constexpr std::size_t kPadding = 16;

  /// Face 2n looks along +n, and face 2n + 1 along -n. Its columns run along u, the axis after n, and its rows along v.
  struct Face {
    int columns = 0, rows = 0;
    std::uint32_t first_column = 0;
  };

  /// The spacing is 1 / `resolution`, or wider if the scene has so much surface that there would be too many.
  Surfels(const Casters& casters, int resolution);

  std::vector<Neighbours> find_neighbours() const;

  std::size_t count = 0;
  float spacing = 1;
  glm::vec3 corner{0};  // of the grids. A place in them is `(point - corner) / spacing`.
  std::array<Face, 6> faces{};
  std::vector<std::uint32_t> starts;  // of each column's surfels, and then `count`
  std::vector<float> heights;         // the place along the face's axis, where the surfel's plane meets its column
  std::array<std::vector<float>, 3> positions, normals;
};

}  // namespace sheer::shadow
