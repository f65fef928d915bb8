#include "realtime/engine/techniques.h"

namespace sheer::engine {
namespace {

using scene::BlendFactor;
using scene::Compare;
using scene::Cull;
using Kind = scene::SortKeys::Kind;

bool has_controls(const scene::Material& material) { return material.fade != 1 || material.blend_amount != 1; }

/// Sprites, canvases and the skybox are drawn the same way under every technique.
bool is_plain_mesh(const scene::Instance& instance) {
  return instance.keys.kind == Kind::mesh && !instance.keys.canvas;
}

/// Whether its alpha says how much shows through, and is more than a cut-out's shape.
bool has_soft_alpha(const scene::Material& material) {
  return geometry::is_translucent(material) && material.alpha_mode != AlphaMode::mask;
}

DrawPass with_controls(const scene::Material& material, Source source) {
  DrawPass step;
  step.pass.cull = material.double_sided ? Cull::off : Cull::back;
  step.source = source;
  step.color_scale = material.fade;
  step.alpha_scale = material.fade * material.blend_amount;
  return step;
}

DrawPass own_pass(const scene::Material& material, const scene::Pass& pass) {
  DrawPass step = with_controls(material, pass.premultiplied_output ? Source::premultiplied : Source::straight);
  step.pass = pass;
  // The controls scale colour and alpha apart, so colour cannot be left to be multiplied by the scaled alpha.
  scene::BlendEquation& color = step.pass.blend.color;
  const bool uses_factors = color.op != scene::BlendOp::min && color.op != scene::BlendOp::max;
  if (has_controls(material) && step.source == Source::straight && uses_factors &&
      color.src == BlendFactor::src_alpha) {
    step.source = Source::premultiplied;
    color.src = BlendFactor::one;
  }
  return step;
}

/// Alpha plays no part in the blend, though the material's controls do.
DrawPass solid(const scene::Material& material) {
  DrawPass step = with_controls(material, Source::solid);
  if (has_controls(material)) step.pass.blend.color = step.pass.blend.alpha = kOver;
  return step;
}

DrawPass cut_out(const scene::Material& material) {
  DrawPass step = solid(material);
  step.pass.alpha_test = Compare::greater_equal;
  step.pass.alpha_reference = material.alpha_cutoff;
  return step;
}

/// The one pass of `Technique::sorted`, from which the others are made.
DrawPass usual_pass(const scene::Material& material) {
  DrawPass step = material.alpha_mode == AlphaMode::mask ? cut_out(material) : solid(material);
  if (has_soft_alpha(material)) step.source = Source::premultiplied;
  if (geometry::is_translucent(material)) {
    step.pass.blend.color = step.pass.blend.alpha = kOver;
    step.pass.depth_write = false;
  }
  return step;
}

DrawPass culling(Cull cull, DrawPass step) {
  step.pass.cull = cull;
  return step;
}

DrawPass writing_depth(bool write, DrawPass step) {
  step.pass.depth_write = write;
  return step;
}

DrawPass depth_only(DrawPass step) {
  step.pass.blend = {};
  step.pass.color_mask = {};
  return writing_depth(true, step);
}

std::vector<DrawPass> supplied_passes(const scene::Instance& instance, Technique technique) {
  const scene::Material& material = *instance.material;
  const DrawPass usual = usual_pass(material);
  if (!is_plain_mesh(instance)) return {culling(Cull::off, writing_depth(false, usual))};

  const bool translucent = geometry::is_translucent(material);
  if (!translucent && material.alpha_mode == AlphaMode::opaque) return {usual};
  if (technique == Technique::alpha_test) return {cut_out(material)};
  if (technique == Technique::hashed || technique == Technique::dither) {
    DrawPass step = cut_out(material);
    step.pass.alpha_reference = 0.5F;
    step.threshold = technique == Technique::hashed ? Threshold::hashed : Threshold::dither;
    return {step};
  }
  if (technique == Technique::alpha_to_coverage) {
    DrawPass step = solid(material);
    step.alpha_to_coverage = true;
    return {step};
  }
  if (!translucent) return {usual};
  switch (technique) {
    case Technique::prepass:
      return {depth_only(usual), usual};
    case Technique::two_pass:
      return {culling(Cull::front, usual), culling(Cull::back, usual)};
    case Technique::zwrite:
      return {culling(Cull::off, writing_depth(true, usual))};
    default:
      return {usual};
  }
}

}  // namespace

std::vector<DrawPass> passes_of(const scene::Instance& instance, Technique technique) {
  std::vector<DrawPass> steps;
  for (const scene::Pass& pass : instance.material->passes) steps.push_back(own_pass(*instance.material, pass));
  if (steps.empty()) steps = supplied_passes(instance, technique);
  for (DrawPass& step : steps) step.at_far_plane = instance.keys.kind == Kind::skybox;
  return steps;
}

bool has_tint(const scene::Instance& instance) {
  const scene::Material& material = *instance.material;
  if (material.shading != scene::Shading::pbr || material.transmission <= 0 || !material.passes.empty()) return false;
  const auto is_grey = [](const glm::vec3& color) { return color.r == color.g && color.g == color.b; };
  return !is_grey(material.base_color) || !is_grey(material.attenuation_color) || material.base_color_texture ||
         !instance.geometry->colors.empty();
}

bool draws_tint(Technique technique) {
  using enum Technique;
  constexpr std::array kTinting{sorted, prepass, two_pass, zwrite, ssam, peel, linked_list};
  return std::ranges::count(kTinting, technique) > 0;
}

bool is_order_independent(const scene::Instance& instance) {
  return is_plain_mesh(instance) && instance.material->passes.empty() && has_soft_alpha(*instance.material);
}

WeightedPasses weighted_passes(const scene::Material& material) {
  const DrawPass usual = usual_pass(material);
  WeightedPasses passes{usual, usual, std::nullopt};
  passes.sum.source = Source::weighted;
  passes.sum.color_scale = usual.alpha_scale;
  passes.sum.pass.blend.color = passes.sum.pass.blend.alpha = kSum;
  passes.reveal.source = Source::alpha;
  passes.reveal.pass.blend.color =
      passes.reveal.pass.blend.alpha = {BlendFactor::zero, BlendFactor::one_minus_src_alpha};
  if (usual.color_scale != usual.alpha_scale) {
    passes.glow = usual;
    passes.glow->color_scale = usual.color_scale - usual.alpha_scale;
    passes.glow->alpha_scale = 0;
  }
  return passes;
}

bool is_foliage(const scene::Instance& instance) {
  const scene::Material& material = *instance.material;
  const bool cut_out_mesh =
      is_plain_mesh(instance) && material.passes.empty() && material.alpha_mode == AlphaMode::mask;
  // The mask has no room for a leaf that is faded or additive, so that one is blended with the particles.
  return instance.keys.foliage.value_or(cut_out_mesh) && !has_controls(material);
}

DrawPass foliage_mask_pass() {
  DrawPass step;
  step.source = Source::alpha;
  step.pass.blend.color = {BlendFactor::one, BlendFactor::one, scene::BlendOp::max};
  step.pass.blend.alpha = kSum;
  return culling(Cull::off, writing_depth(false, step));
}

DrawPass foliage_color_pass(const frame::SsamConstants& options) {
  DrawPass step;
  step.source = Source::solid;
  step.pass.alpha_test = Compare::greater_equal;
  step.pass.alpha_reference = options.alpha_reference;
  return culling(Cull::off, step);
}

}  // namespace sheer::engine
