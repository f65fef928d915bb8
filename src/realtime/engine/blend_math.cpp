#include "realtime/engine/blend_math.h"

#include <array>
#include <cmath>
#include <utility>

#include "base/color.h"
#include "realtime/engine/techniques.h"

namespace sheer::engine {
namespace {

using scene::BlendFactor;
using scene::BlendOp;

/// NaN becomes 0.
float clamp_to_unit(float value) { return value > 0 ? std::min(value, 1.0F) : 0; }

float round_to_unorm8(float value) { return std::nearbyint(clamp_to_unit(value) * 255) * (1.0F / 255); }

/// Rounds linear light to the nearest of sRGB's 256 codes, without a power function.
class SrgbRounder {
 public:
  SrgbRounder() {
    for (size_t code = 0; code < value_.size(); ++code) {
      value_[code] = linear_from_srgb(static_cast<float>(code) / 255);
      end_[code] = linear_from_srgb((static_cast<float>(code) + 0.5F) / 255);
    }
    std::uint8_t code = 0;
    for (size_t cell = 0; cell <= kCells; ++cell) {
      while (static_cast<float>(cell) / kCells >= end_[code]) ++code;
      first_code_[cell] = code;
    }
  }

  float operator()(float value) const {
    value = clamp_to_unit(value);
    const size_t code = first_code_[static_cast<size_t>(value * kCells)];
    return value_[value >= end_[code] ? code + 1 : code];
  }

 private:
  static constexpr size_t kCells = 4096;  // narrower than the narrowest code, so that a cell holds two at most
  std::array<float, 256> value_{}, end_{};
  std::array<std::uint8_t, kCells + 1> first_code_{};
};

struct Operands {
  glm::vec4 source, destination, constant;
};

float factor_value(BlendFactor factor, const Operands& in, int channel) {
  switch (factor) {
    case BlendFactor::zero:
      return 0;
    case BlendFactor::one:
      return 1;
    case BlendFactor::src_color:
      return in.source[channel];
    case BlendFactor::one_minus_src_color:
      return 1 - in.source[channel];
    case BlendFactor::src_alpha:
      return in.source.a;
    case BlendFactor::one_minus_src_alpha:
      return 1 - in.source.a;
    case BlendFactor::dst_color:
      return in.destination[channel];
    case BlendFactor::one_minus_dst_color:
      return 1 - in.destination[channel];
    case BlendFactor::dst_alpha:
      return in.destination.a;
    case BlendFactor::one_minus_dst_alpha:
      return 1 - in.destination.a;
    case BlendFactor::constant_color:
      return in.constant[channel];
    case BlendFactor::one_minus_constant_color:
      return 1 - in.constant[channel];
    case BlendFactor::constant_alpha:
      return in.constant.a;
    case BlendFactor::one_minus_constant_alpha:
      return 1 - in.constant.a;
    case BlendFactor::src_alpha_saturate:
      break;
  }
  return channel == 3 ? 1 : std::min(in.source.a, 1 - in.destination.a);
}

/// Of the source and of the destination.
std::pair<float, float> weights_of(const scene::BlendEquation& equation, const Operands& in, int channel) {
  if (equation.op == BlendOp::min || equation.op == BlendOp::max) {
    const bool source_wins = (in.source[channel] < in.destination[channel]) == (equation.op == BlendOp::min);
    return source_wins ? std::pair{1.0F, 0.0F} : std::pair{0.0F, 1.0F};
  }
  const float source = factor_value(equation.src, in, channel), destination = factor_value(equation.dst, in, channel);
  return {equation.op == BlendOp::reverse_subtract ? -source : source,
          equation.op == BlendOp::subtract ? -destination : destination};
}

}  // namespace

PremulRgba as_stored(PremulRgba color, TargetFormat format) {
  if (format == TargetFormat::float32) return color;
  if (format == TargetFormat::unorm8) {
    return {round_to_unorm8(color.r), round_to_unorm8(color.g), round_to_unorm8(color.b), round_to_unorm8(color.a)};
  }
  static const SrgbRounder round_to_srgb8;
  return {round_to_srgb8(color.r), round_to_srgb8(color.g), round_to_srgb8(color.b), round_to_unorm8(color.a)};
}

PremulRgba as_blend_input(PremulRgba color, TargetFormat format) {
  if (format != TargetFormat::srgb8) return as_stored(color, format);
  return {clamp_to_unit(color.r), clamp_to_unit(color.g), clamp_to_unit(color.b), clamp_to_unit(color.a)};
}

ScaledSource fragment_source(const DrawPass& step, StraightRgba shaded, float distance) {
  float gain = step.color_scale, alpha = step.source == Source::solid ? step.alpha_scale : shaded.a * step.alpha_scale;
  if (step.source == Source::alpha) return {{alpha, alpha, alpha, alpha}, 0};
  if (is_premultiplied(step.source)) gain *= shaded.a;
  if (step.source == Source::weighted) {
    gain *= weight_at(distance);
    alpha *= weight_at(distance);
  }
  return {{shaded.r * gain, shaded.g * gain, shaded.b * gain, alpha}, gain};
}

const scene::Pass& combine_pass() {
  static constexpr scene::Pass kPass{.blend = {kOver, kOver, {}}};
  return kPass;
}

Blended blend_one(const scene::Pass& pass, TargetFormat format, PremulRgba source, PremulRgba destination,
                  float coverage) {
  const StraightRgba constant = pass.blend.constant;
  const Operands in{channels_of(as_blend_input(source, format)), channels_of(destination),
                    channels_of(as_blend_input({constant.r, constant.g, constant.b, constant.a}, format))};
  Blended out{};
  for (int channel = 0; channel < 4; ++channel) {
    const auto [of_source, of_destination] =
        weights_of(channel == 3 ? pass.blend.alpha : pass.blend.color, in, channel);
    const float share = pass.color_mask[channel] ? coverage : 0;
    out.source_weight[channel] = of_source * share;
    out.destination_weight[channel] = of_destination * share + (1 - share);
  }
  out.color = as_stored(color_of(in.source * out.source_weight + in.destination * out.destination_weight), format);
  return out;
}

}  // namespace sheer::engine
