// The vertices' attributes at points on their triangles.

#if defined(SHEER_MATERIAL_ATTRIBUTES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_MATERIAL_ATTRIBUTES_INL_H
#undef SHEER_MATERIAL_ATTRIBUTES_INL_H
#else
#define SHEER_MATERIAL_ATTRIBUTES_INL_H
#endif

#include "base/lanes-inl.h"
#include "renderer/material/binding.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::material::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

using namespace simd::HWY_NAMESPACE;

/// An attribute of one vertex in each lane. Components past its own hold no meaning.
template <class Vector>
HWY_INLINE F4 fetch(const std::vector<Vector>& attribute, const std::uint32_t* vertices) {
  constexpr int kSize = Vector::length();
  if (all_alike(vertices)) {
    const Vector& one = attribute[vertices[0]];
    return {splat(one[0]), splat(one[1]), splat(one[2 % kSize]), splat(one[3 % kSize])};
  }
  const I indices = load_indices(vertices);
  if (kSize == 4 || HWY_LIKELY(hn::AllTrue(kI, indices < splat_int(static_cast<std::int32_t>(attribute.size() - 1))))) {
    return load_records<sizeof(Vector)>(attribute.data(), vertices);
  }
  // Sixteen bytes from the last vertex would run past the end.
  const float* values = &attribute.front().x;
  const I first = indices * splat_int(kSize);
  return {hn::GatherIndex(kF, values, first), hn::GatherIndex(kF, values + 1, first),
          hn::GatherIndex(kF, values + 2 % kSize, first), splat(0)};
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
HWY_INLINE Corners fetch_corners(const std::vector<Vector>& attribute, const SurfacePoints& points, int i) {
  return corners_of(fetch(attribute, &points.vertices[0][i]), fetch(attribute, &points.vertices[1][i]),
                    fetch(attribute, &points.vertices[2][i]));
}

/// Texture coordinates in x and y, with the texture's transform applied.
HWY_INLINE Corners fetch_uv_corners(const scene::Geometry& geometry, const scene::TextureUse& use,
                                    const SurfacePoints& points, int i) {
  const std::vector<glm::vec2>& uvs = geometry.uv_set(use.uv_set);
  Corners corners = uvs.empty() ? Corners{zero4(), zero4(), zero4()} : fetch_corners(uvs, points, i);
  const glm::mat3x2& m = use.uv_transform;
  const auto turn = [&](const F4& uv, glm::vec2 shift) HWY_ATTR {
    return F4{hn::MulAdd(uv.x, splat(m[0].x), hn::MulAdd(uv.y, splat(m[1].x), splat(shift.x))),
              hn::MulAdd(uv.x, splat(m[0].y), hn::MulAdd(uv.y, splat(m[1].y), splat(shift.y))), splat(0), splat(0)};
  };
  return {turn(corners.origin, m[2]), turn(corners.to1, {0, 0}), turn(corners.to2, {0, 0})};
}

}  // namespace SHEER_WIDTH
}  // namespace sheer::material::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
