#define SHEER_WIDE_LANES
#include "renderer/light/prefilter.h"

#include <algorithm>
#include <bit>
#include <glm/geometric.hpp>

#include "base/parallel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/light/prefilter.cpp"
#include <hwy/foreach_target.h>

#include "base/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::light::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;

/// The mean radiance under the lobe around each normal.
HWY_INLINE F3 lobe_mean(const SkyTree& tree, const F3& normal, float alpha) {
  // A patch is cut up while its area is more than this share of its squared distance plus the lobe's squared width.
  constexpr float kCoarsest = 0.06F;
  const float lobe_squared = std::min(4 * alpha * alpha, 0.6F);
  struct Node {
    int depth, x, y;
  };
  std::array<Node, 64> stack;
  int pending = 0;
  stack[pending++] = {0, 0, 0};
  F4 sum = zero4();
  while (pending > 0) {
    const auto [depth, x, y] = stack[--pending];
    const SkyTree::Patch& patch = tree.depths[depth][(y << depth) + x];
    const F cosine = dot(normal, splat(patch.direction));
    const bool is_leaf = depth + 1 == static_cast<int>(tree.depths.size());
    if (!is_leaf && any(cosine > splat(1 + 0.5F * (lobe_squared - patch.solid_angle / kCoarsest)))) {
      for (int child = 0; child < 4; ++child) stack[pending++] = {depth + 1, 2 * x + child % 2, 2 * y + child / 2};
      continue;
    }
    // GGX's distribution at the half vector, but for a constant factor.
    const F spread = hn::MulAdd(cosine + splat(1), splat(0.5F * (alpha * alpha - 1)), splat(1));
    const F weight = hn::Max(cosine, splat(0)) * splat(patch.solid_angle) / (spread * spread);
    sum = mul_add(join(splat(patch.radiance), splat(1)), weight, sum);
  }
  return xyz(sum) * (splat(1) / sum.w);
}

}  // namespace

/// `kPrefilterRows` rows from `top`. Each vector is a block of neighbours, which want much the same patches.
void prefilter_rows(const SkyTree& tree, float alpha, int side, int top, glm::vec4* points) {
  for (int left = 0; left <= side; left += kLanes / kPrefilterRows) {
    std::array<std::array<float, kLanes>, 3> values;
    std::array<glm::ivec2, kLanes> places;
    for (int lane = 0; lane < kLanes; ++lane) {
      places[lane] = {std::min(left + lane / kPrefilterRows, side), std::min(top + lane % kPrefilterRows, side)};
      const glm::vec3 point = octahedron_at(glm::vec2(places[lane]) / static_cast<float>(side));
      for (int c = 0; c < 3; ++c) values[c][lane] = point[c];
    }
    const F3 normal = normalize({load(values[0].data()), load(values[1].data()), load(values[2].data())});
    const F3 radiance = lobe_mean(tree, normal, alpha);
    store(radiance.x, values[0].data()), store(radiance.y, values[1].data()), store(radiance.z, values[2].data());
    for (int lane = 0; lane < kLanes; ++lane) {
      points[places[lane].y * (side + 1) + places[lane].x] = {values[0][lane], values[1][lane], values[2][lane], 0};
    }
  }
}

}  // namespace sheer::light::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::light {

HWY_EXPORT(prefilter_rows);

SkyTree::SkyTree(const Sky& sky) : depths(std::bit_width(static_cast<unsigned>(sky.side))) {
  const float step = 1 / static_cast<float>(sky.side);
  depths.back().reserve(sky.cells.size());
  for (int y = 0; y < sky.side; ++y) {
    for (int x = 0; x < sky.side; ++x) {
      const glm::vec3 point = octahedron_at((glm::vec2(x, y) + 0.5F) * step);
      const float inverse_depth = 1 / glm::length(point);
      depths.back().push_back({point * inverse_depth, 4 * step * step * inverse_depth * inverse_depth * inverse_depth,
                               sky.cells[y * sky.side + x]});
    }
  }
  for (int depth = static_cast<int>(depths.size()) - 2; depth >= 0; --depth) {
    const int side = 1 << depth;
    depths[depth].reserve(static_cast<std::size_t>(side) * side);
    for (int index = 0; index < side * side; ++index) {
      Patch sum{glm::vec3(0), 0, glm::vec3(0)};
      for (int k = 0; k < 4; ++k) {
        const Patch& child =
            depths[depth + 1][(2 * (index >> depth) + k / 2) * 2 * side + 2 * (index & (side - 1)) + k % 2];
        sum.direction += child.direction * child.solid_angle;
        sum.radiance += child.radiance * child.solid_angle;
        sum.solid_angle += child.solid_angle;
      }
      const glm::vec3 direction = depth > 0 ? glm::normalize(sum.direction) : glm::vec3(0, 1, 0);
      depths[depth].push_back({direction, sum.solid_angle, sum.radiance / sum.solid_angle});
    }
  }
}

void prefilter(const SkyTree& tree, float roughness, int side, glm::vec4* points) {
  parallel_for(side + 1, kPrefilterRows, [&](std::size_t top, std::size_t) {
    HWY_DYNAMIC_DISPATCH(prefilter_rows)(tree, roughness * roughness, side, static_cast<int>(top), points);
  });
}

}  // namespace sheer::light
#endif
