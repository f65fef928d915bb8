#include "renderer/material/folded_passes.h"

#include <algorithm>

#include "base/fail.h"

namespace sheer::material {
namespace {

using scene::BlendFactor;
using scene::BlendOp;
using scene::Compare;

struct Factor {
  float constant = 0, of_color = 0, of_alpha = 0, of_destination = 0;
};

Factor expand(BlendFactor factor, float constant, float constant_alpha) {
  // clang-format off
  switch (factor) {
    case BlendFactor::zero: return {};
    case BlendFactor::one: return {1};
    case BlendFactor::src_color: return {0, 1};
    case BlendFactor::one_minus_src_color: return {1, -1};
    case BlendFactor::src_alpha: return {0, 0, 1};
    case BlendFactor::one_minus_src_alpha: return {1, 0, -1};
    case BlendFactor::dst_color: return {0, 0, 0, 1};
    case BlendFactor::one_minus_dst_color: return {1, 0, 0, -1};
    case BlendFactor::constant_color: return {constant};
    case BlendFactor::one_minus_constant_color: return {1 - constant};
    case BlendFactor::constant_alpha: return {constant_alpha};
    case BlendFactor::one_minus_constant_alpha: return {1 - constant_alpha};
    default: fail("its blend reads the destination's alpha");
  }
  // clang-format on
}

bool draws_color(const scene::Pass& pass) {
  return (pass.color_mask[0] || pass.color_mask[1] || pass.color_mask[2]) && pass.depth_test != Compare::never &&
         pass.alpha_test != Compare::never;
}

/// Adapts a pass to what the exact picture has done already, before it is folded.
scene::Pass adapted(scene::Pass pass, const scene::Material& material) {
  // The cut-out's coverage has made this test already, texel by texel.
  const bool keeps_above = pass.alpha_test == Compare::greater || pass.alpha_test == Compare::greater_equal;
  if (material.alpha_mode == AlphaMode::mask && keeps_above && pass.alpha_reference <= material.alpha_cutoff) {
    pass.alpha_test = Compare::always;
  }
  // The controls scale colour and alpha apart, so colour cannot be left to be multiplied by the scaled alpha.
  const bool has_controls = material.fade != 1 || material.blend_amount != 1;
  if (has_controls && !pass.premultiplied_output && pass.blend.color.src == BlendFactor::src_alpha) {
    pass.premultiplied_output = true;
    pass.blend.color.src = BlendFactor::one;
  }
  return pass;
}

}  // namespace

FoldedPasses::Channel FoldedPasses::fold(const scene::BlendEquation& equation, float constant, float constant_alpha) {
  if (equation.op == BlendOp::min || equation.op == BlendOp::max) fail("its blend takes a minimum or a maximum");
  const Factor src = expand(equation.src, constant, constant_alpha),
               dst = expand(equation.dst, constant, constant_alpha);
  if (dst.of_destination != 0) fail("its blend multiplies the destination by itself");
  const float s = equation.op == BlendOp::reverse_subtract ? -1 : 1, d = equation.op == BlendOp::subtract ? -1 : 1;
  const Channel channel{{s * src.constant, s * src.of_color, s * src.of_alpha},
                        {d * dst.constant, d * dst.of_color + s * src.of_destination, d * dst.of_alpha}};
  return channel;
}

FoldedPasses::FoldedPasses(const scene::Material& material)
    : fade_(material.fade), blend_amount_(material.blend_amount) {
  for (std::size_t index = 0; index < material.passes.size(); ++index) {
    const scene::Pass pass = adapted(material.passes[index], material);
    if (!draws_color(pass)) continue;
    Step& step = steps_.emplace_back(Step{pass, {}});
    const StraightRgba constant = pass.blend.constant;
    const std::array constants{constant.r, constant.g, constant.b};
    try {
      for (int c = 0; c < 3; ++c) {
        if (pass.color_mask[c]) step.channels[c] = fold(pass.blend.color, constants[c], constant.a);
        // Premultiplied colour is at most its alpha.
        const Linear& t = step.channels[c].transmit;
        const auto [least, most] =
            std::minmax({t.at(0, 0), t.at(0, 1), t.at(1, 1), t.at(pass.premultiplied_output ? 0 : 1, 0)});
        if (least < 0) fail("its blend can invert what is behind");
        if (most > 1) fail("its blend can amplify what is behind");
        tinted_ = tinted_ || t.of_color != 0 || t.at(0, 0) != step.channels[0].transmit.at(0, 0) ||
                  t.of_alpha != step.channels[0].transmit.of_alpha;
      }
    } catch (const Error& error) {
      fail("material \"{}\", pass {}: {}, which the exact technique cannot draw; use an ordered one, such as sorted",
           material.name, index + 1, error.what());
    }
  }

  const auto hides = [&](bool back_facing) {
    return std::ranges::any_of(steps_, [&](const Step& step) {
      return draws_side(step.pass, back_facing) && step.pass.alpha_test == Compare::always &&
             std::ranges::all_of(step.channels, [](const Channel& channel) {
               return channel.transmit.constant == 0 && channel.transmit.of_color == 0 &&
                      channel.transmit.of_alpha == 0;
             });
    });
  };
  // A side that every pass culls is never shaded.
  const auto culled = [&](bool back_facing) {
    return std::ranges::none_of(material.passes,
                                [&](const scene::Pass& pass) { return draws_side(pass, back_facing); });
  };
  opaque_ = (hides(false) || culled(false)) && (hides(true) || culled(true));
  tinted_ = tinted_ && !opaque_;
}

void FoldedPasses::apply(bool back_facing, Colors& colors, int i) const {
  const std::array straight{colors.r[i], colors.g[i], colors.b[i]};
  const float alpha = colors.a[i] * blend_amount_ * fade_;
  std::array<float, 3> emit{0, 0, 0}, transmit{1, 1, 1};
  for (const auto& [pass, channels] : steps_) {
    if (!draws_side(pass, back_facing) || !passes_alpha_test(pass, colors.a[i])) continue;
    for (int c = 0; c < 3; ++c) {
      const float color = straight[c] * fade_ * (pass.premultiplied_output ? colors.a[i] : 1);
      const float through = std::clamp(channels[c].transmit.at(color, alpha), 0.0F, 1.0F);
      emit[c] = color * channels[c].gain.at(color, alpha) + through * emit[c];
      transmit[c] *= through;
    }
  }
  colors.r[i] = emit[0], colors.g[i] = emit[1], colors.b[i] = emit[2];
  colors.a[i] = 1 - (transmit[0] + transmit[1] + transmit[2]) / 3;
  for (int c = 0; c < 3; ++c) colors.transmit[c][i] = transmit[c];
}

bool reads_alpha(const scene::Material& material) {
  const auto is_alpha = [](BlendFactor factor) {
    return factor == BlendFactor::src_alpha || factor == BlendFactor::one_minus_src_alpha ||
           factor == BlendFactor::src_alpha_saturate;
  };
  return std::ranges::any_of(material.passes, [&](const scene::Pass& written) {
    const scene::Pass pass = adapted(written, material);
    return pass.premultiplied_output || pass.alpha_test != Compare::always || is_alpha(pass.blend.color.src) ||
           is_alpha(pass.blend.color.dst);
  });
}

}  // namespace sheer::material
