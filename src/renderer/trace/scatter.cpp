#define SHEER_WIDE_LANES
#include "renderer/trace/scatter.h"

#include <array>
#include <optional>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/trace/scatter.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "renderer/material/bsdf_sampling-inl.h"
#include "renderer/trace/lane3-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::trace::HWY_NAMESPACE {

using namespace material::HWY_NAMESPACE;

void scatter_vectors(const material::Binding& binding, const Arrivals& in, std::optional<unsigned> kinds,
                     Scattering& out) {
  const scene::Material& material = binding.compiled->material;
  const material::AlbedoTable& table = material::albedo_table();
  const TexturedPoints textured(binding, in.points);

  Bsdf bsdf{};
  for (int i = 0; i < in.points.count; i += kLanes) {
    const F4 base = base_color(*binding.compiled, vertex_color(binding, in.points, i), base_texel(textured, i));
    store(base.w * splat(material.fade), &out.alpha[i]);
    if (material.shading != scene::Shading::pbr) {  // it shows its colour, and takes no light
      store3(xyz(base), out.emission, i);
      continue;
    }
    const F3 view = load3(in.view, i);
    LocalGeometry local = local_geometry(textured, i, view, load(&in.side[i]), false);
    local.spread = local.spread + load(&in.spread[i]);
    read_bsdf(textured, i, local, xyz(base), bsdf);
    const LobeWeights weights = lobe_weights(material, table, bsdf);
    const F under = weights.under_sheen * weights.under_coat;
    const F3 base_albedo = mul_add(bsdf.diffuse + bsdf.diffuse_behind, weights.body, weights.specular);
    store3(mul_add(base_albedo, under, mul_add(bsdf.sheen, weights.sheen * weights.under_coat, grey(weights.coat))),
           out.albedo, i);
    store3(bsdf.clear * (weights.body * under), out.clear, i);
    store3(bsdf.emissive * weights.under_coat, out.emission, i);
    store3(bsdf.lobe.normal, out.normal, i);
    store(bsdf.occlusion, &out.occlusion[i]), store(hn::Sqrt(bsdf.lobe.alpha_squared), &out.ggx_alpha[i]);
    if (!kinds) continue;

    bsdf.clear = grey(splat(0));
    const LobeChances chances = lobe_chances(material, bsdf, weights);
    const F3 direction = normalize(sample(bsdf, chances, view, load3(in.random, i)));
    store3(direction, out.direction, i);
    // The drawn direction goes through the same loop as the lights, so that the BSDF's code is inlined only once.
    for (unsigned kind = 0; kind <= in.lights.size(); ++kind) {
      const bool is_light = kind < in.lights.size();
      if (is_light && (*kinds >> kind & 1) == 0) continue;
      const F3 light = is_light ? load3(in.lights[kind].direction, i) : direction;
      store3(evaluate<true>(material, bsdf, weights, view, light), is_light ? out.light_values[kind] : out.value, i);
      store(density(bsdf, chances, view, light), is_light ? &out.light_densities[kind][i] : &out.density[i]);
    }
  }
}

}  // namespace sheer::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::trace {

HWY_EXPORT(scatter_vectors);

void scatter(const material::Binding& binding, const Arrivals& in, std::optional<unsigned> kinds, Scattering& out) {
  HWY_DYNAMIC_DISPATCH(scatter_vectors)(binding, in, kinds, out);
}

}  // namespace sheer::trace
#endif
