#include <algorithm>

#include "shade/kernels.h"
#include "shade/tint.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shade/lit.cpp"
#include <hwy/foreach_target.h>

#include "shade/light-inl.h"
#include "shade/tone_map-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {
namespace {

bool same_coordinates(const scene::TextureUse& a, const scene::TextureUse& b) {
  return a.uv_set == b.uv_set && a.uv_transform == b.uv_transform;
}

/// Inputs that are packed into one texture are sampled once.
void sample_inputs(Batch& batch, std::array<texture::Texels, kSlotCount>& storage) {
  const auto& inputs = batch.job.program->inputs;
  texture::Footprints footprints;
  const scene::TextureUse* footprints_for = nullptr;
  for (int slot = 0; slot < kSlotCount; ++slot) {
    const Input& input = inputs[slot];
    if (!input.mipmap) continue;
    const auto twin = std::find_if(inputs.begin(), inputs.begin() + slot, [&](const Input& other) {
      return other.mipmap == input.mipmap && other.filter.nearest == input.filter.nearest &&
             same_coordinates(*other.use, *input.use);
    });
    batch.texels[slot] = &storage[twin - inputs.begin()];
    if (twin != inputs.begin() + slot) continue;
    if (footprints_for == nullptr || !same_coordinates(*footprints_for, *input.use)) {
      find_footprints(*batch.job.geometry, *input.use, batch.points, footprints);
      footprints_for = input.use;
    }
    texture::sample(*input.mipmap, input.filter, footprints, batch.points.count, storage[slot]);
  }
}

HWY_INLINE F4 base_texel(const Batch& batch, int i) {
  const F4 texel = batch.input(Slot::base_color, i);
  return batch.texels[static_cast<int>(Slot::base_color)] != nullptr ? straighten(*batch.job.program, texel) : texel;
}

bool any_light_nearby(const Frame& frame) {
  return std::ranges::any_of(frame.lights, [](const ViewLight& light) { return !light.directional; });
}

void shade_simple(const Batch& batch, Colors& colors) {
  const Frame& frame = *batch.job.frame;
  const Program& program = *batch.job.program;
  const bool with_position = any_light_nearby(frame);
  for (int i = 0; i < batch.points.count; i += kLanes) {
    // As in a fixed-function pipeline, a lit vertex takes its alpha from the material and the lights.
    const F4 vertex = join(xyz(vertex_color(batch.job, batch.points, i)), all(frame.simple_alpha));
    const F4 albedo = base_color(program, vertex, base_texel(batch, i));
    const Shape shape = find_shape(batch, i, with_position);
    F3 light = all(frame.simple_ambient);
    for (const ViewLight& source : frame.lights) {
      const Incident ray = incident(source, shape.position);
      light = mul_add(all(source.simple_color), ray.strength * saturate(dot(shape.normal, ray.direction) * shape.side),
                      light);
    }
    store_color(finished(program.finish, join(xyz(albedo) * light, albedo.w)), colors, i);
  }
}

HWY_INLINE F3 displayed(const Frame& frame, const F3& radiance, F solidity) {
  const F3 color = tone_mapped(frame.tone_map, radiance * all(frame.exposure), solidity);
  return frame.space == ColorSpace::srgb ? srgb_from_linear(color) : color;
}

HWY_INLINE void store_texel(const F4& texel, texture::Texels& texels, int i) {
  store(texel.x, &texels.r[i]), store(texel.y, &texels.g[i]), store(texel.z, &texels.b[i]),
      store(texel.w, &texels.a[i]);
}

/// What a batch of refracting glass keeps until the backdrop has been sampled.
struct Refraction {
  texture::Footprints footprints;
  texture::Texels passing;       // how much of the backdrop shows; `a` is unused
  texture::Texels surroundings;  // straight: what stands in for the backdrop where that is clear
};

/// Light that glass bends or scatters far did not come from the page behind the picture, but from the environment.
/// Without it, solid and frosted glass would all but vanish on a clear background.
HWY_INLINE F4 surroundings_through_glass(const Frame& frame, const F3& view, const F3& ray, const Surface& surface,
                                         float scattering) {
  constexpr float kLostPerVersine = 4, kLostWhenRough = 0.7F;
  // The far side of a volume bends the ray about as much again.
  const F3 turn = (ray + view) * hn::IfThenElseZero(surface.thickness > all(0), all(2));
  const F bent = saturate(dot(turn, view) * all(kLostPerVersine / 2));
  const F scattered =
      (surface.lobe.roughness - all(kLeastRoughness)) * all(kLostWhenRough * scattering / (1 - kLeastRoughness));
  const F3 radiance = glossy_light(frame, turn - view, surface.lobe.roughness) * all(frame.environment_gain);
  return join(displayed(frame, radiance, all(0)), mix(bent, all(1), scattered));
}

/// Where in the backdrop the ray leaves the glass, and how widely roughness scatters it.
HWY_INLINE void aim_through_glass(const Batch& batch, int i, const Shape& shape, const Surface& surface,
                                  Refraction& refraction) {
  constexpr float kWidestBlur = 0.25F;  // of the picture's height
  const Frame& frame = *batch.job.frame;
  const float ior = batch.job.program->material.ior, eta = ior >= 1 ? 1 / ior : 0;  // glTF writes infinity as 0
  const F cosine = surface.lobe.n_dot_v;
  const F inside = hn::Sqrt(saturate(all(1) - all(eta * eta) * (all(1) - cosine * cosine)));
  const F3 ray = mul_add(surface.lobe.normal, hn::MulSub(all(eta), cosine, inside), shape.view * all(-eta));
  const float scattering = std::min(3 * (1 - eta), 1.0F);
  store_texel(surroundings_through_glass(frame, shape.view, ray, surface, scattering), refraction.surroundings, i);

  texture::Footprints& out = refraction.footprints;
  const F3 exit = mul_add(ray, surface.thickness, shape.position);
  const auto project = [&](const F3& p) HWY_ATTR {
    return p * (all(1 / frame.pixel_size) / (frame.orthographic ? all(1) : hn::Neg(p.z)));
  };
  const F3 shift = project(exit) - project(shape.position);
  const glm::vec2 size(frame.width, frame.height);
  const Fragments& fragments = batch.fragments;
  // From the pixel's centre, so that glass that bends nothing blurs nothing.
  const F x = hn::Floor(load(&fragments.x[i])) + all(static_cast<float>(fragments.tile_left) + 0.5F);
  const F y = hn::Floor(load(&fragments.y[i])) + all(static_cast<float>(fragments.tile_top) + 0.5F);
  store((x + shift.x) * all(1 / size.x), &out.u[i]), store((y - shift.y) * all(1 / size.y), &out.v[i]);
  const F blur = surface.lobe.roughness * surface.lobe.roughness * all(kWidestBlur * scattering);
  store(blur * all(size.y / size.x), &out.du_dx[i]), store(blur, &out.dv_dy[i]);
  store(all(0), &out.dv_dx[i]), store(all(0), &out.du_dy[i]);
}

HWY_INLINE void store_transmit(const F3& transmit, Colors& colors, int i) {
  store(transmit.x, &colors.transmit[0][i]), store(transmit.y, &colors.transmit[1][i]),
      store(transmit.z, &colors.transmit[2][i]);
}

/// Moves what thin glass would transmit into the fragments' own colour, taken from the backdrop.
void refract(const Frame& frame, const Refraction& refraction, int count, Colors& colors) {
  texture::Texels backdrop;
  texture::sample(*frame.backdrop, {}, refraction.footprints, count, backdrop);
  for (int i = 0; i < count; i += kLanes) {
    const F4 seen = load_texel(backdrop, i), surroundings = load_texel(refraction.surroundings, i);
    const F4 behind = mul_add(join(xyz(surroundings), all(1)), surroundings.w * (all(1) - seen.w), seen);
    const F3 passing = xyz(load_texel(refraction.passing, i));
    // One alpha cannot tint what the picture is later laid over, so the tint is shown as if that were white.
    const F open = all(1) - behind.w;
    const F untinted = hn::Max(smallest(passing), mean(passing) * all(kLeastUntinted));
    const F3 own{load(&colors.r[i]), load(&colors.g[i]), load(&colors.b[i])};
    const F3 color = mul_add(at_most_white(passing - grey(untinted)), open, own + passing * xyz(behind));
    store_color(join(color, load(&colors.a[i]) + mean(passing) - untinted * open), colors, i);
    store_transmit(
        F3{load(&colors.transmit[0][i]), load(&colors.transmit[1][i]), load(&colors.transmit[2][i])} - passing, colors,
        i);
  }
}

/// Writes thin glass. Returns the part of its transmittance that is the glass's own, and not alpha's.
HWY_INLINE F3 write_glass(const Finish& finish, const F3& emit, F alpha, const F3& clear, Colors& colors, int i) {
  if (!finish.premultiplies) {
    const F opacity = hn::Max(all(1) - mean(clear), all(1e-3F));
    store_color(join(emit * (all(1) / opacity), alpha * opacity), colors, i);
    return clear;
  }
  const F4 layer = finished(finish, join(emit, alpha));
  const F3 passing = clear * layer.w, transmit = passing + grey(all(1) - layer.w);
  store_color(join(xyz(layer), all(1) - mean(transmit)), colors, i);
  store_transmit(transmit, colors, i);
  return passing;
}

void shade_physical(const Batch& batch, Colors& colors) {
  const Frame& frame = *batch.job.frame;
  const Program& program = *batch.job.program;
  const scene::Material& material = program.material;
  const AlbedoTable& table = albedo_table();
  const bool refracts = batch.job.refracts && frame.backdrop, with_position = refracts || any_light_nearby(frame);
  Refraction refraction;
  Surface surface{};
  for (int i = 0; i < batch.points.count; i += kLanes) {
    const F4 base = base_color(program, vertex_color(batch.job, batch.points, i), base_texel(batch, i));
    const Shape shape = find_shape(batch, i, with_position);
    read_surface(batch, i, shape, xyz(base), surface);
    const Shares shares = find_shares(material, table, surface);
    F3 radiance =
        mul_add(surface.emissive, shares.under_coat, environment_light(frame, material, surface, shares, shape.view));
    for (const ViewLight& light : frame.lights) {
      const Incident ray = incident(light, shape.position);
      if (!any(ray.strength > all(0))) continue;
      radiance = mul_add(response(material, surface, shares, shape.view, ray.direction) * all(light.color),
                         ray.strength, radiance);
    }
    const F3 clear = surface.clear * (shares.body * shares.under_sheen * shares.under_coat);
    const F3 color = displayed(frame, radiance, all(1) - largest(clear));
    if (!program.glass) {
      store_color(finished(program.finish, join(color, base.w)), colors, i);
      continue;
    }
    const F3 passing = write_glass(program.finish, color, base.w, at_most_white(clear), colors, i);
    if (!refracts) continue;
    store_texel(join(passing, all(0)), refraction.passing, i);
    aim_through_glass(batch, i, shape, surface, refraction);
  }
  if (refracts) refract(frame, refraction, batch.points.count, colors);
}

}  // namespace

void lit_vectors(const Job& job, const Fragments& fragments, Colors& colors) {
  Points points;
  locate(fragments, points);
  std::array<texture::Texels, kSlotCount> storage;
  Batch batch{job, fragments, points, {}};
  sample_inputs(batch, storage);
  return job.program->material.shading == scene::Shading::simple ? shade_simple(batch, colors)
                                                                 : shade_physical(batch, colors);
}

}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shade {

HWY_EXPORT(lit_vectors);

void shade_lit(const Job& job, const Fragments& fragments, Colors& colors) {
  HWY_DYNAMIC_DISPATCH(lit_vectors)(job, fragments, colors);
}

}  // namespace sheer::shade
#endif
