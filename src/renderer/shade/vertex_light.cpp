#include "renderer/shade/vertex_light.h"

#include "base/parallel.h"
#include "renderer/geometry/bounds.h"
#include "renderer/shade/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shade/vertex_light.cpp"
#include <hwy/foreach_target.h>

#include "renderer/shade/physical-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {
namespace {

struct ShadedPoints {
  const light::ViewLighting& lighting;
  const material::Binding& binding;

  F3 HWY_ATTR position(const F3& in_object) const {
    const glm::mat4x3& matrix = binding.to_view->view_from_object;
    return transform(glm::mat3(matrix), in_object) + splat(matrix[3]);
  }
  F3 HWY_ATTR towards_camera(const F3& position) const {
    return lighting.orthographic ? splat({0, 0, 1}) : normalize(-position);
  }
  F3 HWY_ATTR normal(const F3& in_object) const {
    return normalize(transform(binding.to_view->turn_normal, in_object));
  }
  F4 HWY_ATTR vertex_color(const std::uint32_t* vertices) const {
    return binding.geometry->colors.empty() ? splat4(glm::vec4(1)) : fetch_color(binding, vertices);
  }

  /// With the base texture's alpha taken as 1. Also gives the lobe's alpha squared.
  HWY_INLINE F4 shade(const LocalGeometry& local, const F4& vertex, F& alpha_squared) const {
    const material::CompiledMaterial& compiled = *binding.compiled;
    const material::Input& input = compiled.input(material::Slot::base_color);
    const F4 base = base_color(compiled, vertex,
                               splat4(input.mipmap ? glm::vec4(glm::vec3(input.mipmap->mean()), 1) : input.constant));
    static const material::SurfacePoints kUnread{};
    Bsdf bsdf{};
    read_bsdf({binding, kUnread, {}}, 0, local, xyz(base), bsdf);
    alpha_squared = bsdf.lobe.alpha_squared;
    const F3 light = radiance(lighting, compiled.material, local, bsdf,
                              lobe_weights(compiled.material, material::albedo_table(), bsdf),
                              base_light(lighting, bsdf.lobe, local.view));
    return as_output(compiled.output, join(displayed(lighting, light, splat(1)), base.w));
  }
};

HWY_INLINE F largest_size(const F3& v) { return largest({hn::Abs(v.x), hn::Abs(v.y), hn::Abs(v.z)}); }

}  // namespace

void light_vertices_simd(const light::ViewLighting& lighting, const material::Binding& binding, std::size_t begin,
                         std::size_t end, glm::vec4* out) {
  const ShadedPoints points{lighting, binding};
  for (std::size_t first = begin; first < end; first += kLanes) {
    Indices vertices;
    for (int lane = 0; lane < kLanes; ++lane) vertices.at[lane] = std::min(first + lane, end - 1);
    const F3 position = points.position(xyz(fetch(binding.geometry->positions, vertices.at.data())));
    const F3 view = points.towards_camera(position),
             normal = points.normal(xyz(fetch(binding.geometry->normals, vertices.at.data())));
    // A triangle that shows its other side will not fit.
    const F side = binding.compiled->material.double_sided ? hn::CopySign(splat(1), dot(normal, view)) : splat(1);
    F unread;
    const F4 color =
        points.shade({position, view, normal, side, splat(0)}, points.vertex_color(vertices.at.data()), unread);
    hn::StoreInterleaved4(color.x, color.y, color.z, color.w, kF, &out[first].x);
  }
}

void check_triangles_simd(const light::ViewLighting& lighting, const material::Binding& binding, std::size_t begin,
                          std::size_t end, material::VertexColors& lit) {
  const ShadedPoints points{lighting, binding};
  const scene::Geometry& geometry = *binding.geometry;
  const F third = splat(1 / 3.0F);
  for (std::size_t first = begin; first < end; first += kLanes) {
    std::array<Indices, 3> vertices;
    for (int lane = 0; lane < kLanes; ++lane) {
      for (int corner = 0; corner < 3; ++corner)
        vertices[corner].at[lane] = geometry.indices[3 * std::min(first + lane, end - 1) + corner];
    }
    const auto corners = [&](const auto& attribute) HWY_ATTR {
      return corners_of(fetch(attribute, vertices[0].at.data()), fetch(attribute, vertices[1].at.data()),
                        fetch(attribute, vertices[2].at.data()));
    };
    const Corners positions = corners(geometry.positions), normals = corners(geometry.normals);
    const F3 position = points.position(xyz(positions.at(third, third))), view = points.towards_camera(position);
    const F3 facing =
        transform(binding.to_view->turn_normal, cross(normalize(xyz(positions.to1)), normalize(xyz(positions.to2))));
    const F3 normal = xyz(normals.at(third, third));
    F alpha_squared;
    const F4 right = points.shade(
        {position, view, points.normal(normal), hn::CopySign(splat(1), dot(facing, view)), splat(0)},
        geometry.colors.empty() ? splat4(glm::vec4(1)) : corners(geometry.colors).at(third, third), alpha_squared);
    const F4 mixed = corners(lit.colors).at(third, third);

    // A highlight narrower than the triangle could lie between the four points.
    const auto longest_squared = [](const Corners& c) HWY_ATTR {
      const F3 a = xyz(c.to1), b = xyz(c.to2);
      return hn::Max(hn::Max(dot(a, a), dot(b, b)), dot(a - b, a - b));
    };
    const F size_squared = longest_squared(positions) * splat(binding.to_view->scale * binding.to_view->scale);
    const F view_turn = lighting.orthographic ? splat(0) : size_squared / dot(position, position);
    const M is_small =
        longest_squared(normals) / dot(normal, normal) + view_turn * splat(0.25F) <= alpha_squared * splat(2);
    // About one step of sRGB, whose steps grow as the square root of the light.
    const F step = lighting.space == ColorSpace::srgb
                       ? right.w * splat(0.004F)
                       : hn::MulAdd(hn::Sqrt(largest_size(xyz(right)) * right.w), splat(0.008F), splat(1e-4F));
    const unsigned fits = lane_bits(
        kF, hn::And(is_small, hn::Max(largest_size(xyz(right) - xyz(mixed)), hn::Abs(right.w - mixed.w)) <= step));
    for (int lane = 0; lane < kLanes; ++lane) lit.fits[first + lane] = fits >> lane & 1;
  }
}

}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shade {
namespace {

struct LongestSides {
  double mean = 0;
};

LongestSides measure_sides(const scene::Geometry& geometry) {
  const std::size_t count = geometry.indices.size() / 3, step = 1 + count / 1024;
  double sum = 0, taken = 0;
  for (std::size_t i = 0; i < count; i += step, ++taken) {
    const auto corner = [&](int at) { return geometry.positions[geometry.indices[3 * i + at]]; };
    sum += std::max({glm::distance(corner(0), corner(1)), glm::distance(corner(1), corner(2)),
                     glm::distance(corner(2), corner(0))});
  }
  return {sum / taken};
}

/// Whether all that varies over it is its normal and its vertices' colour.
bool is_plain(const material::Binding& binding, const light::ViewLighting& lighting) {
  const material::CompiledMaterial& compiled = *binding.compiled;
  const scene::Material& material = compiled.material;
  return material.shading == scene::Shading::pbr && !lighting.is_traced && lighting.shadows == nullptr &&
         compiled.output.premultiplies && !compiled.glass && material.clearcoat == 0 && material.anisotropy == 0 &&
         material.iridescence == 0 && !material.flat_color && !binding.geometry->normals.empty() &&
         compiled.input(material::Slot::normal).use == nullptr && compiled.shared_taps.empty() &&
         std::ranges::all_of(lighting.lights, &light::ViewLight::directional);
}

}  // namespace

HWY_EXPORT(light_vertices_simd);
HWY_EXPORT(check_triangles_simd);

std::optional<material::VertexColors> light_vertices(const geometry::View& view, const scene::Instance& instance,
                                                     const light::ViewLighting& lighting,
                                                     const material::Binding& binding, Cache& cache) {
  if (!is_plain(binding, lighting)) return {};
  const scene::Geometry& geometry = *instance.geometry;
  // In pixels. Smaller triangles have fewer fragments to shade than this takes, and opaque ones hide each other.
  const double least_side = instance.material->alpha_mode == AlphaMode::blend ? 6 : 12;
  const double side = cache.get<LongestSides>(instance.geometry, 0, [&] { return measure_sides(geometry); })->mean;
  if (!(side * geometry::pixels_per_unit(instance, view, cache).middle >= least_side)) return {};

  constexpr std::size_t kEach = 4096;
  const std::size_t vertices = geometry.positions.size(), triangles = geometry.indices.size() / 3;
  material::VertexColors lit{std::vector<glm::vec4>(vertices + kMaxLanes),
                             std::vector<std::uint8_t>(triangles + kMaxLanes)};
  parallel_for(vertices, kEach, [&](std::size_t begin, std::size_t end) {
    HWY_DYNAMIC_DISPATCH(light_vertices_simd)(lighting, binding, begin, end, lit.colors.data());
  });
  parallel_for(triangles, kEach, [&](std::size_t begin, std::size_t end) {
    HWY_DYNAMIC_DISPATCH(check_triangles_simd)(lighting, binding, begin, end, lit);
  });
  return lit;
}

}  // namespace sheer::shade
#endif
