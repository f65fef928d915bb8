#include "realtime/layers/plan.h"

#include "renderer/scene/layer_words.h"

namespace sheer::layers {
namespace {

using scene::BlendEquation;
using scene::BlendOp;
using scene::BlendState;
using enum scene::BlendFactor;

BlendState state_of(LayerMode mode, Direction direction) {
  constexpr BlendEquation kOver{one, one_minus_src_alpha}, kErase{zero, one_minus_src_alpha}, kSum{one, one};
  const bool forward = direction == Direction::forward;
  switch (mode) {
    case LayerMode::normal:
      return forward ? BlendState{kOver, kOver, {}} : BlendState{kUnder, kUnder, {}};
    case LayerMode::add:
      return {forward ? kSum : kUnder, kKeep, {}};
    case LayerMode::erase:
      return {kErase, kErase, {}};
    case LayerMode::shadow:
      return {{dst_alpha, one_minus_src_alpha}, kKeep, {}};
    case LayerMode::glow:
      return {{dst_alpha, one}, kKeep, {}};
    case LayerMode::saturate:
      return {{src_alpha_saturate, one}, kSum, {}};
    case LayerMode::over:
      break;
  }
  return {kOver, kOver, {}};
}

/// Whether the source's effect on colour fades to none as its alpha does. Only then can alpha soften an edge.
bool fades_with_alpha(const BlendEquation& color, bool straight) {
  if (color.op == BlendOp::max) return !straight;
  if (color.op != BlendOp::add && color.op != BlendOp::reverse_subtract) return false;
  const bool source_fades = !straight || color.src == zero || color.src == src_alpha || color.src == src_alpha_saturate;
  return source_fades &&
         (color.dst == one || color.dst == one_minus_src_alpha || (!straight && color.dst == one_minus_src_color));
}

bool leaves_opaque_pixels(const BlendState& blend) {
  const auto adds_to_target = [](const BlendEquation& equation) {
    return equation.op == BlendOp::add && equation.dst == one;
  };
  // Alpha may have anything added, since it is clamped.
  return adds_to_target(blend.color) &&
         (blend.color.src == one_minus_dst_alpha || blend.color.src == src_alpha_saturate) &&
         adds_to_target(blend.alpha);
}

}  // namespace

void set_blend(const Layer& layer, Direction direction, Draw& draw) {
  if (layer.blend) {
    draw.blend = scene::parse_layer_blend(*layer.blend);
    draw.straight_output = !layer.blend->premultiplied_output;
  } else {
    draw.blend = state_of(layer.mode, direction);
    draw.straight_output = layer.mode == LayerMode::saturate;
  }
  draw.hard_edges = !fades_with_alpha(draw.blend.color, draw.straight_output);
  draw.hidden_by_opaque = leaves_opaque_pixels(draw.blend);
}

}  // namespace sheer::layers
