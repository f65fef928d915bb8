#include "renderer/shadow/axis_map.h"

#include <algorithm>
#include <bit>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shadow/axis_map.cpp"
#include <hwy/foreach_target.h>

#include "base/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shadow::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;
using Lanes = FlatTriangles::PerTriangle<float>;
constexpr hn::RebindToSigned<WideTag> kWideInts;

/// The triangles of some groups that may cover a texel's centre. Coordinates count from the first block of each.
struct alignas(64) SetUpTriangles {
  static constexpr int kRoom = 16 * FlatTriangles::kGroupSize;
  using Floats = std::array<float, kRoom>;
  struct Plane {
    Floats dx, dy, origin;
  };
  std::array<Plane, 3> edges;  // positive inside
  Plane depth;
  std::array<std::int32_t, kRoom> left, top, right, bottom;  // in blocks
  std::array<std::uint8_t, kRoom + 8> kept;
  int kept_count;
};

/// Sets up one vector of triangles, from `lane` of `group`, as items `at` and on.
HWY_INLINE void set_up(const FlatTriangles::Group& group, int lane, const AxisMap& map, int at, SetUpTriangles& out) {
  const glm::mat4x3& matrix = map.map_from_shadow_space;
  const auto coordinate = [&](int corner, int row) HWY_ATTR {
    Wide sum = wide(matrix[3][row]);
    for (int axis = 0; axis < 3; ++axis)
      sum = hn::MulAdd(hn::LoadU(kWide, &group.corners[corner][axis][lane]), wide(matrix[axis][row]), sum);
    return sum;
  };
  Wide x0 = coordinate(0, 0), x1 = coordinate(1, 0), x2 = coordinate(2, 0);
  Wide y0 = coordinate(0, 1), y1 = coordinate(1, 1), y2 = coordinate(2, 1);
  const Wide left = hn::Max(hn::Ceil(hn::Min(x0, hn::Min(x1, x2))), wide(0));
  const Wide top = hn::Max(hn::Ceil(hn::Min(y0, hn::Min(y1, y2))), wide(0));
  const Wide right = hn::Min(hn::Max(x0, hn::Max(x1, x2)), wide(static_cast<float>(4 * map.blocks_across - 1)));
  const Wide bottom = hn::Min(hn::Max(y0, hn::Max(y1, y2)), wide(static_cast<float>(4 * map.blocks_down - 1)));
  const Wide area = (x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0);
  auto kept = hn::And(hn::And(left <= right, top <= bottom), hn::Abs(area) > wide(1e-9F));
  if (hn::AllFalse(kWide, kept)) return;

  const auto block_of = [&](Wide texel, std::int32_t* to) HWY_ATTR {
    const auto block = hn::ShiftRight<2>(hn::ConvertTo(kWideInts, texel));
    hn::Store(block, kWideInts, to);
    return hn::ConvertTo(kWide, hn::ShiftLeft<2>(block));
  };
  const Wide origin_x = block_of(left, &out.left[at]), origin_y = block_of(top, &out.top[at]);
  block_of(right, &out.right[at]), block_of(bottom, &out.bottom[at]);
  x0 -= origin_x, x1 -= origin_x, x2 -= origin_x, y0 -= origin_y, y1 -= origin_y, y2 -= origin_y;

  const auto store_plane = [&](Wide dx, Wide dy, Wide origin, SetUpTriangles::Plane& plane) HWY_ATTR {
    hn::Store(dx, kWide, &plane.dx[at]), hn::Store(dy, kWide, &plane.dy[at]),
        hn::Store(origin, kWide, &plane.origin[at]);
  };
  const Wide turn = hn::CopySign(wide(1), area), near_x = left - origin_x, near_y = top - origin_y;
  const Wide far_x = hn::Floor(right) - origin_x, far_y = hn::Floor(bottom) - origin_y;
  const auto add_edge = [&](Wide xa, Wide ya, Wide xb, Wide yb, SetUpTriangles::Plane& plane) HWY_ATTR {
    const Wide dx = (ya - yb) * turn, dy = (xb - xa) * turn, origin = (xa * yb - xb * ya) * turn;
    store_plane(dx, dy, origin, plane);
    // Most small triangles have all the texels of their box outside one edge.
    kept = hn::And(kept, hn::Max(dx * near_x, dx * far_x) + hn::Max(dy * near_y, dy * far_y) + origin >= wide(0));
  };
  add_edge(x0, y0, x1, y1, out.edges[0]), add_edge(x1, y1, x2, y2, out.edges[1]),
      add_edge(x2, y2, x0, y0, out.edges[2]);
  const Wide z0 = coordinate(0, 2), to1 = coordinate(1, 2) - z0, to2 = coordinate(2, 2) - z0;
  const Wide scale = wide(AxisMap::kStepsPerTexel) / area;
  const Wide dx = (to1 * (y2 - y0) - to2 * (y1 - y0)) * scale, dy = (to2 * (x1 - x0) - to1 * (x2 - x0)) * scale;
  store_plane(dx, dy, z0 * wide(AxisMap::kStepsPerTexel) - dx * x0 - dy * y0, out.depth);

  std::array<std::uint8_t, 8> bits{};
  hn::StoreMaskBits(kWide, kept, bits.data());
  const unsigned lanes = bits[0] | bits[1] << 8;
  for (int i = 0; i < kWideLanes; ++i) {
    out.kept[out.kept_count] = at + i;
    out.kept_count += static_cast<int>(lanes >> i & 1);
  }
}

template <bool kTranslucent>
HWY_INLINE void fill_triangle(const SetUpTriangles& in, int i, std::int32_t color, const glm::vec3* optical_depth,
                              AxisMap& map) {
  alignas(64) static constexpr Lanes kColumns{0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3},
      kRows{0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};
  constexpr int kTexels = AxisMap::kBlockTexels;
  const int planes = kTranslucent ? map.translucent_planes() : AxisMap::kOpaquePlanes, across = map.blocks_across;
  std::int32_t* const blocks = (kTranslucent ? map.translucent : map.opaque).data();
  const int left = in.left[i], top = in.top[i], right = in.right[i], bottom = in.bottom[i];
  for (int row = top; row <= bottom; ++row) {
    const auto down = static_cast<float>(4 * (row - top));
    int first = left, last = right;
    if (right - left > 2) {
      // In a wide triangle it pays to find where each edge crosses this row of blocks.
      float least = 0, most = static_cast<float>(4 * (right - left));
      for (const SetUpTriangles::Plane& edge : in.edges) {
        const float crossing = (edge.origin[i] + edge.dy[i] * down + std::max(3 * edge.dy[i], 0.0F)) / -edge.dx[i];
        if (edge.dx[i] > 0) least = std::max(least, crossing);
        if (edge.dx[i] < 0) most = std::min(most, crossing);
      }
      first += static_cast<int>(std::min(least, 1e6F)) / 4, last = left + static_cast<int>(std::max(most, 0.0F)) / 4;
    }
    for (int column = first; column <= last; ++column) {
      std::int32_t* const block = blocks + static_cast<std::ptrdiff_t>(row * across + column) * planes * kTexels;
      if (kTranslucent && std::exchange(map.is_cleared[row * across + column], 1) == 0)
        std::fill_n(block, planes * kTexels, 0);
      for (int texel = 0; texel < kTexels; texel += kWideLanes) {
        const Wide x = hn::Load(kWide, &kColumns[texel]) + wide(static_cast<float>(4 * (column - left)));
        const Wide y = hn::Load(kWide, &kRows[texel]) + wide(down);
        const auto at = [&](const SetUpTriangles::Plane& plane) HWY_ATTR {
          return hn::MulAdd(x, wide(plane.dx[i]), hn::MulAdd(y, wide(plane.dy[i]), wide(plane.origin[i])));
        };
        const auto inside = hn::Min(at(in.edges[0]), hn::Min(at(in.edges[1]), at(in.edges[2]))) >= wide(0);
        const Wide steps =
            hn::Min(hn::Max(at(in.depth), wide(2 - AxisMap::kMiddleStep)), wide(AxisMap::kMiddleStep - 2));
        const auto keep_outer = [&](Wide outwards, std::int32_t* plane) HWY_ATTR {
          // The sum leaves the whole number of steps in the float's low bits.
          const auto surface = hn::ShiftLeft<AxisMap::kColorBits>(
                                   hn::BitCast(kWideInts, outwards + wide(kRounder + AxisMap::kMiddleStep))) |
                               hn::Set(kWideInts, color);
          hn::StoreU(
              hn::Max(hn::LoadU(kWideInts, plane), hn::IfThenElseZero(hn::RebindMask(kWideInts, inside), surface)),
              kWideInts, plane);
        };
        keep_outer(steps, block + texel), keep_outer(hn::Neg(steps), block + kTexels + texel);
        for (int plane = AxisMap::kCountPlane; kTranslucent && plane < planes; ++plane) {
          std::int32_t* const sums = block + static_cast<std::ptrdiff_t>(plane) * kTexels + texel;
          const float more = plane == AxisMap::kCountPlane ? 1 : (*optical_depth)[plane - AxisMap::kFirstDepthPlane];
          const Wide sum = hn::BitCast(kWide, hn::LoadU(kWideInts, sums)) + hn::IfThenElseZero(inside, wide(more));
          hn::StoreU(hn::BitCast(kWideInts, sum), kWideInts, sums);
        }
      }
    }
  }
}

template <bool kTranslucent>
HWY_INLINE void fill_all(const FlatTriangles& triangles, AxisMap& map) {
  constexpr std::size_t kSize = FlatTriangles::kGroupSize, kGroupsAtOnce = SetUpTriangles::kRoom / kSize;
  SetUpTriangles ready;
  for (std::size_t first = 0; first < triangles.groups.size(); first += kGroupsAtOnce) {
    ready.kept_count = 0;
    for (std::size_t at = 0; at < std::min(kGroupsAtOnce, triangles.groups.size() - first) * kSize; at += kWideLanes)
      set_up(triangles.groups[first + at / kSize], static_cast<int>(at % kSize), map, static_cast<int>(at), ready);
    for (int k = 0; k < ready.kept_count; ++k) {
      const int i = ready.kept[k];
      fill_triangle<kTranslucent>(ready, i, triangles.groups[first + i / kSize].colors[i % kSize],
                                  kTranslucent ? &triangles.optical_depths[first * kSize + i] : nullptr, map);
    }
  }
}

}  // namespace

void draw_axis_map(const SkyCasters& casters, AxisMap& map) {
  for (const FlatTriangles& triangles : casters.opaque) fill_all<false>(triangles, map);
  for (const FlatTriangles& triangles : casters.translucent) fill_all<true>(triangles, map);
  constexpr int kSurfaces = AxisMap::kOpaquePlanes * AxisMap::kBlockTexels;
  for (std::size_t block = 0; block < map.is_cleared.size(); ++block) {
    if (map.is_cleared[block] == 0) continue;
    std::int32_t* const opaque = &map.opaque[block * kSurfaces];
    const std::int32_t* const translucent = &map.translucent[block * map.translucent_planes() * AxisMap::kBlockTexels];
    for (int i = 0; i < kSurfaces; i += kWideLanes) {
      const auto solid = hn::LoadU(kWideInts, opaque + i), mark = hn::Set(kWideInts, AxisMap::kHasTranslucent);
      hn::StoreU(solid | hn::IfThenElseZero(hn::LoadU(kWideInts, translucent + i) > solid, mark), kWideInts,
                 opaque + i);
    }
  }
}

}  // namespace sheer::shadow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shadow {

HWY_EXPORT(draw_axis_map);

void AxisMap::draw(const SkyCasters& casters, const glm::mat3& axes) {
  const auto reach = [&](int axis) {
    return glm::dot(glm::abs(axes[axis]), casters.half_size) / casters.texel_size + 1;
  };
  map_from_shadow_space = glm::mat4x3(glm::transpose(axes) / casters.texel_size);
  map_from_shadow_space[3] = {reach(0), reach(1), 0};
  blocks_across = static_cast<int>(reach(0) / 2) + 1, blocks_down = static_cast<int>(reach(1) / 2) + 1;
  channels = casters.translucent.empty() ? 0 : casters.channels;
  const std::size_t texels = static_cast<std::size_t>(blocks_across) * blocks_down * kBlockTexels;
  opaque.assign(texels * kOpaquePlanes, 0);
  if (channels > 0 && translucent.size() < texels * translucent_planes())
    translucent.resize(texels * translucent_planes());
  is_cleared.assign(channels > 0 ? texels / kBlockTexels : 0, 0);
  HWY_DYNAMIC_DISPATCH(draw_axis_map)(casters, *this);
}

}  // namespace sheer::shadow
#endif
