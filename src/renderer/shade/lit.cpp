#define SHEER_WIDE_LANES
#include <algorithm>

#include "renderer/material/colors.h"
#include "renderer/shade/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shade/lit.cpp"
#include <hwy/foreach_target.h>

#include "renderer/shade/classic-inl.h"
#include "renderer/shade/interpolate-inl.h"
#include "renderer/shade/physical-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {
namespace {

HWY_INLINE F3 towards_camera(const light::ViewLighting& lighting, const raster::Fragments& fragments, int i) {
  if (lighting.orthographic) return splat({0, 0, 1});
  const F x = load(&fragments.x[i]) + splat(static_cast<float>(fragments.tile_left) - lighting.principal_point.x);
  const F y = load(&fragments.y[i]) + splat(static_cast<float>(fragments.tile_top) - lighting.principal_point.y);
  return normalize({x * splat(-lighting.pixel_width), y * splat(lighting.pixel_size), splat(1)});
}

HWY_INLINE F side_of(const raster::Fragments& fragments, int i) {
  const std::uint32_t* triangles = &fragments.triangle[i];
  if (all_alike(triangles)) return splat(fragments.triangles[triangles[0]].back_facing ? -1 : 1);
  static_assert(offsetof(raster::TileTriangle, back_facing) >= 15);
  const auto* ending_in_flag = reinterpret_cast<const char*>(&fragments.triangles->back_facing) - 15;
  const I flag = hn::ShiftRight<24>(bits_of(load_records<sizeof(raster::TileTriangle)>(ending_in_flag, triangles).w));
  return hn::NegMulAdd(to_float(flag), splat(2), splat(1));
}

bool any_light_nearby(const light::ViewLighting& lighting) {
  return std::ranges::any_of(lighting.lights, [](const light::ViewLight& light) { return !light.directional; });
}

void shade_simple(const light::ViewLighting& lighting, const raster::Fragments& fragments,
                  const TexturedPoints& textured, material::Colors& colors) {
  const material::CompiledMaterial& compiled = *textured.binding.compiled;
  const bool with_position = any_light_nearby(lighting);
  for (int i = 0; i < textured.points.count; i += kLanes) {
    // As in a fixed-function pipeline, a lit vertex takes its alpha from the material and the lights.
    const F4 vertex = join(xyz(vertex_color(textured.binding, textured.points, i)), splat(lighting.simple_alpha));
    const F4 albedo = base_color(compiled, vertex, base_texel(textured, i));
    const LocalGeometry local =
        local_geometry(textured, i, towards_camera(lighting, fragments, i), side_of(fragments, i), with_position);
    F3 light = splat(lighting.simple_ambient);
    for (const light::ViewLight& source : lighting.lights) {
      const Incident ray = incident(source, local.position);
      light = mul_add(splat(source.simple_color),
                      ray.strength * saturate(dot(local.normal, ray.direction) * local.side), light);
    }
    store_color(as_output(compiled.output, join(xyz(albedo) * light, albedo.w)), colors, i);
  }
}

HWY_INLINE void store_texel(const F4& texel, texture::Texels& texels, int i) {
  store(texel.x, &texels.r[i]), store(texel.y, &texels.g[i]), store(texel.z, &texels.b[i]),
      store(texel.w, &texels.a[i]);
}

/// What a batch of refracting glass keeps until the backdrop has been sampled.
struct Refraction {
  texture::Footprints footprints;
  texture::Texels passing;           // how much of the backdrop shows; `a` is unused
  texture::Texels surroundings;      // straight: what stands in for the backdrop where that is clear
  BatchArray<float> du_red, dv_red;  // how far dispersion moves red, and blue the other way
};

/// Light that glass bends or scatters far did not come from the backdrop behind the picture, but from the environment.
/// Without it, solid and frosted glass would all but vanish on a clear background.
HWY_INLINE F4 surroundings_through_glass(const light::ViewLighting& lighting, const F3& view, const F3& ray,
                                         const Bsdf& bsdf, float scattering) {
  constexpr float kLostPerVersine = 4, kLostWhenRough = 0.7F;
  // The far side of a volume bends the ray about as much again.
  const F3 turn = (ray + view) * hn::IfThenElseZero(bsdf.thickness > splat(0), splat(2));
  const F bent = saturate(dot(turn, view) * splat(kLostPerVersine / 2));
  // A volume's faces refract, and spread the light less than a thin wall's mirrored lobe does. The two curves follow
  // what traced light gives.
  const F rough = (bsdf.lobe.roughness - splat(kLeastRoughness)) * splat(1 / (1 - kLeastRoughness));
  const F scattered =
      hn::IfThenElse(bsdf.thickness > splat(0), rough * rough, rough) * splat(kLostWhenRough * scattering);
  const F3 radiance = glossy_light(lighting, turn - view, bsdf.lobe.roughness) * splat(lighting.environment_gain);
  return join(displayed(lighting, radiance, splat(0)), mix(bent, splat(1), scattered));
}

/// Where in the backdrop the ray leaves the glass, and how widely roughness scatters it.
HWY_INLINE void aim_through_glass(const light::ViewLighting& lighting, const raster::Fragments& fragments,
                                  const TexturedPoints& textured, int i, const LocalGeometry& local, const Bsdf& bsdf,
                                  Refraction& refraction) {
  constexpr float kWidestBlur = 0.25F;                                                      // of the picture's height
  const float ior = textured.binding.compiled->material.ior, eta = ior >= 1 ? 1 / ior : 0;  // glTF writes infinity as 0
  const F cosine = bsdf.lobe.n_dot_v;
  const auto bent = [&](float ratio) HWY_ATTR {
    const F inside = hn::Sqrt(saturate(splat(1) - splat(ratio * ratio) * (splat(1) - cosine * cosine)));
    return mul_add(bsdf.lobe.normal, hn::MulSub(splat(ratio), cosine, inside), local.view * splat(-ratio));
  };
  const F3 ray = bent(eta);
  const float scattering = std::min(3 * (1 - eta), 1.0F);
  store_texel(surroundings_through_glass(lighting, local.view, ray, bsdf, scattering), refraction.surroundings, i);

  texture::Footprints& out = refraction.footprints;
  const F3 exit = mul_add(ray, bsdf.thickness, local.position);
  const auto project = [&](const F3& p) HWY_ATTR {
    return p * (splat(1 / lighting.pixel_size) / (lighting.orthographic ? splat(1) : hn::Neg(p.z)));
  };
  const F3 shift = project(exit) - project(local.position);
  const glm::vec2 size(lighting.width, lighting.height);

  // From the pixel's centre, so that glass that bends nothing blurs nothing.
  const F x = hn::Floor(load(&fragments.x[i])) + splat(static_cast<float>(fragments.tile_left) + 0.5F);
  const F y = hn::Floor(load(&fragments.y[i])) + splat(static_cast<float>(fragments.tile_top) + 0.5F);
  store((x + shift.x) * splat(1 / size.x), &out.u[i]), store((y - shift.y) * splat(1 / size.y), &out.v[i]);
  if (const float spread = material::ior_spread(textured.binding.compiled->material); spread > 0) {
    const F3 red = project(mul_add(bent(1 / (ior - spread)), bsdf.thickness, local.position)) - project(exit);
    store(red.x * splat(1 / size.x), &refraction.du_red[i]), store(red.y * splat(-1 / size.y), &refraction.dv_red[i]);
  }
  const F blur = bsdf.lobe.roughness * bsdf.lobe.roughness * splat(kWidestBlur * scattering);
  store(blur * splat(size.y / size.x), &out.du_dx[i]), store(blur, &out.dv_dy[i]);
  store(splat(0), &out.dv_dx[i]), store(splat(0), &out.du_dy[i]);
}

HWY_INLINE void store_transmit(const F3& transmit, material::Colors& colors, int i) {
  store(transmit.x, &colors.transmit[0][i]), store(transmit.y, &colors.transmit[1][i]),
      store(transmit.z, &colors.transmit[2][i]);
}

HWY_INLINE void store_normal(const F3& normal, material::Colors& colors, int i) {
  store(normal.x, &colors.normal[0][i]), store(normal.y, &colors.normal[1][i]), store(normal.z, &colors.normal[2][i]);
}

/// Moves what thin glass would transmit into the fragments' own colour, taken from the backdrop.
void refract(const light::ViewLighting& lighting, const Refraction& refraction, bool disperses, int count,
             material::Colors& colors) {
  texture::Texels backdrop;
  texture::sample(*lighting.backdrop, {}, refraction.footprints, count, backdrop);
  for (const float sign : {1.0F, -1.0F}) {
    if (!disperses) break;
    texture::Footprints moved = refraction.footprints;
    for (int i = 0; i < count; ++i)
      moved.u[i] += sign * refraction.du_red[i], moved.v[i] += sign * refraction.dv_red[i];
    texture::Texels seen;
    texture::sample(*lighting.backdrop, {}, moved, count, seen);
    // One alpha serves all channels, so each keeps its own straight colour.
    for (int i = 0; i < count; ++i) {
      if (seen.a[i] > 0.01F)
        (sign > 0 ? backdrop.r : backdrop.b)[i] = (sign > 0 ? seen.r : seen.b)[i] * backdrop.a[i] / seen.a[i];
    }
  }
  for (int i = 0; i < count; i += kLanes) {
    const F4 seen = load_texel(backdrop, i), surroundings = load_texel(refraction.surroundings, i);
    const F4 behind = mul_add(join(xyz(surroundings), splat(1)), surroundings.w * (splat(1) - seen.w), seen);
    const F3 passing = xyz(load_texel(refraction.passing, i));
    // One alpha cannot tint what the picture is later laid over, so the tint is shown as if that were white.
    const F open = splat(1) - behind.w;
    const F untinted = hn::Max(smallest(passing), mean(passing) * splat(material::kLeastUntinted));
    const F3 own{load(&colors.r[i]), load(&colors.g[i]), load(&colors.b[i])};
    const F3 color = mul_add(at_most_white(passing - grey(untinted)), open, own + passing * xyz(behind));
    store_color(join(color, load(&colors.a[i]) + mean(passing) - untinted * open), colors, i);
    store_transmit(
        F3{load(&colors.transmit[0][i]), load(&colors.transmit[1][i]), load(&colors.transmit[2][i])} - passing, colors,
        i);
  }
}

/// Writes thin glass. Returns the part of its transmittance that is the glass's own, and not alpha's.
HWY_INLINE F3 write_glass(const material::OutputRule& output, const F3& emit, F alpha, const F3& clear,
                          material::Colors& colors, int i) {
  if (!output.premultiplies) {
    const F opacity = hn::Max(splat(1) - mean(clear), splat(1e-3F));
    store_color(join(emit * (splat(1) / opacity), alpha * opacity), colors, i);
    store_transmit(clear * alpha + grey(splat(1) - alpha), colors, i);
    return clear;
  }
  const F4 layer = as_output(output, join(emit, alpha));
  const F3 passing = clear * layer.w, transmit = passing + grey(splat(1) - layer.w);
  store_color(join(xyz(layer), splat(1) - mean(transmit)), colors, i);
  store_transmit(transmit, colors, i);
  return passing;
}

/// The same as `shade_physical`, for a material that `is_core`. One vector's work is a long chain of dependent steps,
/// so it is cut into loops that are short enough for a processor to overlap their turns.
HWY_FLATTEN void shade_core(const light::ViewLighting& lighting, const raster::Fragments& fragments,
                            const TexturedPoints& textured, material::Colors& colors) {
  const material::CompiledMaterial& compiled = *textured.binding.compiled;
  const int count = (textured.points.count + kLanes - 1) / kLanes;
  struct Point {
    LocalGeometry local;
    F n_dot_v, roughness, alpha_squared;
    GgxAlbedo albedo;
    EnvironmentTap diffuse;
    GlossyTaps glossy;
    BaseLight light;
    HWY_INLINE Lobe lobe() const { return {local.normal, n_dot_v, roughness, alpha_squared}; }
  };
  std::array<Point, kBatchSize / kLanes> points;

  const bool with_position = any_light_nearby(lighting);
  for (int n = 0, i = 0; n < count; ++n, i += kLanes) {
    points[n].local =
        local_geometry(textured, i, towards_camera(lighting, fragments, i), side_of(fragments, i), with_position);
  }
  for (int n = 0; n < count && compiled.input(material::Slot::normal).use != nullptr; ++n) {
    F3& normal = points[n].local.normal;
    normal = mapped_normal(textured, n * kLanes, normal, material::Slot::normal, compiled.material.normal_scale);
  }
  for (int n = 0; n < count && textured.binding.keeps_normals; ++n)
    store_normal(points[n].local.normal * points[n].local.side, colors, n * kLanes);
  for (int n = 0; n < count; ++n) {
    Point& point = points[n];
    const F texel = textured.input(material::Slot::metallic_roughness, n * kLanes).y;
    // If this were const, GCC 12 would build it in memory, unused fields and all.
    Lobe lobe = make_lobe(point.local, point.local.normal, texel * splat(compiled.material.roughness));
    point.local.normal = lobe.normal, point.n_dot_v = lobe.n_dot_v;
    point.roughness = lobe.roughness, point.alpha_squared = lobe.alpha_squared;
  }
  const material::AlbedoTable& table = material::albedo_table();
  for (Point& point : std::span(points.data(), count)) point.albedo = ggx_albedo(table, point.n_dot_v, point.roughness);
  for (Point& point : std::span(points.data(), count)) aim_diffuse(lighting, point.local.normal, point.diffuse);
  for (Point& point : std::span(points.data(), count))
    point.light.diffuse = point.light.reflected = read_tap(*lighting.environment, point.diffuse);
  // The roughest lobe, which is glTF's default, gathers just the light that diffuse reflection does.
  if (compiled.material.roughness < 1 || compiled.input(material::Slot::metallic_roughness).use != nullptr) {
    for (Point& point : std::span(points.data(), count))
      point.glossy.aim(lighting, lobe_direction(point.lobe(), point.local.view), point.roughness);
    for (Point& point : std::span(points.data(), count))
      point.light.reflected = point.glossy.read(*lighting.environment);
  }

  light::Occlusion occlusion;
  if (lighting.shadows != nullptr) lighting.shadows->look_up(textured.binding, textured.points, occlusion);
  const material::Layers none;
  for (int n = 0, i = 0; n < count; ++n, i += kLanes) {
    const Point& point = points[n];
    const F4 base = base_color(compiled, vertex_color(textured.binding, textured.points, i), base_texel(textured, i));
    Bsdf bsdf = core_bsdf(textured, i, point.lobe(), xyz(base));
    const F3 light = radiance(lighting, none, point.local, bsdf, base_weights(point.albedo, bsdf), point.light,
                              lighting.shadows != nullptr ? &occlusion : nullptr, i);
    store_color(join(light, base.w), colors, i);
  }
  for (int i = 0; i < count * kLanes; i += kLanes) {
    const F3 color = displayed(lighting, {load(&colors.r[i]), load(&colors.g[i]), load(&colors.b[i])}, splat(1));
    store_color(as_output(compiled.output, join(color, load(&colors.a[i]))), colors, i);
  }
}

HWY_FLATTEN void shade_classic(const light::ViewLighting& lighting, const raster::Fragments& fragments,
                               const TexturedPoints& textured, material::Colors& colors) {
  const material::CompiledMaterial& compiled = *textured.binding.compiled;
  const scene::Material& material = compiled.material;
  const bool with_position = any_light_nearby(lighting);
  light::Occlusion occlusion;
  if (lighting.shadows != nullptr) lighting.shadows->look_up(textured.binding, textured.points, occlusion);
  for (int i = 0; i < textured.points.count; i += kLanes) {
    const LocalGeometry local =
        local_geometry(textured, i, towards_camera(lighting, fragments, i), side_of(fragments, i), with_position);
    const F3 normal = mapped_normal(textured, i, local.normal, material::Slot::normal, material.normal_scale);
    if (textured.binding.keeps_normals) store_normal(normal * local.side, colors, i);
    const F roughness = textured.input(material::Slot::metallic_roughness, i).y * splat(material.roughness);
    const F4 vertex = vertex_color(textured.binding, textured.points, i);
    const F4 base = base_color(compiled, join(grey(splat(1)), vertex.w), base_texel(textured, i));
    const Bsdf bsdf = core_bsdf(textured, i, make_lobe(local, normal, roughness), xyz(base));
    const F3 light = classic_radiance(lighting, local, bsdf, lighting.shadows != nullptr ? &occlusion : nullptr, i);
    store_color(as_output(compiled.output, join(displayed(lighting, light * xyz(vertex), splat(1)), base.w)), colors,
                i);
  }
}

/// Whether the base texture is clear at every point, as it is over much of a blended card. No light is needed there.
HWY_INLINE bool is_clear(const TexturedPoints& textured) {
  const material::CompiledMaterial& compiled = *textured.binding.compiled;
  if (!compiled.is_core || !compiled.output.keeps_alpha || !compiled.output.premultiplies || compiled.additive_texels ||
      compiled.alpha_rule.of_vertex != 0)
    return false;
  for (int i = 0; i < textured.points.count; i += kLanes) {
    if (any(textured.input(material::Slot::base_color, i).w > splat(0))) return false;
  }
  return true;
}

void shade_physical(const light::ViewLighting& lighting, const raster::Fragments& fragments,
                    const TexturedPoints& textured, material::Colors& colors) {
  const material::CompiledMaterial& compiled = *textured.binding.compiled;
  const scene::Material& material = compiled.material;
  const material::AlbedoTable& table = material::albedo_table();
  const bool refracts = textured.binding.refracts && lighting.backdrop,
             with_position = refracts || any_light_nearby(lighting);
  const bool is_traced = lighting.is_traced && material.passes.empty();
  Refraction refraction;
  light::Occlusion occlusion;
  if (lighting.shadows != nullptr) lighting.shadows->look_up(textured.binding, textured.points, occlusion);
  Bsdf bsdf{};
  for (int i = 0; i < textured.points.count; i += kLanes) {
    const F4 base = base_color(compiled, vertex_color(textured.binding, textured.points, i), base_texel(textured, i));
    if (is_traced && !compiled.glass) {
      store_color(as_output(compiled.output, join(grey(splat(0)), base.w)), colors, i);
      continue;
    }
    const LocalGeometry local =
        local_geometry(textured, i, towards_camera(lighting, fragments, i), side_of(fragments, i), with_position);
    read_bsdf(textured, i, local, xyz(base), bsdf);
    const LobeWeights weights = lobe_weights(material, table, bsdf);
    const F3 light = radiance(lighting, material, local, bsdf, weights, base_light(lighting, bsdf.lobe, local.view),
                              lighting.shadows != nullptr ? &occlusion : nullptr, i);
    const F3 clear = bsdf.clear * (weights.body * weights.under_sheen * weights.under_coat);
    const F3 color = is_traced ? grey(splat(0)) : displayed(lighting, light, splat(1) - largest(clear));
    if (!compiled.glass) {
      store_color(as_output(compiled.output, join(color, base.w)), colors, i);
      continue;
    }
    const F3 tint = at_most_white(clear);
    const F3 passing =
        write_glass(compiled.output, color, base.w, lighting.grey_glass ? grey(mean(tint)) : tint, colors, i);
    if (!refracts) continue;
    store_texel(join(passing, splat(0)), refraction.passing, i);
    aim_through_glass(lighting, fragments, textured, i, local, bsdf, refraction);
  }
  if (refracts) refract(lighting, refraction, material::ior_spread(material) > 0, textured.points.count, colors);
}

}  // namespace

void normal_vectors(const material::Binding& binding, const raster::Fragments& fragments, material::Colors& colors) {
  material::SurfacePoints points;
  locate(fragments, points);
  const TexturedPoints textured(binding, points, TexturedPoints::Inputs::normal);
  for (int i = 0; i < points.count; i += kLanes) {
    const F side = side_of(fragments, i);
    const F3 smooth = local_geometry(textured, i, grey(splat(0)), side, false).normal;
    store_normal(
        mapped_normal(textured, i, smooth, material::Slot::normal, binding.compiled->material.normal_scale) * side,
        colors, i);
  }
}

void lit_vectors(const light::ViewLighting& lighting, const material::Binding& binding,
                 const raster::Fragments& fragments, material::Colors& colors) {
  material::SurfacePoints points;
  locate(fragments, points);
  const TexturedPoints textured(binding, points);
  if (is_clear(textured)) {
    for (int i = 0; i < points.count; i += kLanes) store_color(zero4(), colors, i);
    return;
  }
  if (binding.compiled->material.shading == scene::Shading::simple)
    return shade_simple(lighting, fragments, textured, colors);
  if (binding.compiled->material.is_classic && !lighting.is_traced)
    return shade_classic(lighting, fragments, textured, colors);
  (binding.compiled->is_core && !lighting.is_traced ? shade_core : shade_physical)(lighting, fragments, textured,
                                                                                   colors);
}

}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shade {

HWY_EXPORT(normal_vectors);
void shade_normals(const material::Binding& binding, const raster::Fragments& fragments, material::Colors& colors) {
  HWY_DYNAMIC_DISPATCH(normal_vectors)(binding, fragments, colors);
}

HWY_EXPORT(lit_vectors);

void shade_lit(const light::ViewLighting& lighting, const material::Binding& binding,
               const raster::Fragments& fragments, material::Colors& colors) {
  HWY_DYNAMIC_DISPATCH(lit_vectors)(lighting, binding, fragments, colors);
}

}  // namespace sheer::shade
#endif
