#define SHEER_WIDE_LANES
#include "renderer/shade/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shade/unlit.cpp"
#include <hwy/foreach_target.h>

#include "renderer/shade/interpolate-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {
namespace {

/// With no texture to sample, triangles of one colour need no weights.
void shade_flat(const material::Binding& binding, const raster::Fragments& fragments, material::Colors& colors) {
  const material::CompiledMaterial& compiled = *binding.compiled;
  const F4 texel = splat4(compiled.input(material::Slot::base_color).constant);
  for (int i = 0; i < fragments.count; i += kLanes) {
    F4 vertex = splat4(glm::vec4(1));
    if (!binding.geometry->colors.empty()) {
      // The last sixteen bytes of the interpolants hold a plane's origin, and then the three vertices.
      const auto* tail = &fragments.triangles->interpolants.weight2.origin;
      const F4 fields = load_records<sizeof(raster::TileTriangle)>(tail, &fragments.triangle[i]);
      vertex = fetch_color(binding, spill(bits_of(fields.y)).at.data());
    }
    store_color(as_output(compiled.output, base_color(compiled, vertex, texel)), colors, i);
  }
}

/// With no texture to sample, the weights' changes are not needed.
void shade_smooth(const material::Binding& binding, const raster::Fragments& fragments, material::Colors& colors) {
  const material::CompiledMaterial& compiled = *binding.compiled;
  const F4 texel = splat4(compiled.input(material::Slot::base_color).constant);
  for (int i = 0; i < fragments.count; i += kLanes) {
    const Triangles t = load_triangles(fragments, i);
    const F x = load(&fragments.x[i]), y = load(&fragments.y[i]);
    const F inverse = splat(1) / t.denominator.at(x, y);
    const auto [w1, w2] = keep_near_triangle(t.weight1.at(x, y) * inverse, t.weight2.at(x, y) * inverse);
    const F4 vertex = blend_colors(binding, spill(t.vertex0).at.data(), spill(t.vertex1).at.data(),
                                   spill(t.vertex2).at.data(), w1, w2);
    store_color(as_output(compiled.output, base_color(compiled, vertex, texel)), colors, i);
  }
}

HWY_FLATTEN void shade_textured(const material::Binding& binding, const raster::Fragments& fragments,
                                material::Colors& colors) {
  const material::CompiledMaterial& compiled = *binding.compiled;
  material::SurfacePoints points;
  locate(fragments, points);
  const TexturedPoints textured(binding, points);
  for (int i = 0; i < fragments.count; i += kLanes) {
    const F4 color = base_color(compiled, vertex_color(binding, points, i), base_texel(textured, i));
    store_color(as_output(compiled.output, color), colors, i);
  }
}

}  // namespace

void unlit_vectors(const material::Binding& binding, const raster::Fragments& fragments, material::Colors& colors) {
  if (binding.compiled->input(material::Slot::base_color).mipmap) return shade_textured(binding, fragments, colors);
  return binding.flat_colors ? shade_flat(binding, fragments, colors) : shade_smooth(binding, fragments, colors);
}

}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shade {

HWY_EXPORT(unlit_vectors);

void shade_unlit(const material::Binding& binding, const raster::Fragments& fragments, material::Colors& colors) {
  HWY_DYNAMIC_DISPATCH(unlit_vectors)(binding, fragments, colors);
}

}  // namespace sheer::shade
#endif
