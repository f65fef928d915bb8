#include <algorithm>
#include <cmath>

#include "base/parallel.h"
#include "renderer/shadow/axis_map.h"

namespace sheer::shadow {
namespace {

/// A part of a triangle, as the weights of the triangle's vertices 1 and 2 at each of its corners.
using Piece = std::array<glm::vec2, 3>;

void add_piece(const Casters& casters, const Casters::Triangle& triangle, const Piece& piece, int cuts_left,
               std::size_t task, SkyCasters& out) {
  constexpr float kLongestTexels = 8, kNearlyAll = 0.98F;
  const Casters::Part& part = casters.parts[triangle.part];
  const auto& [a, b, c] = triangle.corners;
  std::array<glm::vec3, 3> corners{};
  for (int k = 0; k < 3; ++k) corners[k] = a * (1 - piece[k].x - piece[k].y) + b * piece[k].x + c * piece[k].y;
  const auto side = [&](int k) { return glm::distance(corners[k], corners[(k + 1) % 3]); };
  const int longer = side(1) > side(0) ? 1 : 0, longest = side(2) > side(longer) ? 2 : longer;
  if (cuts_left > 0 && side(longest) > kLongestTexels * out.texel_size) {
    const glm::vec2 from = piece[longest], to = piece[(longest + 1) % 3], other = piece[(longest + 2) % 3];
    add_piece(casters, triangle, {from, (from + to) / 2.0F, other}, cuts_left - 1, task, out);
    add_piece(casters, triangle, {(from + to) / 2.0F, to, other}, cuts_left - 1, task, out);
    return;
  }

  // The samples are the centres of the upright triangles in a grid over the piece.
  const int rows = !part.material->has_alpha_texture() ? 1 : side(longest) > 2 * out.texel_size ? 5 : 2;
  float opacity = 0;
  for (int i = 0; i < rows; ++i) {
    for (int k = 0; i + k < rows; ++k) {
      const glm::vec2 share = (glm::vec2(i, k) + 1 / 3.0F) / static_cast<float>(rows);
      opacity +=
          casters.opacity(triangle, piece[0] + (piece[1] - piece[0]) * share.x + (piece[2] - piece[0]) * share.y);
    }
  }
  const CasterMaterial::Look look = casters.look(triangle, (piece[0] + piece[1] + piece[2]) / 3.0F);
  glm::vec3 passed = look.transmittance(opacity * 2 / static_cast<float>(rows * (rows + 1)));
  if (out.channels == 1) passed = glm::vec3((passed.r + passed.g + passed.b) / 3);
  if (!(smallest(passed) < 0.998F)) return;
  const bool is_opaque = largest(passed) < 1 - kNearlyAll;
  (is_opaque ? out.opaque : out.translucent)[task].add(corners, look.albedo);
  if (!is_opaque) out.translucent[task].optical_depths.push_back(-glm::log(glm::max(passed, 1e-3F)));
}

}  // namespace

void FlatTriangles::add(const std::array<glm::vec3, 3>& corners, glm::vec3 albedo) {
  const std::size_t lane = count++ % kGroupSize;
  Group& group = lane == 0 ? groups.emplace_back() : groups.back();
  for (int k = 0; k < 3; ++k) {
    for (int axis = 0; axis < 3; ++axis) group.corners[k][axis][lane] = corners[k][axis];
  }
  const glm::ivec3 color(albedo * 15.0F + 0.5F);
  group.colors[lane] = color.r << 8 | color.g << 4 | color.b;
}

SkyCasters::SkyCasters(const Casters& casters, float its_texel_size)
    : half_size(casters.space.half_size), texel_size(its_texel_size) {
  constexpr int kMostCuts = 8;
  if (std::ranges::any_of(casters.materials, [](const auto& material) { return material->is_tinted(); })) channels = 3;
  constexpr std::size_t kTrianglesPerTask = 1024;
  opaque.resize(casters.triangles.size() / kTrianglesPerTask + 1), translucent.resize(opaque.size());
  parallel_for(casters.triangles.size(), kTrianglesPerTask, [&](std::size_t begin, std::size_t end) {
    const std::size_t task = begin / kTrianglesPerTask;
    opaque[task].groups.reserve(kTrianglesPerTask / FlatTriangles::kGroupSize);
    for (const Casters::Triangle& triangle : std::span(casters.triangles).subspan(begin, end - begin)) {
      const Casters::Part& part = casters.parts[triangle.part];
      if (part.stops_all_light()) {
        opaque[task].add(triangle.corners, casters.look(triangle, glm::vec2(1 / 3.0F)).albedo);
      } else {
        add_piece(casters, triangle, {{{0, 0}, {1, 0}, {0, 1}}}, part.material->varies() ? kMostCuts : 0, task, *this);
      }
    }
  });
  std::erase_if(translucent, [](const FlatTriangles& triangles) { return triangles.count == 0; });
}

}  // namespace sheer::shadow
