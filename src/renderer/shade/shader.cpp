#include "renderer/shade/shader.h"

#include <algorithm>
#include <deque>
#include <unordered_map>
#include <vector>

#include "base/parallel.h"
#include "renderer/shade/kernels.h"
#include "renderer/shade/vertex_light.h"

namespace sheer::shade {
namespace {

using scene::Shading;

struct FlatColors {
  bool holds;
};

bool has_flat_colors(const scene::Instance& instance, Cache& cache) {
  const scene::Geometry& geometry = *instance.geometry;
  if (geometry.colors.empty() || instance.material->flat_color) return true;
  const auto scan = [&] {
    for (std::size_t i = 0; i + 2 < geometry.indices.size(); i += 3) {
      const glm::vec4& first = geometry.colors[geometry.indices[i]];
      if (geometry.colors[geometry.indices[i + 1]] != first || geometry.colors[geometry.indices[i + 2]] != first) {
        return FlatColors{false};
      }
    }
    return FlatColors{true};
  };
  return cache.get<FlatColors>(instance.geometry, 0, scan)->holds;
}

void add_traits(const material::Binding& binding, material::Output output, material::Traits& traits) {
  const material::CompiledMaterial& compiled = *binding.compiled;
  const scene::Material& material = compiled.material;
  if (compiled.passes) {
    traits.opaque = compiled.passes->opaque();
    traits.tinted = compiled.passes->tinted();
  } else {
    traits.opaque = material.passes.empty() && (material.alpha_mode != AlphaMode::blend || traits.leaves) &&
                    !compiled.glass && material.fade == 1 && material.blend_amount == 1;
    traits.tinted = compiled.glass && output == material::Output::layer;
  }
  traits.refracts = binding.refracts;
  traits.flat =
      material.shading == Shading::unlit && binding.flat_colors && !compiled.input(material::Slot::base_color).mipmap;
}

/// Of a flat instance with no vertex colours.
PremulRgba constant_of(const material::Binding& binding) {
  material::CompiledMaterial layer = *binding.compiled;
  layer.output.premultiplies = true;
  layer.output.keeps_alpha &= layer.material.alpha_mode == AlphaMode::blend;
  material::Binding once = binding;
  once.compiled = &layer;
  raster::Fragments one;  // such an instance reads nothing of it but the count
  one.count = 1;
  material::Colors colors;
  shade_unlit(once, one, colors);
  return {colors.r[0], colors.g[0], colors.b[0], colors.a[0]};
}

bool any_physical(const geometry::View& view) {
  return std::ranges::any_of(
      view.instances, [](const scene::Instance& instance) { return instance.material->shading == Shading::pbr; });
}

}  // namespace

struct Shader::State {
  State(const geometry::View& view, const light::Lighting& options) : lighting(view, options, any_physical(view)) {}

  light::ViewLighting lighting;
  std::array<std::unordered_map<const scene::Material*, material::CompiledMaterial>, 2> materials;  // and as leaves
  std::deque<material::ShadingTransform> transforms;
  std::vector<material::Binding> bindings;
  std::vector<material::Traits> traits;
  std::vector<std::optional<material::VertexColors>> lit_vertices;
};

Shader::Shader(const geometry::View& view, const light::Lighting& lighting, material::Output output, Cache& cache,
               const geometry::View* whole)
    : state_(std::make_unique<State>(whole != nullptr ? *whole : view, lighting)) {
  cache.drop_orphans();
  std::vector<material::CompiledMaterial*> distinct;
  state_->bindings.reserve(view.instances.size());
  state_->traits.reserve(view.instances.size());
  for (const scene::Instance& instance : view.instances) {
    const auto& leaves = state_->traits.emplace_back().leaves =
        output == material::Output::layer ? material::as_leaves(instance, view, cache) : std::nullopt;
    const auto [found, is_new] =
        state_->materials[leaves ? 1 : 0].try_emplace(instance.material.get(), *instance.material, view.space, output);
    if (is_new && leaves) found->second.output.keeps_alpha = false;
    if (is_new) distinct.push_back(&found->second);
    const bool lit = instance.material->shading != Shading::unlit;
    state_->bindings.push_back(
        {.compiled = &found->second,
         .geometry = instance.geometry.get(),
         .to_view = lit ? &state_->transforms.emplace_back(view.camera, instance.world_from_object) : nullptr,
         .flat_colors = has_flat_colors(instance, cache),
         .refracts =
             found->second.output.premultiplies && !lighting.grey_glass && material::refracts(*instance.material)});
  }
  // Rays and the techniques of engines read textures at full size.
  const bool fits_view = output == material::Output::layer && !lighting.is_traced;
  material::load_textures(distinct, cache, !fits_view ? nullptr : whole != nullptr ? whole : &view);

  for (std::size_t i = 0; i < view.instances.size(); ++i) {
    const material::Binding& binding = state_->bindings[i];
    material::Traits& traits = state_->traits[i];
    add_traits(binding, output, traits);
    if (traits.flat && binding.geometry->colors.empty() && binding.compiled->material.passes.empty())
      traits.constant = constant_of(binding);
  }
  if (!state_->lighting.environment || !lighting.may_light_vertices) return;
  state_->lit_vertices.resize(view.instances.size());
  parallel_for(view.instances.size(), 1 + view.instances.size() / 64, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      material::Binding& binding = state_->bindings[i];
      auto& lit = state_->lit_vertices[i] = light_vertices(view, view.instances[i], state_->lighting, binding, cache);
      if (lit) state_->traits[i].vertex_colors = &*lit;
    }
  });
}

Shader::~Shader() = default;

const material::Traits& Shader::traits(std::uint32_t instance) const { return state_->traits[instance]; }
const material::CompiledMaterial& Shader::compiled(std::uint32_t instance) const {
  return *state_->bindings[instance].compiled;
}
const light::ViewLighting& Shader::lighting() const { return state_->lighting; }

void Shader::shade(std::uint32_t instance, const raster::Fragments& fragments, material::Colors& colors) const {
  const material::Binding& binding = state_->bindings[instance];
  if (binding.to_view != nullptr) {
    shade_lit(state_->lighting, binding, fragments, colors);
  } else {
    shade_unlit(binding, fragments, colors);
  }
  if (!binding.compiled->passes) return;
  for (int i = 0; i < (fragments.count + kMaxLanes - 1) / kMaxLanes * kMaxLanes; ++i) {
    binding.compiled->passes->apply(fragments.triangles[fragments.triangle[i]].back_facing, colors, i);
  }
}

bool Shader::shade_under(const raster::TileTriangle&, const raster::Mask&, material::Colors&) const { return false; }

void Shader::shade_opacity(std::uint32_t instance, const raster::Fragments& fragments, material::Colors& colors) const {
  const material::Binding& binding = state_->bindings[instance];
  const material::CompiledMaterial& compiled = *binding.compiled;
  // What these let through depends on their colour, or on the light.
  if (compiled.glass || compiled.passes || compiled.material.shading == Shading::simple)
    return shade(instance, fragments, colors);
  material::SurfacePoints points;
  locate(fragments, points);
  material::find_opacity(binding, points, colors.a);
}

void Shader::set_backdrop(const Image& behind) {
  const texture::MipmapOptions as_it_is{.encoding = texture::Encoding::data,
                                        .weighting = texture::Weighting::alpha,
                                        .wrap_u = Wrap::mirror,
                                        .wrap_v = Wrap::mirror};
  state_->lighting.backdrop.emplace(behind, as_it_is);
}

}  // namespace sheer::shade
