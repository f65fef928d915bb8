#include <cmath>
#include <glm/geometric.hpp>

#include "renderer/shade/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shade/sprites.cpp"
#include <hwy/foreach_target.h>

#include "renderer/shade/interpolate-inl.h"
#include "renderer/texture/taps-inl.h"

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

struct Sprite {
  Mapping mapping;
  F4 vertex;
  ColorPlane at_full_alpha;  // if its texture has one colour
};

HWY_INLINE bool set_up_sprite(const material::Binding& binding, const raster::TileTriangle& triangle, Sprite& sprite) {
  const material::CompiledMaterial& compiled = *binding.compiled;
  const material::Input& input = compiled.input(material::Slot::base_color);
  const texture::Mipmap& mipmap = *input.mipmap;
  const std::array<std::uint32_t, 3>& vertices = triangle.interpolants.vertices;
  const auto mapping =
      map_sprite(triangle.interpolants, binding.geometry->uv_set(input.use->uv_set), input.use->uv_transform,
                 {mipmap.levels()[0].width, mipmap.levels()[0].height}, taps::widest_single_tap_squared(mipmap));
  F4 vertex = splat4(binding.geometry->colors.empty() ? glm::vec4(1) : binding.geometry->colors[vertices[0]]);
  // Alpha that the texture scales must not have been clamped already.
  if (!mapping || hn::GetLane(vertex.w) * compiled.alpha_rule.product > 1) return false;
  if (compiled.encoded) vertex = join(srgb_from_linear(xyz(vertex)), vertex.w);
  sprite.mapping = *mapping, sprite.vertex = vertex;
  if (const material::VertexColors* lit = binding.lit_vertices) {
    const glm::vec4 first = lit->colors[vertices[0]];
    const glm::vec4 to1 = lit->colors[vertices[1]] - first, to2 = lit->colors[vertices[2]] - first;
    const raster::Plane &w1 = mapping->weight1, &w2 = mapping->weight2;
    sprite.at_full_alpha = {to1 * w1.dx + to2 * w2.dx, to1 * w1.dy + to2 * w2.dy,
                            first + to1 * w1.origin + to2 * w2.origin};
    return lit->fits[triangle.index] != 0;
  }
  const F4 color =
      as_output(compiled.output, base_color(compiled, vertex, join(splat(glm::vec3(mipmap.mean())), splat(1))));
  sprite.at_full_alpha = {
      {}, {}, {hn::GetLane(color.x), hn::GetLane(color.y), hn::GetLane(color.z), hn::GetLane(color.w)}};
  return true;
}

enum class Kind { colored, one_color, lit };

/// Works in whole vectors: it keeps the lanes before `begin`, and leaves those from `end` for the next run to mend.
template <Kind kKind>
HWY_INLINE void shade_run(const material::CompiledMaterial& compiled, const Sprite& sprite,
                          const raster::Fragments& fragments, int begin, int end, material::Colors& colors) {
  const texture::Mipmap& mipmap = *compiled.input(material::Slot::base_color).mipmap;
  const taps::Levels level = taps::same_level(mipmap.levels()[0]);
  const Wrap wrap_u = mipmap.recipe().wrap_u, wrap_v = mipmap.recipe().wrap_v;
  const std::uint16_t* stored = mipmap.stored();
  const Planes u = broadcast(sprite.mapping.u), v = broadcast(sprite.mapping.v);
  const ColorPlane& lit = sprite.at_full_alpha;
  const F4 vertex = sprite.vertex, at_full_alpha = splat4(lit.origin);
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
  for (int begin = 0, end = 0; begin < fragments.count; begin = end) {
    Sprite sprite;
    if (!set_up_sprite(binding, fragments.triangles[fragments.triangle[begin]], sprite)) return false;
    end = end_of_run(fragments, begin);
    if (binding.lit_vertices != nullptr) {
      shade_run<Kind::lit>(compiled, sprite, fragments, begin, end, colors);
    } else if (compiled.input(material::Slot::base_color).mipmap->one_color()) {
      shade_run<Kind::one_color>(compiled, sprite, fragments, begin, end, colors);
    } else {
      shade_run<Kind::colored>(compiled, sprite, fragments, begin, end, colors);
    }
  }
  return true;
}

// In short loops, since one long chain from place to colour would leave the processor waiting.
bool particle_vectors(const material::Binding& binding, const raster::TileTriangle& triangle,
                      const raster::Mask& pixels, material::Colors& colors) {
  Sprite sprite;
  if (!set_up_sprite(binding, triangle, sprite)) return false;
  const texture::Mipmap& mipmap = *binding.compiled->input(material::Slot::base_color).mipmap;
  std::array<std::uint8_t, raster::kTilePixels / kLanes + 1> firsts;  // of the vectors that hold any of the pixels
  const auto bits_at = [&](int first) { return pixels.rows[first / 16] >> first % 16 & ((1U << kLanes) - 1); };
  int count = 0;
#pragma GCC unroll 32
  for (int first = 0; first < raster::kTilePixels; first += kLanes) {
    firsts[count] = static_cast<std::uint8_t>(first);
    count += bits_at(first) != 0 ? 1 : 0;
  }

  const taps::Levels level = taps::same_level(mipmap.levels()[0]);
  const Planes u = broadcast(sprite.mapping.u), v = broadcast(sprite.mapping.v);
  alignas(32) BatchArray<std::uint32_t> texels;
  alignas(32) BatchArray<float> across, down, alphas;
  const Wrap wrap_u = mipmap.recipe().wrap_u, wrap_v = mipmap.recipe().wrap_v;
  for (int i = 0; i < count; ++i) {
    const F x = load(&raster::kPixels.x[firsts[i]]), y = load(&raster::kPixels.y[firsts[i]]);
    const taps::Between column = taps::place(u.at(x, y), level.width, wrap_u),
                        row = taps::place(v.at(x, y), level.height, wrap_v);
    hn::Store(hn::BitCast(kU, taps::index_of(level, column, row)), kU, &texels[i * kLanes]);
    store(column.fraction, &across[i * kLanes]), store(row.fraction, &down[i * kLanes]);
  }
  for (int i = 0, stride = mipmap.levels()[0].stride; i < count * kLanes; i += kLanes)
    store(taps::tap_fourth(mipmap.stored(), stride, &texels[i], load(&across[i]), load(&down[i])), &alphas[i]);

  const ColorPlane& plane = sprite.at_full_alpha;
  const F4 dx = splat4(plane.dx / taps::kFull16), dy = splat4(plane.dy / taps::kFull16),
           origin = splat4(plane.origin / taps::kFull16);
  const auto composite = [&](const auto& color_at) HWY_ATTR {
    for (int i = 0; i < count; ++i) {
      const int at = firsts[i];
      const M inside =
          hn::RebindMask(kF, hn::TestBit(splat_int(static_cast<int>(bits_at(at))), splat_int(1) << hn::Iota(kI, 0)));
      const F4 front{load(&colors.r[at]), load(&colors.g[at]), load(&colors.b[at]), load(&colors.a[at])};
      const F weight = hn::IfThenElseZero(inside, load(&alphas[i * kLanes]));
      store_color(mul_add(color_at(at), hn::NegMulAdd(weight, front.w, weight), front), colors, at);
    }
  };
  if (binding.lit_vertices == nullptr) return composite([&](int) HWY_ATTR { return origin; }), true;
  composite([&](int at) HWY_ATTR {
    return mul_add(dx, load(&raster::kPixels.x[at]), mul_add(dy, load(&raster::kPixels.y[at]), origin));
  });
  return true;
}

}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shade {

HWY_EXPORT(sprite_vectors);
HWY_EXPORT(particle_vectors);

static bool may_be_sprites(const material::Binding& binding) {
  const material::Input& input = binding.compiled->input(material::Slot::base_color);
  return (binding.flat_colors || binding.lit_vertices != nullptr) && input.mipmap &&
         input.mipmap->borrowed_level() == nullptr && input.mipmap->color_range() == 1 && !input.filter.nearest &&
         binding.compiled->alpha_rule.product > 0 && !binding.geometry->uv_set(input.use->uv_set).empty();
}

bool shade_sprites(const material::Binding& binding, const raster::Fragments& fragments, material::Colors& colors) {
  return may_be_sprites(binding) && HWY_DYNAMIC_DISPATCH(sprite_vectors)(binding, fragments, colors);
}

bool shade_particle_under(const material::Binding& binding, const raster::TileTriangle& triangle,
                          const raster::Mask& pixels, material::Colors& colors) {
  return may_be_sprites(binding) && binding.compiled->input(material::Slot::base_color).mipmap->one_color() &&
         HWY_DYNAMIC_DISPATCH(particle_vectors)(binding, triangle, pixels, colors);
}

}  // namespace sheer::shade
#endif
