#include "shade/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shade/unlit.cpp"
#include <hwy/foreach_target.h>

#include "shade/base_color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {
namespace {

/// With no texture to sample, triangles of one colour need no weights.
void shade_flat(const Job& job, const Fragments& fragments, Colors& colors) {
  const Program& program = *job.program;
  const F4 texel = all4(program.input(Slot::base_color).constant);
  for (int i = 0; i < fragments.count; i += kLanes) {
    F4 vertex = all4(glm::vec4(1));
    if (!job.geometry->colors.empty()) {
      // The last sixteen bytes of the interpolants: a plane's origin, and the vertices.
      const auto* tail = &fragments.triangles->interpolants.weight2.origin;
      const F4 fields = load_records<sizeof(raster::TileTriangle)>(tail, &fragments.triangle[i]);
      vertex = fetch_color(job, spill(bits_of(fields.y)).at.data());
    }
    store_color(finished(program.finish, base_color(program, vertex, texel)), colors, i);
  }
}

/// With no texture to sample, the weights' changes are not needed.
void shade_smooth(const Job& job, const Fragments& fragments, Colors& colors) {
  const Program& program = *job.program;
  const F4 texel = all4(program.input(Slot::base_color).constant);
  for (int i = 0; i < fragments.count; i += kLanes) {
    const Triangles t = load_triangles(fragments, i);
    const F x = load(&fragments.x[i]), y = load(&fragments.y[i]);
    const F inverse = all(1) / t.denominator.at(x, y);
    const auto [w1, w2] = keep_near_triangle(t.weight1.at(x, y) * inverse, t.weight2.at(x, y) * inverse);
    const F4 vertex =
        blend_colors(job, spill(t.vertex0).at.data(), spill(t.vertex1).at.data(), spill(t.vertex2).at.data(), w1, w2);
    store_color(finished(program.finish, base_color(program, vertex, texel)), colors, i);
  }
}

void shade_textured(const Job& job, const Fragments& fragments, Colors& colors) {
  const Program& program = *job.program;
  const Input& input = program.input(Slot::base_color);
  Points points;
  texture::Footprints footprints;
  texture::Texels texels;
  locate(fragments, points);
  find_footprints(*job.geometry, *input.use, points, footprints);
  texture::sample(*input.mipmap, input.filter, footprints, fragments.count, texels);
  for (int i = 0; i < fragments.count; i += kLanes) {
    const F4 color = base_color(program, vertex_color(job, points, i), straighten(program, load_texel(texels, i)));
    store_color(finished(program.finish, color), colors, i);
  }
}

}  // namespace

void unlit_vectors(const Job& job, const Fragments& fragments, Colors& colors) {
  if (job.program->input(Slot::base_color).mipmap) return shade_textured(job, fragments, colors);
  return job.flat_colors ? shade_flat(job, fragments, colors) : shade_smooth(job, fragments, colors);
}

}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shade {

HWY_EXPORT(unlit_vectors);

void shade_unlit(const Job& job, const Fragments& fragments, Colors& colors) {
  HWY_DYNAMIC_DISPATCH(unlit_vectors)(job, fragments, colors);
}

}  // namespace sheer::shade
#endif
