#include "renderer/shadow/surfels.h"

#include <algorithm>
#include <cmath>

#include "base/parallel.h"

namespace sheer::shadow {
namespace {

/// Surfaces that are closer than this many spacings along a column share a surfel.
constexpr float kSameSurface = 0.7F;

/// Turns a vector so that its z is the face's axis, and its x and y are the face's u and v.
glm::vec3 on_face(glm::vec3 v, int axis) { return {v[(axis + 1) % 3], v[(axis + 2) % 3], v[axis]}; }

int nearest_column(float place) { return static_cast<int>(std::clamp(place, -1.0F, 1e6F) + 1.5F) - 1; }

/// The point of a triangle's outline that is nearest to `place`, seen along z.
glm::vec3 nearest_on_outline(const std::array<glm::vec3, 3>& corners, glm::vec2 place, float& distance_squared) {
  glm::vec3 nearest = corners[0];
  distance_squared = INFINITY;
  for (int k = 0; k < 3; ++k) {
    const glm::vec3 from = corners[k], run = corners[(k + 1) % 3] - from;
    const float along = glm::dot(place - glm::vec2(from), glm::vec2(run)) / (run.x * run.x + run.y * run.y + 1e-20F);
    const glm::vec3 point = from + run * std::clamp(along, 0.0F, 1.0F);
    const glm::vec2 offset = glm::vec2(point) - place;
    if (const float own = glm::dot(offset, offset); own < distance_squared) distance_squared = own, nearest = point;
  }
  return nearest;
}

/// Finds the surfels of one face. All of its numbers are places in the grid, turned by `on_face`.
class FaceSampler {
 public:
  struct Surfel {
    float height;
    float distance_squared;  // from its column, which is above 0 if the column only passes near the surface
    std::uint32_t next;      // in its column; 0 ends the list
    glm::vec3 position, normal;
  };

  FaceSampler(const Surfels::Face& face, float highest, float sign)
      : heads(static_cast<std::size_t>(face.columns) * face.rows), face_(face), highest_(highest), sign_(sign) {}

  /// Every point of the triangle gets a surfel in the column that is nearest to it.
  void add(const std::array<glm::vec3, 3>& corners, glm::vec3 normal) {
    const auto& [a, b, c] = corners;
    const glm::vec2 slope = glm::vec2(normal) / -normal.z;
    const glm::vec3 low = glm::min(a, glm::min(b, c)), high = glm::max(a, glm::max(b, c));
    const bool is_small = high.x - low.x < 2 && high.y - low.y < 2;
    const float turn = (b.x - a.x) * (c.y - a.y) > (b.y - a.y) * (c.x - a.x) ? 1 : -1;
    for (int v = std::max(nearest_column(low.y), 0); v <= std::min(nearest_column(high.y), face_.rows - 1); ++v) {
      const glm::vec2 span = is_small ? glm::vec2(low.x, high.x) : span_in_row(corners, static_cast<float>(v));
      for (int u = std::max(nearest_column(span[0]), 0); u <= std::min(nearest_column(span[1]), face_.columns - 1);
           ++u) {
        const glm::vec2 place(u, v);
        const float height = a.z + glm::dot(slope, place - glm::vec2(a));
        if (!(height > -2 && height < highest_ + 2)) continue;
        std::uint32_t& head = heads[static_cast<std::size_t>(v) * face_.columns + u];
        std::uint32_t same = head;
        while (same != 0 && std::abs(surfels[same].height - height) > kSameSurface) same = surfels[same].next;
        // Of two surfaces that the column itself crosses, the outer one wins.
        if (same != 0 && surfels[same].distance_squared == 0 && (height - surfels[same].position.z) * sign_ < 0.02F)
          continue;

        const auto is_left_of = [&](glm::vec3 from, glm::vec3 to) {
          return ((to.x - from.x) * (place.y - from.y) - (to.y - from.y) * (place.x - from.x)) * turn >= 0;
        };
        Surfel found{height, 0, head, {place, height}, normal};
        if (!(is_left_of(a, b) && is_left_of(b, c) && is_left_of(c, a))) {
          if (same != 0 && surfels[same].distance_squared == 0) continue;
          // A little inside the triangle, since its very edge may touch a wall.
          const glm::vec3 nearest = nearest_on_outline(corners, place, found.distance_squared);
          const glm::vec3 inwards = (a + b + c) / 3.0F - nearest;
          found.position = nearest + inwards * std::min(1.0F, 0.2F / (glm::length(inwards) + 1e-20F));
        }
        if (same == 0) {
          head = surfels.size();
          surfels.push_back(found);
        } else if (found.distance_squared <= surfels[same].distance_squared) {
          found.height = surfels[same].height, found.next = surfels[same].next;
          surfels[same] = found;
        }
      }
    }
  }

  std::vector<std::uint32_t> heads;
  std::vector<Surfel> surfels{1};  // the first is unused

 private:
  /// The least and greatest x of the part of a triangle that is within half a spacing of row `v`.
  static glm::vec2 span_in_row(const std::array<glm::vec3, 3>& corners, float v) {
    glm::vec2 span(INFINITY, -INFINITY);
    for (int k = 0; k < 3; ++k) {
      const glm::vec3 from = corners[k], to = corners[(k + 1) % 3];
      if (std::max(from.y, to.y) < v - 0.5F || std::min(from.y, to.y) > v + 0.5F) continue;
      const float step = from.y != to.y ? (to.x - from.x) / (to.y - from.y) : 0;
      for (const glm::vec3 end : {from, to}) {
        const float x = end.x + (std::clamp(end.y, v - 0.5F, v + 0.5F) - end.y) * step;
        span = {std::min(span[0], x), std::max(span[1], x)};
      }
    }
    return span;
  }

  Surfels::Face face_;
  float highest_, sign_;
};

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

/// Stops early once the face has more than `most` surfels.
void sample_face(const Casters& casters, const Surfels& grid, int face, std::size_t most, FaceSampler& sampler) {
  const int axis = face / 2;
  const float sign = face % 2 == 0 ? 1 : -1, scale = 1 / grid.spacing;
  for (const Casters::Triangle& triangle : casters.triangles) {
    const float along = triangle.normal[axis] * sign;
    // The margin allows for shading to round the normal in another way.
    if (std::abs(along) < (Surfels::kLeastShareOfNormal - 0.02F) * largest(glm::abs(triangle.normal))) continue;
    const Casters::Part& part = casters.parts[triangle.part];
    if (!(along > 0 ? part.is_lit : part.shows_back_faces)) continue;
    const auto place = [&](int k) { return on_face((triangle.corners[k] - grid.corner) * scale, axis); };
    sampler.add({place(0), place(1), place(2)}, on_face(along > 0 ? triangle.normal : -triangle.normal, axis));
    if (sampler.surfels.size() > most) return;
  }
}

}  // namespace

Surfels::Surfels(const Casters& casters, int resolution) {
  const std::size_t wanted = std::size_t{4} * resolution * resolution, most = wanted * 2;
  spacing = std::max(1 / static_cast<float>(resolution), std::sqrt(lit_area(casters) / static_cast<float>(wanted)));
  spacing = std::min(spacing, 0.25F);
  std::vector<FaceSampler> samplers;
  // Hair and twigs need more surfels than their area suggests, so the first spacing may not do.
  for (;; spacing *= std::clamp(std::sqrt(static_cast<float>(count) / static_cast<float>(wanted)), 1.2F, 2.0F)) {
    // The odd margin keeps the columns off the edges of boxes.
    corner = casters.space.lower - 1.37F * spacing;
    const glm::vec3 size = glm::ceil((casters.space.upper - corner) / spacing) + 2.0F;
    samplers.clear();
    for (std::uint32_t face = 0, columns = 0; face < 6; ++face) {
      const glm::vec3 own = on_face(size, static_cast<int>(face / 2));
      faces[face] = {static_cast<int>(own.x), static_cast<int>(own.y), columns};
      columns += samplers.emplace_back(faces[face], own.z, face % 2 == 0 ? 1 : -1).heads.size();
    }
    parallel_for(6, 1, [&](std::size_t face, std::size_t) {
      sample_face(casters, *this, static_cast<int>(face), most + 1, samplers[face]);
    });
    count = 0;
    for (const FaceSampler& sampler : samplers) count += sampler.surfels.size() - 1;
    if (count <= most) break;
  }

  starts.assign(faces[5].first_column + samplers[5].heads.size() + kPadding, count);
  heights.resize(count + kPadding);
  for (int axis = 0; axis < 3; ++axis) positions[axis].resize(count + kPadding), normals[axis].resize(count + kPadding);
  parallel_for(6, 1, [&](std::size_t face, std::size_t) {
    std::uint32_t next = 0;
    for (std::size_t before = 0; before < face; ++before) next += samplers[before].surfels.size() - 1;
    const FaceSampler& sampler = samplers[face];
    for (std::size_t column = 0; column < sampler.heads.size(); ++column) {
      starts[faces[face].first_column + column] = next;
      for (std::uint32_t i = sampler.heads[column]; i != 0; i = sampler.surfels[i].next, ++next) {
        heights[next] = sampler.surfels[i].height;
        for (int k = 0; k < 3; ++k) {
          const int axis = (static_cast<int>(face / 2) + 1 + k) % 3;
          positions[axis][next] = corner[axis] + sampler.surfels[i].position[k] * spacing;
          normals[axis][next] = sampler.surfels[i].normal[k];
        }
      }
    }
  });
}

std::vector<std::array<std::uint32_t, 4>> Surfels::find_neighbours() const {
  std::vector<std::array<std::uint32_t, 4>> neighbours(count);
  parallel_for(6, 1, [&](std::size_t number, std::size_t) {
    const Face& face = faces[number];
    const std::size_t axis = number / 2;
    const auto nearest_in = [&](std::uint32_t column, float height, std::uint32_t otherwise) {
      float least = kSameSurface;
      for (std::uint32_t i = starts[column]; i < starts[column + 1]; ++i) {
        if (const float distance = std::abs(heights[i] - height); distance < least) least = distance, otherwise = i;
      }
      return otherwise;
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
