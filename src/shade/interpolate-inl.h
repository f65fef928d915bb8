// From a point in a pixel to the vertices' attributes there. Compiled once for each target.
#if defined(SHEER_SHADE_INTERPOLATE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_SHADE_INTERPOLATE_INL_H
#undef SHEER_SHADE_INTERPOLATE_INL_H
#else
#define SHEER_SHADE_INTERPOLATE_INL_H
#endif

#include <cstring>
#include <vector>

#include "shade/kernels.h"
#include "texture/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {

using namespace lanes::HWY_NAMESPACE;

/// How far a weight may leave 0 to 1. Large triangles then extend exactly to the centres of the pixels that they
/// touch, and slivers cannot reach far.
inline constexpr float kWeightSlack = 1 / 16.0F;

HWY_INLINE I load_indices(const std::uint32_t* from) { return hn::BitCast(kI, hn::LoadU(kU, from)); }
HWY_INLINE bool all_alike(const std::uint32_t* indices) {
  return hn::AllTrue(kI, load_indices(indices) == all_int(static_cast<std::int32_t>(indices[0])));
}

struct Planes {
  F dx, dy, origin;
  HWY_INLINE F at(F x, F y) const { return hn::MulAdd(dx, x, hn::MulAdd(dy, y, origin)); }
};
HWY_INLINE Planes broadcast(const raster::Plane& plane) { return {all(plane.dx), all(plane.dy), all(plane.origin)}; }

/// `raster::Interpolants`, for each lane.
struct Triangles {
  Planes denominator, weight1, weight2;
  I vertex0, vertex1, vertex2;
};

HWY_INLINE Triangles load_triangles(const Fragments& fragments, int i) {
  const std::uint32_t* indices = &fragments.triangle[i];
  if (all_alike(indices)) {
    const raster::Interpolants& one = fragments.triangles[indices[0]].interpolants;
    return {broadcast(one.denominator),
            broadcast(one.weight1),
            broadcast(one.weight2),
            hn::BitCast(kI, hn::Set(kU, one.vertices[0])),
            hn::BitCast(kI, hn::Set(kU, one.vertices[1])),
            hn::BitCast(kI, hn::Set(kU, one.vertices[2]))};
  }
  static_assert(sizeof(raster::Interpolants) == 48 && offsetof(raster::Interpolants, vertices) == 36);
  constexpr std::size_t kStride = sizeof(raster::TileTriangle);
  const auto* bytes = reinterpret_cast<const char*>(&fragments.triangles->interpolants);
  const F4 a = load_records<kStride>(bytes, indices), b = load_records<kStride>(bytes + 16, indices);
  const F4 c = load_records<kStride>(bytes + 32, indices);
  return {{a.x, a.y, a.z}, {a.w, b.x, b.y}, {b.z, b.w, c.x}, bits_of(c.y), bits_of(c.z), bits_of(c.w)};
}

struct Weights {
  F w1, w2;
};

HWY_INLINE Weights keep_near_triangle(F w1, F w2) {
  w1 = clamp(w1, -kWeightSlack, 1 + kWeightSlack), w2 = clamp(w2, -kWeightSlack, 1 + kWeightSlack);
  const F excess = hn::Max(w1 + w2 - all(1 + kWeightSlack), all(0)) * all(0.5F);
  return {w1 - excess, w2 - excess};
}

/// An attribute of one vertex in each lane. Components past its own hold no meaning.
template <class Vector>
HWY_INLINE F4 fetch(const std::vector<Vector>& attribute, const std::uint32_t* vertices) {
  constexpr int kSize = Vector::length();
  if (all_alike(vertices)) {
    const Vector& one = attribute[vertices[0]];
    return {all(one[0]), all(one[1]), all(one[2 % kSize]), all(one[3 % kSize])};
  }
  const I indices = load_indices(vertices);
  if (kSize == 4 || HWY_LIKELY(hn::AllTrue(kI, indices < all_int(static_cast<std::int32_t>(attribute.size() - 1))))) {
    return load_records<sizeof(Vector)>(attribute.data(), vertices);
  }
  // Sixteen bytes from the last vertex would run past the end.
  const float* values = &attribute.front().x;
  const I first = indices * all_int(kSize);
  return {hn::GatherIndex(kF, values, first), hn::GatherIndex(kF, values + 1, first),
          hn::GatherIndex(kF, values + 2 % kSize, first), all(0)};
}

/// An attribute at vertex 0, and its differences from there.
struct Corners {
  F4 origin, to1, to2;
  HWY_INLINE F4 at(F w1, F w2) const { return mul_add(to1, w1, mul_add(to2, w2, origin)); }
  HWY_INLINE F4 change(F dw1, F dw2) const { return mul_add(to1, dw1, to2 * dw2); }
};

HWY_INLINE Corners corners_of(const F4& a, const F4& b, const F4& c) {
  return {a, join(xyz(b) - xyz(a), b.w - a.w), join(xyz(c) - xyz(a), c.w - a.w)};
}

template <class Vector>
HWY_INLINE Corners fetch_corners(const std::vector<Vector>& attribute, const Points& points, int i) {
  return corners_of(fetch(attribute, &points.vertices[0][i]), fetch(attribute, &points.vertices[1][i]),
                    fetch(attribute, &points.vertices[2][i]));
}

/// Texture coordinates in x and y, with the texture's transform applied.
HWY_INLINE Corners fetch_uv_corners(const scene::Geometry& geometry, const scene::TextureUse& use, const Points& points,
                                    int i) {
  const std::vector<glm::vec2>& uvs = geometry.uvs[use.uv_set & 1];
  Corners corners = uvs.empty() ? Corners{zero4(), zero4(), zero4()} : fetch_corners(uvs, points, i);
  const glm::mat3x2& m = use.uv_transform;
  const auto turn = [&](const F4& uv, glm::vec2 shift) HWY_ATTR {
    return F4{hn::MulAdd(uv.x, all(m[0].x), hn::MulAdd(uv.y, all(m[1].x), all(shift.x))),
              hn::MulAdd(uv.x, all(m[0].y), hn::MulAdd(uv.y, all(m[1].y), all(shift.y))), all(0), all(0)};
  };
  return {turn(corners.origin, m[2]), turn(corners.to1, {0, 0}), turn(corners.to2, {0, 0})};
}

}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
