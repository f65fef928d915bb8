#include "realtime/layers/blend_terms.h"

namespace sheer::layers {
namespace {

using enum scene::BlendFactor;

BlendTerms terms_of(scene::BlendFactor factor, const StraightRgba& constant, float sign) {
  // 1 for the plain factor, -1 for one minus it, and otherwise 0.
  bool from_one = factor == one;
  const auto weight = [&](scene::BlendFactor plain, scene::BlendFactor one_minus) {
    from_one |= factor == one_minus;
    return factor == plain ? sign : factor == one_minus ? -sign : 0;
  };
  BlendTerms terms;
  terms.src_color = weight(src_color, one_minus_src_color);
  terms.dst_color = weight(dst_color, one_minus_dst_color);
  terms.src_alpha = weight(src_alpha, one_minus_src_alpha);
  terms.dst_alpha = weight(dst_alpha, one_minus_dst_alpha);
  terms.saturate = factor == src_alpha_saturate ? sign : 0;
  const float of_color = weight(constant_color, one_minus_constant_color);
  const float of_alpha = weight(constant_alpha, one_minus_constant_alpha);
  terms.constant = {constant.r, constant.g, constant.b, constant.a};
  for (float& channel : terms.constant) channel = (from_one ? sign : 0) + of_color * channel + of_alpha * constant.a;
  return terms;
}

}  // namespace

EquationTerms terms_of(const scene::BlendState& blend, BlendedChannels channels) {
  const scene::BlendEquation& equation = channels == BlendedChannels::color ? blend.color : blend.alpha;
  const auto factor = [&](scene::BlendFactor given) {
    return given == src_alpha_saturate && channels == BlendedChannels::alpha ? one : given;
  };
  return {terms_of(factor(equation.src), blend.constant, equation.op == scene::BlendOp::reverse_subtract ? -1 : 1),
          terms_of(factor(equation.dst), blend.constant, equation.op == scene::BlendOp::subtract ? -1 : 1),
          equation.op};
}

}  // namespace sheer::layers
