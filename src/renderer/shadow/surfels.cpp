#include "renderer/shadow/surfels.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/memory.h"
#include "base/parallel.h"
#include "renderer/shadow/face_samples.h"

namespace sheer::shadow {
namespace {

/// The point of a triangle that is nearest to a column outside it, seen along z. It lies a little inside the triangle,
/// since the very edge may touch a wall.
glm::vec3 nearest_inside(const std::array<glm::vec3, 3>& corners, glm::vec2 column) {
  glm::vec3 nearest = corners[0];
  float least = INFINITY;
  for (int k = 0; k < 3; ++k) {
    const glm::vec3 from = corners[k], run = corners[(k + 1) % 3] - from;
    const float along = glm::dot(column - glm::vec2(from), glm::vec2(run)) / (run.x * run.x + run.y * run.y + 1e-20F);
    const glm::vec3 point = from + run * std::clamp(along, 0.0F, 1.0F);
    const glm::vec2 offset = glm::vec2(point) - column;
    if (const float own = glm::dot(offset, offset); own < least) least = own, nearest = point;
  }
  const glm::vec3 inwards = (corners[0] + corners[1] + corners[2]) / 3.0F - nearest;
  return nearest + inwards * std::min(1.0F, 0.2F / (glm::length(inwards) + 1e-20F));
}

/// The area that needs surfels, with both sides counted where both can show.
float lit_area(const Casters& casters) {
  const glm::vec3 size = casters.space.upper - casters.space.lower;
  const float largest_section = size.x * size.y * size.z / std::max(smallest(size), 1e-9F);
  double area = 0;
  for (const Casters::Triangle& triangle : casters.triangles) {
    const Casters::Part& part = casters.parts[triangle.part];
    if (!part.is_lit) continue;
    area += (casters.space.cuts_floor ? std::min(triangle.area, largest_section / 2) : triangle.area) *
            (part.shows_back_faces ? 2 : 1);
  }
  return static_cast<float>(area);
}

/// Makes surfels of one face's samples, from number `next` on.
void place_surfels(const Casters& casters, const FaceSamples& found, int face, std::uint32_t next, Surfels& out) {
  const int axis = face / 2;
  const std::array<int, 3> turned{(axis + 1) % 3, (axis + 2) % 3, axis};
  const float sign = face % 2 == 0 ? 1 : -1, scale = 1 / out.spacing;
  const Surfels::Face& grid = out.faces[face];
  for (int v = 0, column = 0; v < grid.rows; ++v) {
    for (int u = 0; u < grid.columns; ++u, ++column) {
      out.starts[grid.first_column + column] = next;
      for (std::uint32_t i = found.heads[column]; i != 0; i = found.samples[i].next, ++next) {
        const FaceSamples::Sample& sample = found.samples[i];
        const Casters::Triangle& triangle = casters.triangles[sample.triangle];
        const auto corner = [&](int k) { return on_face((triangle.corners[k] - out.corner) * scale, axis); };
        const glm::vec3 place = sample.distance_squared > 0 ? nearest_inside({corner(0), corner(1), corner(2)}, {u, v})
                                                            : glm::vec3(u, v, sample.own_height);
        const float side = std::copysign(1.0F, triangle.normal[axis] * sign);
        out.heights[next] = sample.height;
        for (int k = 0; k < 3; ++k) {
          out.positions[turned[k]][next] = out.corner[turned[k]] + place[k] * out.spacing;
          out.normals[k][next] = triangle.normal[k] * side;
        }
      }
    }
  }
}

}  // namespace

Surfels::Surfels(const Casters& casters, int resolution) {
  const std::size_t wanted = std::size_t{4} * resolution * resolution, most = wanted * 2;
  spacing = std::max(1 / static_cast<float>(resolution), std::sqrt(lit_area(casters) / static_cast<float>(wanted)));
  spacing = std::min(spacing, 0.25F);
  std::array<FaceSamples, 6> found;
  // Hair and twigs need more surfels than their area suggests, so the first spacing may not do.
  for (;; spacing *= std::clamp(std::sqrt(static_cast<float>(count) / static_cast<float>(wanted)), 1.2F, 2.0F)) {
    // The odd margin keeps the columns off the edges of boxes.
    corner = casters.space.lower - 1.37F * spacing;
    const glm::vec3 size = glm::ceil((casters.space.upper - corner) / spacing) + 2.0F;
    for (std::uint32_t face = 0, columns = 0; face < 6; ++face) {
      const glm::vec3 own = on_face(size, static_cast<int>(face / 2));
      faces[face] = {static_cast<int>(own.x), static_cast<int>(own.y), columns};
      columns += faces[face].columns * faces[face].rows;
    }
    parallel_for(6, 1, [&](std::size_t face, std::size_t) {
      found[face].find(casters, *this, static_cast<int>(face), size[static_cast<int>(face / 2)], most);
    });
    count = 0;
    for (const FaceSamples& face : found) count += face.count();
    if (count <= most) break;
  }

  starts.assign(faces[5].first_column + found[5].heads.size() + kPadding, count);
  parallel_for(7, 1, [&](std::size_t array, std::size_t) {
    (array < 3   ? positions[array]
     : array < 6 ? normals[array - 3]
                 : heights) = prefaulted_zeros<float>(count + kPadding);
  });
  parallel_for(6, 1, [&](std::size_t face, std::size_t) {
    std::uint32_t first = 0;
    for (std::size_t before = 0; before < face; ++before) first += found[before].count();
    place_surfels(casters, found[face], static_cast<int>(face), first, *this);
  });
}

std::vector<Neighbours> Surfels::find_neighbours() const {
  auto neighbours = prefaulted_zeros<Neighbours>(count);
  parallel_for(6, 1, [&](std::size_t number, std::size_t) {
    const Face& face = faces[number];
    const std::size_t axis = number / 2;
    const auto nearest_in = [&](std::uint32_t column, float height, std::uint32_t otherwise) {
      // The distance and the surfel's number are one key, so that the least is found with no branch.
      const auto key = [](float distance, std::uint32_t surfel) {
        return std::uint64_t{std::bit_cast<std::uint32_t>(distance)} << 32 | surfel;
      };
      std::uint64_t least = key(kSameSurface, otherwise);
      for (std::uint32_t i = starts[column]; i < starts[column + 1]; ++i)
        least = std::min(least, key(std::abs(heights[i] - height), i));
      return static_cast<std::uint32_t>(least);
    };
    std::uint32_t column = face.first_column;
    for (int v = 0; v < face.rows; ++v) {
      for (int u = 0; u < face.columns; ++u, ++column) {
        for (std::uint32_t i = starts[column]; i < starts[column + 1]; ++i) {
          const glm::vec2 slope = glm::vec2(normals[(axis + 1) % 3][i], normals[(axis + 2) % 3][i]) / -normals[axis][i];
          neighbours[i] = {u > 0 ? nearest_in(column - 1, heights[i] - slope.x, i) : i,
                           u + 1 < face.columns ? nearest_in(column + 1, heights[i] + slope.x, i) : i,
                           v > 0 ? nearest_in(column - face.columns, heights[i] - slope.y, i) : i,
                           v + 1 < face.rows ? nearest_in(column + face.columns, heights[i] + slope.y, i) : i};
        }
      }
    }
  });
  return neighbours;
}

}  // namespace sheer::shadow
