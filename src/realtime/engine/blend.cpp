// A sample's four channels are one vector. Writes are then independent of how they lie in the tile, and keep their
// order, so a batch may hold any number of overlapping triangles.
#include "realtime/engine/blend.h"

#include <array>

#include "realtime/engine/blend_math.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "realtime/engine/blend.cpp"
#include <hwy/foreach_target.h>

#include "base/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::engine::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;
using scene::BlendFactor;
using scene::BlendOp;

constexpr hn::Full128<float> kRgba;
using Rgba = hn::Vec<hn::Full128<float>>;
using RgbaMask = hn::Mask<hn::Full128<float>>;

HWY_INLINE Rgba load(const PremulRgba& color) { return hn::LoadU(kRgba, &color.r); }
HWY_INLINE Rgba load(const glm::vec4& channels) { return hn::LoadU(kRgba, &channels.x); }
HWY_INLINE Rgba one() { return hn::Set(kRgba, 1); }
HWY_INLINE Rgba alpha_of(Rgba color) { return hn::Broadcast<3>(color); }
HWY_INLINE RgbaMask mask_of(const std::array<bool, 4>& set) {
  return load(glm::vec4(set[0], set[1], set[2], set[3])) > hn::Zero(kRgba);
}
HWY_INLINE Rgba clamp_to_unit(Rgba color) { return hn::Min(hn::IfThenElseZero(color > hn::Zero(kRgba), color), one()); }
HWY_INLINE Rgba round_to_unorm8(Rgba color) {
  return hn::ConvertTo(kRgba, hn::NearestInt(clamp_to_unit(color) * hn::Set(kRgba, 255))) * hn::Set(kRgba, 1.0F / 255);
}

struct Replace {
  static bool fits(const scene::Pass& pass) {
    return pass.blend.color == scene::BlendEquation{} && pass.blend.alpha == scene::BlendEquation{} &&
           pass.color_mask == scene::Pass{}.color_mask;
  }
  HWY_INLINE Rgba operator()(Rgba source, Rgba /*destination*/) const { return source; }
};

/// Every state whose weights are linear in the source's alpha alone: alpha, premultiplied and additive blending.
class BySourceAlpha {
 public:
  static bool fits(const scene::Pass& pass) { return fits(pass.blend.color) && fits(pass.blend.alpha); }

  explicit BySourceAlpha(const scene::Pass& pass) {
    glm::vec4 source_base(0), source_slope(0), destination_base(1), destination_slope(0);
    for (int channel = 0; channel < 4; ++channel) {
      if (!pass.color_mask[channel]) continue;
      const scene::BlendEquation& equation = channel == 3 ? pass.blend.alpha : pass.blend.color;
      source_base[channel] = base_of(equation.src);
      source_slope[channel] = slope_of(equation.src);
      destination_base[channel] = base_of(equation.dst);
      destination_slope[channel] = slope_of(equation.dst);
    }
    source_base_ = load(source_base);
    source_slope_ = load(source_slope);
    destination_base_ = load(destination_base);
    destination_slope_ = load(destination_slope);
  }

  HWY_INLINE Rgba operator()(Rgba source, Rgba destination) const {
    const Rgba alpha = alpha_of(source);
    return hn::MulAdd(destination, hn::MulAdd(destination_slope_, alpha, destination_base_),
                      source * hn::MulAdd(source_slope_, alpha, source_base_));
  }

 private:
  static bool fits(const scene::BlendEquation& equation) {
    const auto linear = [](BlendFactor f) { return f == BlendFactor::zero || base_of(f) != 0 || slope_of(f) != 0; };
    return equation.op == BlendOp::add && linear(equation.src) && linear(equation.dst);
  }
  static float base_of(BlendFactor f) { return f == BlendFactor::one || f == BlendFactor::one_minus_src_alpha ? 1 : 0; }
  static float slope_of(BlendFactor f) {
    return f == BlendFactor::src_alpha ? 1 : f == BlendFactor::one_minus_src_alpha ? -1 : 0;
  }

  Rgba source_base_, source_slope_, destination_base_, destination_slope_;
};

class AnyBlend {
 public:
  AnyBlend(const scene::Pass& pass, TargetFormat format)
      : state_(pass.blend), written_(mask_of(pass.color_mask)), is_alpha_(mask_of({false, false, false, true})) {
    const StraightRgba constant = state_.constant;
    constant_ = load(as_blend_input({constant.r, constant.g, constant.b, constant.a}, format));
  }

  HWY_INLINE Rgba operator()(Rgba source, Rgba destination) const {
    const Rgba color = apply(state_.color, source, destination), alpha = apply(state_.alpha, source, destination);
    return hn::IfThenElse(written_, hn::IfThenElse(is_alpha_, alpha, color), destination);
  }

 private:
  Rgba apply(const scene::BlendEquation& equation, Rgba source, Rgba destination) const {
    if (equation.op == BlendOp::min) return hn::Min(source, destination);
    if (equation.op == BlendOp::max) return hn::Max(source, destination);
    const Rgba left = source * factor(equation.src, source, destination);
    const Rgba right = destination * factor(equation.dst, source, destination);
    return equation.op == BlendOp::add ? left + right : equation.op == BlendOp::subtract ? left - right : right - left;
  }

  /// The factors come in pairs: a value, and one minus it.
  HWY_INLINE Rgba factor(BlendFactor name, Rgba source, Rgba destination) const {
    if (name == BlendFactor::src_alpha_saturate) {
      return hn::IfThenElse(is_alpha_, one(), alpha_of(hn::Min(source, one() - destination)));
    }
    const Rgba values[] = {hn::Zero(kRgba),       source,    alpha_of(source),   destination,
                           alpha_of(destination), constant_, alpha_of(constant_)};
    const auto index = static_cast<size_t>(name);
    return index % 2 == 0 ? values[index / 2] : one() - values[index / 2];
  }

  scene::BlendState state_;
  RgbaMask written_, is_alpha_;
  Rgba constant_;
};

template <TargetFormat kFormat, class Blend>
void blend_as(const Blend blend, const PremulRgba* sources, const Writes writes, PremulRgba* target) {
  for (int i = 0; i < writes.count; ++i) {
    const size_t index = writes.source[i];
    PremulRgba& sample = target[writes.sample[i]];
    Rgba source = load(sources[index]);
    if constexpr (kFormat == TargetFormat::unorm8) source = round_to_unorm8(source);
    if constexpr (kFormat == TargetFormat::srgb8) source = clamp_to_unit(source);

    const Rgba destination = load(sample);
    Rgba result = blend(source, destination);
    if (writes.coverage != nullptr) {
      const Rgba coverage = hn::Set(kRgba, writes.coverage[index]);
      result = hn::MulAdd(result, coverage, destination * (one() - coverage));
    }

    if constexpr (kFormat == TargetFormat::unorm8) result = round_to_unorm8(result);
    hn::StoreU(result, kRgba, &sample.r);
    if constexpr (kFormat == TargetFormat::srgb8) sample = as_stored(sample, kFormat);
  }
}

template <class Blend>
void blend_with(const Blend& blend, TargetFormat format, const PremulRgba* sources, const Writes& writes,
                PremulRgba* target) {
  switch (format) {
    case TargetFormat::float32:
      return blend_as<TargetFormat::float32>(blend, sources, writes, target);
    case TargetFormat::unorm8:
      return blend_as<TargetFormat::unorm8>(blend, sources, writes, target);
    case TargetFormat::srgb8:
      return blend_as<TargetFormat::srgb8>(blend, sources, writes, target);
  }
}

}  // namespace

void blend_simd(const scene::Pass& pass, TargetFormat format, const PremulRgba* sources, const Writes& writes,
                PremulRgba* target) {
  if (Replace::fits(pass)) return blend_with(Replace{}, format, sources, writes, target);
  if (BySourceAlpha::fits(pass)) return blend_with(BySourceAlpha(pass), format, sources, writes, target);
  blend_with(AnyBlend(pass, format), format, sources, writes, target);
}

void make_sources_simd(const DrawPass& step, const material::Colors& colors, int count, PremulRgba* sources) {
  const auto color_scale = splat(step.color_scale), alpha_scale = splat(step.alpha_scale);
  const Source kind = step.source;
  const bool premultiplied = is_premultiplied(kind);
  for (int i = 0; i < count; i += static_cast<int>(hn::Lanes(kF))) {
    const auto shaded_alpha = hn::Load(kF, &colors.a[i]);
    const auto alpha = kind == Source::solid ? alpha_scale : shaded_alpha * alpha_scale;
    if (kind == Source::alpha) {
      hn::StoreInterleaved4(alpha, alpha, alpha, alpha, kF, &sources[i].r);
      continue;
    }
    const auto gain = premultiplied ? color_scale * shaded_alpha : color_scale;
    hn::StoreInterleaved4(hn::Load(kF, &colors.r[i]) * gain, hn::Load(kF, &colors.g[i]) * gain,
                          hn::Load(kF, &colors.b[i]) * gain, alpha, kF, &sources[i].r);
  }
}

}  // namespace sheer::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::engine {

HWY_EXPORT(blend_simd);
HWY_EXPORT(make_sources_simd);

void blend(const scene::Pass& pass, TargetFormat format, const PremulRgba* sources, const Writes& writes,
           PremulRgba* target) {
  HWY_DYNAMIC_DISPATCH(blend_simd)(pass, format, sources, writes, target);
}

void make_sources(const DrawPass& step, const material::Colors& colors, int count, PremulRgba* sources) {
  HWY_DYNAMIC_DISPATCH(make_sources_simd)(step, colors, count, sources);
}

}  // namespace sheer::engine
#endif
