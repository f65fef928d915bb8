#include <cmath>
#include <glm/geometric.hpp>

#include "shade/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shade/sprites.cpp"
#include <hwy/foreach_target.h>

#include "shade/interpolate-inl.h"
#include "texture/taps-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {
namespace {

namespace taps = texture::HWY_NAMESPACE;

/// Texture coordinates that are linear on the screen.
struct Mapping {
  raster::Plane u, v;
  raster::Plane weight1, weight2;
};

/// Nothing, unless the triangle is so square to the camera that perspective moves no point of the tile by a thousandth
/// of a pixel, so large that no weight needs clamping, and so near that one tap will do.
HWY_INLINE std::optional<Mapping> map_sprite(const raster::Interpolants& t, const std::vector<glm::vec2>& uvs,
                                             const glm::mat3x2& transform, glm::vec2 size, float single_tap_squared) {
  const float inverse = 1 / t.denominator.origin;
  const glm::vec2 tilt = glm::vec2(t.denominator.dx, t.denominator.dy) * inverse;
  const float w1 = t.weight1.origin * inverse, w2 = t.weight2.origin * inverse;
  const glm::vec2 dw1 = glm::vec2(t.weight1.dx, t.weight1.dy) * inverse - w1 * tilt;
  const glm::vec2 dw2 = glm::vec2(t.weight2.dx, t.weight2.dy) * inverse - w2 * tilt;
  const auto reach = [](glm::vec2 v) { return std::abs(v.x) + std::abs(v.y); };
  const bool linear = reach(tilt) * raster::kTilePixels < 1e-3F;
  if (!(linear && std::max({reach(dw1), reach(dw2), reach(dw1 + dw2)}) <= 2 * kWeightSlack)) return {};

  const glm::vec2 first = uvs[t.vertices[0]];
  const glm::vec2 to1 = transform * glm::vec3(uvs[t.vertices[1]] - first, 0);
  const glm::vec2 to2 = transform * glm::vec3(uvs[t.vertices[2]] - first, 0);
  const glm::vec2 origin = transform * glm::vec3(first, 1) + w1 * to1 + w2 * to2;
  const glm::vec2 du = dw1 * to1.x + dw2 * to2.x, dv = dw1 * to1.y + dw2 * to2.y;
  const glm::vec2 dx = du * size.x, dy = dv * size.y;
  if (!(std::max(glm::dot(dx, dx), glm::dot(dy, dy)) + std::abs(glm::dot(dx, dy)) <= single_tap_squared)) return {};
  return Mapping{{du.x, du.y, origin.x}, {dv.x, dv.y, origin.y}, {dw1.x, dw1.y, w1}, {dw2.x, dw2.y, w2}};
}

/// Where the run of one triangle that starts at `begin` ends.
HWY_INLINE int end_of_run(const raster::Fragments& fragments, int begin) {
  const I triangle = splat_int(static_cast<std::int32_t>(fragments.triangle[begin]));
  int i = begin / kLanes * kLanes;
  auto other = hn::AndNot(hn::FirstN(kI, begin - i), load_indices(&fragments.triangle[i]) != triangle);
  while (hn::AllFalse(kI, other)) {
    if ((i += kLanes) >= fragments.count) return fragments.count;
    other = load_indices(&fragments.triangle[i]) != triangle;
  }
  return i + static_cast<int>(hn::FindKnownFirstTrue(kI, other));
}

/// A colour that is linear on the screen.
struct ColorPlane {
  glm::vec4 dx, dy, origin;
};

enum class Kind { colored, one_color, lit };

/// Works in whole vectors: it keeps the lanes before `begin`, and leaves those from `end` for the next run to mend.
template <Kind kKind>
HWY_INLINE void shade_run(const material::CompiledMaterial& compiled, const Mapping& mapping, const F4& vertex,
                          const ColorPlane& lit, const raster::Fragments& fragments, int begin, int end,
                          material::Colors& colors) {
  const texture::Mipmap& mipmap = *compiled.input(material::Slot::base_color).mipmap;
  const taps::Levels level = taps::same_level(mipmap.levels()[0]);
  const Wrap wrap_u = mipmap.recipe().wrap_u, wrap_v = mipmap.recipe().wrap_v;
  const std::uint16_t* stored = mipmap.stored();
  const Planes u = broadcast(mapping.u), v = broadcast(mapping.v);
  const F4 at_full_alpha =
      as_output(compiled.output, base_color(compiled, vertex, join(splat(glm::vec3(mipmap.mean())), splat(1))));
  const bool premultiplies = compiled.output.premultiplies;

  int i = begin / kLanes * kLanes;
  const int first = i;
  const F4 earlier =
      first == begin ? zero4() : F4{load(&colors.r[i]), load(&colors.g[i]), load(&colors.b[i]), load(&colors.a[i])};
  for (; i < end; i += kLanes) {
    const F x = load(&fragments.x[i]), y = load(&fragments.y[i]);
    const taps::Between column = taps::place(u.at(x, y), level.width, wrap_u);
    const taps::Between row = taps::place(v.at(x, y), level.height, wrap_v);
    F4 color;
    if constexpr (kKind == Kind::lit) {
      const F alpha = taps::tap_fourth(stored, level, column, row) * splat(1 / taps::kFull16);
      color = mul_add(splat4(lit.dx), x, mul_add(splat4(lit.dy), y, splat4(lit.origin))) * alpha;
    } else if constexpr (kKind == Kind::one_color) {
      const F alpha = taps::tap_fourth(stored, level, column, row) * splat(1 / taps::kFull16);
      color = premultiplies ? at_full_alpha * alpha : join(xyz(at_full_alpha), at_full_alpha.w * alpha);
    } else {
      const F4 texel = taps::add_stored_tap(stored, level, column, row, splat(1 / taps::kFull16), zero4());
      color = as_output(compiled.output, base_color(compiled, vertex, straighten(compiled, texel)));
    }
    if (i < begin) {
      const M keep = hn::FirstN(kF, begin - i);
      color = join(select(keep, xyz(earlier), xyz(color)), hn::IfThenElse(keep, earlier.w, color.w));
    }
    store_color(color, colors, i);
  }
}

}  // namespace

bool sprite_vectors(const material::Binding& binding, const raster::Fragments& fragments, material::Colors& colors) {
  const material::CompiledMaterial& compiled = *binding.compiled;
  const material::Input& input = compiled.input(material::Slot::base_color);
  const texture::Mipmap& mipmap = *input.mipmap;
  const glm::vec2 size(mipmap.levels()[0].width, mipmap.levels()[0].height);
  const float single_tap_squared = taps::widest_single_tap_squared(mipmap);
  for (int begin = 0, end = 0; begin < fragments.count; begin = end) {
    const raster::Interpolants& triangle = fragments.triangles[fragments.triangle[begin]].interpolants;
    const auto mapping = map_sprite(triangle, binding.geometry->uv_set(input.use->uv_set), input.use->uv_transform,
                                    size, single_tap_squared);
    F4 vertex =
        splat4(binding.geometry->colors.empty() ? glm::vec4(1) : binding.geometry->colors[triangle.vertices[0]]);
    // Alpha that the texture scales must not have been clamped already.
    if (!mapping || hn::GetLane(vertex.w) * compiled.alpha_rule.product > 1) return false;
    if (compiled.encoded) vertex = join(srgb_from_linear(xyz(vertex)), vertex.w);
    end = end_of_run(fragments, begin);
    if (const material::VertexColors* lit = binding.lit_vertices) {
      if (lit->fits[fragments.triangles[fragments.triangle[begin]].index] == 0) return false;
      const glm::vec4 first = lit->colors[triangle.vertices[0]];
      const glm::vec4 to1 = lit->colors[triangle.vertices[1]] - first, to2 = lit->colors[triangle.vertices[2]] - first;
      const raster::Plane &w1 = mapping->weight1, &w2 = mapping->weight2;
      const ColorPlane plane{to1 * w1.dx + to2 * w2.dx, to1 * w1.dy + to2 * w2.dy,
                             first + to1 * w1.origin + to2 * w2.origin};
      shade_run<Kind::lit>(compiled, *mapping, vertex, plane, fragments, begin, end, colors);
    } else if (mipmap.one_color()) {
      shade_run<Kind::one_color>(compiled, *mapping, vertex, {}, fragments, begin, end, colors);
    } else {
      shade_run<Kind::colored>(compiled, *mapping, vertex, {}, fragments, begin, end, colors);
    }
  }
  return true;
}

}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shade {

HWY_EXPORT(sprite_vectors);

bool shade_sprites(const material::Binding& binding, const raster::Fragments& fragments, material::Colors& colors) {
  const material::Input& input = binding.compiled->input(material::Slot::base_color);
  const bool may_fit = (binding.flat_colors || binding.lit_vertices != nullptr) && input.mipmap &&
                       input.mipmap->borrowed_level() == nullptr && input.mipmap->color_range() == 1 &&
                       !input.filter.nearest && binding.compiled->alpha_rule.product > 0 &&
                       !binding.geometry->uv_set(input.use->uv_set).empty();
  return may_fit && HWY_DYNAMIC_DISPATCH(sprite_vectors)(binding, fragments, colors);
}

}  // namespace sheer::shade
#endif
