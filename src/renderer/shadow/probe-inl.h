// Reads an axis map for a vector of surface points. Every file that includes this defines SHEER_WIDE_LANES.
#if defined(SHEER_SHADOW_PROBE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_SHADOW_PROBE_INL_H
#undef SHEER_SHADOW_PROBE_INL_H
#else
#define SHEER_SHADOW_PROBE_INL_H
#endif

#include "base/lanes-inl.h"
#include "renderer/shadow/axis_map.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shadow::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

/// A ray that leaves a surface at a smaller cosine than this is not tested, since the map cannot resolve it.
inline constexpr float kLeastCosine = 0.06F;

/// The share of light that is left after that optical depth, within 0.001.
HWY_INLINE F attenuated(F optical_depth) {
  const F root = splat(1) / polynomial(hn::Min(optical_depth, splat(50)) * splat(0.25F), 1 / 6.0F, 0.5F, 1.0F, 1.0F);
  return root * root * (root * root);
}

/// The share of `count` translucent layers that lie before a point. The outermost of them is `outer` in front of the
/// point, and the innermost `inner`, which is negative if it is behind. Those between are taken as evenly spread.
HWY_INLINE F share_in_front(F outer, F inner, F count) {
  const F layers = hn::MulAdd(count - splat(2), saturate(outer / (outer - inner)), splat(1));
  return hn::IfThenElseZero(outer > splat(0), hn::IfThenElse(inner > splat(0), splat(1), saturate(layers / count)));
}

/// What a probe needs of a map, copied so that a loop can keep it in registers.
struct ProbeAxes {
  /// A surface counts as in front only if it is `bias` texels above the point's plane.
  ProbeAxes(const AxisMap& map, const glm::mat3& its_axes, float bias)
      : map_from_shadow_space(map.map_from_shadow_space),
        axes(its_axes),
        size(4 * map.blocks_across, 4 * map.blocks_down),
        blocks_across(map.blocks_across),
        bias_texels(bias) {}

  glm::mat4x3 map_from_shadow_space;
  glm::mat3 axes;
  glm::vec2 size;
  int blocks_across;
  float bias_texels;
};

/// The rays along a map's axis, each towards the end that its surface faces. Call `aim` and `read_opaque` first.
class Probe {
 public:
  HWY_INLINE void aim(const ProbeAxes& map, const F3& position, const F3& normal) {
    const F3 place = transform(glm::mat3(map.map_from_shadow_space), position) + splat(map.map_from_shadow_space[3]);
    cosine = dot(normal, splat(map.axes[2]));
    const F x = nearest_whole(place.x), y = nearest_whole(place.y);
    const M is_tested = hn::And(hn::And(hn::Min(x, y) >= splat(0), hn::Abs(cosine) > splat(kLeastCosine)),
                                hn::And(x < splat(map.size.x), y < splat(map.size.y)));
    // The ray starts where the point's plane crosses the texel's centre, so a flat or convex surface never hides
    // itself.
    const F rise = dot(normal, splat(map.axes[0])) * (place.x - x) + dot(normal, splat(map.axes[1])) * (place.y - y);
    const F outwards =
        hn::Xor(place.z, hn::And(cosine, splat(-0.0F))) + (rise + splat(map.bias_texels)) / hn::Abs(cosine);
    start_ =
        hn::IfThenElse(is_tested, hn::MulAdd(outwards, splat(AxisMap::kStepsPerTexel), splat(AxisMap::kMiddleStep + 1)),
                       splat(kBeyondAll));

    const I column = nearest_int(hn::IfThenElseZero(is_tested, x)), row = nearest_int(hn::IfThenElseZero(is_tested, y));
    block_ = hn::ShiftRight<2>(row) * splat_int(map.blocks_across * AxisMap::kBlockTexels) +
             hn::ShiftLeft<4>(hn::ShiftRight<2>(column));
    texel_ = hn::ShiftLeft<2>(row & splat_int(3)) + (column & splat_int(3));
  }

  HWY_INLINE void read_opaque(const AxisMap& map) { solid_ = read(map.opaque, AxisMap::kOpaquePlanes, facing_plane()); }

  HWY_INLINE bool meets_map() const { return any(start_ < splat(kBeyondAll)); }
  HWY_INLINE M meets_opaque() const { return steps_of(solid_) > start_; }
  HWY_INLINE I opaque_color() const { return solid_; }  // in its low bits, as `AxisMap` packs it
  /// If not, `meets_opaque` tells all.
  HWY_INLINE bool meets_translucent() const { return any(hn::AndNot(meets_opaque(), is_marked())); }

  struct Result {
    F3 passed;
    F3 albedo;  // of what stops the rest, times the share that it stops, from 0 to 15
  };
  HWY_INLINE Result follow(const AxisMap& map) const {
    const F stopped = hn::IfThenElseZero(meets_opaque(), splat(1));
    Result result{grey(splat(1) - stopped), color_of(solid_) * stopped};
    if (!meets_translucent()) return result;

    const int planes = map.translucent_planes();
    const I outer = read(map.translucent, planes, facing_plane());
    const F in_front = hn::IfThenElseZero(hn::AndNot(meets_opaque(), is_marked()), steps_of(outer) - start_);
    if (!any(in_front > splat(0))) return result;
    const auto sum = [&](int plane) HWY_ATTR {
      return hn::IfThenElseZero(
          is_marked(), hn::BitCast(kF, read(map.translucent, planes, splat_int(plane * AxisMap::kBlockTexels))));
    };
    const F share = share_in_front(in_front, steps_to_innermost(map.translucent, planes), sum(AxisMap::kCountPlane));
    F3 passed = grey(attenuated(sum(AxisMap::kFirstDepthPlane) * share));
    if (map.channels == 3) {
      passed.y = attenuated(sum(AxisMap::kFirstDepthPlane + 1) * share);
      passed.z = attenuated(sum(AxisMap::kFirstDepthPlane + 2) * share);
    }
    return {result.passed * passed, mix(color_of(outer), result.albedo, smallest(passed))};
  }

  /// For a point that has the whole scene in front of it: how many texels away the nearest surface is.
  HWY_INLINE F distance_to_scene(const AxisMap& map) const {
    F steps = steps_to_innermost(map.opaque, AxisMap::kOpaquePlanes);
    if (map.channels > 0) {
      const M is_before = hn::RebindMask(kF, read(map.opaque, AxisMap::kOpaquePlanes, near_plane()) < splat_int(0));
      steps = hn::IfThenElse(is_before, steps_to_innermost(map.translucent, map.translucent_planes()), steps);
    }
    return steps * splat(1 / AxisMap::kStepsPerTexel);
  }

  F cosine;  // between the normal and the map's +z

 private:
  static constexpr float kBeyondAll = 4 * AxisMap::kMiddleStep;  // where a ray starts that is not tested

  HWY_INLINE M is_marked() const { return hn::RebindMask(kF, solid_ < splat_int(0)); }
  HWY_INLINE I facing_plane() const { return hn::ShiftRight<31>(bits_of(cosine)) & splat_int(AxisMap::kBlockTexels); }
  HWY_INLINE I near_plane() const { return facing_plane() ^ splat_int(AxisMap::kBlockTexels); }
  HWY_INLINE I read(const std::vector<std::int32_t>& planes, int count, I offset) const {
    return load_words<4>(planes.data(), spill(block_ * splat_int(count) + texel_ + offset).at.data());
  }
  HWY_INLINE F steps_to_innermost(const std::vector<std::int32_t>& planes, int count) const {
    return splat(2 * AxisMap::kMiddleStep) - steps_of(read(planes, count, near_plane())) - start_;
  }
  static HWY_INLINE F steps_of(I surface) {
    return to_float(hn::ShiftRight<AxisMap::kColorBits>(surface & splat_int(~AxisMap::kHasTranslucent)));
  }
  static HWY_INLINE F3 color_of(I surface) {
    const I mask = splat_int(15);
    return {to_float(hn::ShiftRight<8>(surface) & mask), to_float(hn::ShiftRight<4>(surface) & mask),
            to_float(surface & mask)};
  }

  F start_;
  I block_, texel_, solid_;
};

}  // namespace sheer::shadow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
