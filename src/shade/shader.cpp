#include "shade/shader.h"

#include <algorithm>
#include <deque>
#include <unordered_map>
#include <vector>

#include "shade/kernels.h"

namespace sheer::shade {
namespace {

using scene::Shading;

struct FlatColors {
  bool holds;
};

bool has_flat_colors(const scene::Draw& draw, texture::Cache& cache) {
  const scene::Geometry& geometry = *draw.geometry;
  if (geometry.colors.empty() || draw.material->flat_color) return true;
  const auto scan = [&] {
    for (std::size_t i = 0; i + 2 < geometry.indices.size(); i += 3) {
      const glm::vec4& first = geometry.colors[geometry.indices[i]];
      if (geometry.colors[geometry.indices[i + 1]] != first || geometry.colors[geometry.indices[i + 2]] != first) {
        return FlatColors{false};
      }
    }
    return FlatColors{true};
  };
  return cache.get<FlatColors>(draw.geometry, 0, scan)->holds;
}

Traits traits_of(const Job& job, Output output) {
  const Program& program = *job.program;
  const scene::Material& material = program.material;
  Traits traits;
  if (program.passes) {
    traits.opaque = program.passes->opaque();
    traits.tinted = program.passes->tinted();
  } else {
    traits.opaque = material.passes.empty() && material.alpha_mode != AlphaMode::blend && !program.glass &&
                    material.fade == 1 && material.blend_amount == 1;
    traits.tinted = program.glass && output == Output::layer;
  }
  traits.refracts = job.refracts;
  traits.flat = material.shading == Shading::unlit && job.flat_colors && !program.input(Slot::base_color).mipmap;
  return traits;
}

/// Of a flat draw with no vertex colours.
PremulRgba constant_of(const Job& job) {
  Program layer = *job.program;
  layer.finish.premultiplies = true;
  layer.finish.keeps_alpha = layer.material.alpha_mode == AlphaMode::blend;
  Job once = job;
  once.program = &layer;
  Fragments one;  // such a draw reads nothing of it but the count
  one.count = 1;
  Colors colors;
  shade_unlit(once, one, colors);
  return {colors.r[0], colors.g[0], colors.b[0], colors.a[0]};
}

bool any_physical(const scene::View& view) {
  return std::ranges::any_of(view.draws,
                             [](const scene::Draw& draw) { return draw.material->shading == Shading::pbr; });
}

}  // namespace

struct Shader::State {
  State(const scene::View& view, const Lighting& lighting) : frame(view, lighting, any_physical(view)) {}

  Frame frame;
  std::unordered_map<const scene::Material*, Program> programs;
  std::deque<Placement> placements;
  std::vector<Job> jobs;
  std::vector<Traits> traits;
};

Shader::Shader(const scene::View& view, const Lighting& lighting, Output output, texture::Cache& textures)
    : state_(std::make_unique<State>(view, lighting)) {
  textures.drop_orphans();
  std::vector<Program*> distinct;
  state_->jobs.reserve(view.draws.size());
  for (const scene::Draw& draw : view.draws) {
    const auto [found, is_new] = state_->programs.try_emplace(draw.material.get(), *draw.material, view.space, output);
    if (is_new) distinct.push_back(&found->second);
    const bool lit = draw.material->shading != Shading::unlit;
    state_->jobs.push_back(
        {.frame = &state_->frame,
         .program = &found->second,
         .geometry = draw.geometry.get(),
         .placement = lit ? &state_->placements.emplace_back(view.camera, draw.world_from_object) : nullptr,
         .flat_colors = has_flat_colors(draw, textures),
         .refracts = found->second.finish.premultiplies && refracts(*draw.material)});
  }
  load_textures(distinct, textures);

  state_->traits.reserve(view.draws.size());
  for (const Job& job : state_->jobs) {
    Traits& traits = state_->traits.emplace_back(traits_of(job, output));
    if (traits.flat && job.geometry->colors.empty() && job.program->material.passes.empty())
      traits.constant = constant_of(job);
  }
}

Shader::~Shader() = default;

const Traits& Shader::traits(std::uint32_t draw) const { return state_->traits[draw]; }
const Program& Shader::program(std::uint32_t draw) const { return *state_->jobs[draw].program; }
const Frame& Shader::frame() const { return state_->frame; }

void Shader::shade(std::uint32_t draw, const Fragments& fragments, Colors& colors) const {
  const Job& job = state_->jobs[draw];
  if (job.placement != nullptr) {
    shade_lit(job, fragments, colors);
  } else if (!shade_sprites(job, fragments, colors)) {
    shade_unlit(job, fragments, colors);
  }
  if (job.program->passes) job.program->passes->apply(fragments, colors);
}

void Shader::set_backdrop(const Image& behind) {
  const texture::Recipe as_it_is{.encoding = texture::Encoding::data,
                                 .weighting = texture::Weighting::alpha,
                                 .wrap_u = scene::Wrap::mirror,
                                 .wrap_v = scene::Wrap::mirror};
  state_->frame.backdrop.emplace(texture::source_of(behind), as_it_is);
}

}  // namespace sheer::shade
