#include "renderer/shade/shader.h"

#include <algorithm>
#include <deque>
#include <unordered_map>
#include <vector>

#include "renderer/shade/kernels.h"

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
                    !compiled.glass && compiled.output.fade == 1 && material.blend_amount == 1;
    traits.tinted = compiled.glass && output == material::Output::layer;
  }
  traits.refracts = binding.refracts;
  traits.flat =
      material.shading == Shading::unlit && binding.flat_colors && !compiled.input(material::Slot::base_color).mipmap;
}

void drop_color_inputs(material::CompiledMaterial& compiled, bool keeps_normals) {
  // What glass and passes let through depends on their colour.
  if (compiled.glass || compiled.passes) return;
  for (int slot = compiled.output.keeps_alpha ? 1 : 0; slot < material::kSlotCount; ++slot) {
    if (!keeps_normals || slot != static_cast<int>(material::Slot::normal)) compiled.inputs[slot] = {};
  }
}

/// Leaves the base colour alone to be shaded. Glass then fades, as one alpha can draw it.
void drop_light(material::CompiledMaterial& compiled, const light::NoLight& no_light) {
  const scene::Material& material = compiled.material;
  if (compiled.glass && !material.transmission_texture)
    compiled.output.fade *= std::lerp(1.0F, no_light.glass_opacity, material.transmission * (1 - material.metallic));
  compiled.glass = false;
  std::fill(compiled.inputs.begin() + 1, compiled.inputs.end(), material::Input());
}

bool any_physical(const geometry::View& view) {
  return std::ranges::any_of(
      view.instances, [](const scene::Instance& instance) { return instance.material->shading == Shading::pbr; });
}

}  // namespace

struct Shader::State {
  State(const geometry::View& view, const light::Lighting& options)
      : lighting(view, options, !options.no_light && any_physical(view)), has_light(!options.no_light) {}

  light::ViewLighting lighting;
  bool has_light;
  std::unordered_map<const scene::Material*, material::CompiledMaterial> materials, leaf_materials;
  std::deque<material::ShadingTransform> transforms;
  std::vector<material::Binding> bindings;
  std::vector<material::Traits> traits;
};

Shader::Shader(const geometry::View& view, const light::Lighting& lighting, material::Output output, Cache& cache,
               const geometry::View* whole, Needs needs)
    : state_(std::make_unique<State>(whole != nullptr ? *whole : view, lighting)) {
  cache.drop_orphans();
  std::vector<material::CompiledMaterial*> distinct;
  for (const scene::Instance& instance : view.instances) {
    const scene::Material& source = *instance.material;
    const auto [found, is_new] = state_->materials.try_emplace(&source, source, view.space, output);
    if (!is_new) continue;
    // Rays go through glass that bends or blurs, so to the picture it is solid.
    if (lighting.is_traced && source.passes.empty() && material::refracts(source)) found->second.glass = false;
    if (lighting.no_light) drop_light(found->second, *lighting.no_light);
    if (!needs.color || (lighting.no_light && !lighting.no_light->has_color))
      drop_color_inputs(found->second, needs.normals);
    distinct.push_back(&found->second);
  }
  // Rays and the techniques of engines read textures at full size.
  const bool fits_view = output == material::Output::layer && !lighting.is_traced;
  material::load_textures(distinct, cache, !fits_view ? nullptr : whole != nullptr ? whole : &view);

  state_->bindings.reserve(view.instances.size());
  state_->traits.reserve(view.instances.size());
  for (const scene::Instance& instance : view.instances) {
    // This reads a texture's alpha, which `load_textures` has decoded by now.
    const auto& leaves = state_->traits.emplace_back().leaves =
        output == material::Output::layer ? material::as_leaves(instance, view, cache) : std::nullopt;
    material::CompiledMaterial* compiled = &state_->materials.at(instance.material.get());
    if (leaves) {
      compiled = &state_->leaf_materials.try_emplace(instance.material.get(), *compiled).first->second;
      compiled->output.keeps_alpha = false;  // Their alpha has become coverage.
    }
    state_->bindings.push_back(
        {.compiled = compiled,
         .geometry = instance.geometry.get(),
         .to_view = instance.material->shading != Shading::unlit || needs.normals
                        ? &state_->transforms.emplace_back(view.camera, instance.world_from_object)
                        : nullptr,
         .flat_colors = has_flat_colors(instance, cache),
         .refracts = compiled->glass && compiled->output.premultiplies && !lighting.grey_glass &&
                     material::refracts(*instance.material),
         .keeps_normals = needs.normals && compiled->is_core && !lighting.is_traced && !lighting.no_light});
  }
  for (std::size_t i = 0; i < view.instances.size(); ++i) add_traits(state_->bindings[i], output, state_->traits[i]);
}

Shader::~Shader() = default;

const material::Traits& Shader::traits(std::uint32_t instance) const { return state_->traits[instance]; }
const material::CompiledMaterial& Shader::compiled(std::uint32_t instance) const {
  return *state_->bindings[instance].compiled;
}
const light::ViewLighting& Shader::lighting() const { return state_->lighting; }

void Shader::shade(std::uint32_t instance, const raster::Fragments& fragments, material::Colors& colors) const {
  const material::Binding& binding = state_->bindings[instance];
  if (state_->has_light && binding.compiled->material.shading != Shading::unlit) {
    shade_lit(state_->lighting, binding, fragments, colors);
  } else {
    shade_unlit(binding, fragments, colors);
  }
  if (!binding.compiled->passes) return;
  for (int i = 0; i < (fragments.count + kMaxLanes - 1) / kMaxLanes * kMaxLanes; ++i) {
    binding.compiled->passes->apply(fragments.triangles[fragments.triangle[i]].back_facing, colors, i);
  }
}

void Shader::shade_normals(std::uint32_t instance, const raster::Fragments& fragments, material::Colors& colors) const {
  shade::shade_normals(state_->bindings[instance], fragments, colors);
}

bool Shader::shades_normals_too(std::uint32_t instance) const { return state_->bindings[instance].keeps_normals; }

void Shader::set_backdrop(const Image& behind) {
  const texture::MipmapOptions as_it_is{.encoding = texture::Encoding::data,
                                        .weighting = texture::Weighting::alpha,
                                        .wrap_u = Wrap::mirror,
                                        .wrap_v = Wrap::mirror};
  state_->lighting.backdrop.emplace(behind, as_it_is);
}

}  // namespace sheer::shade
