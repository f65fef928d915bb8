#pragma once

#include <vector>

#include "base/cache.h"
#include "realtime/engine/plan.h"
#include "renderer/frame/frame.h"

namespace sheer::engine {

inline constexpr scene::BlendEquation kOver{scene::BlendFactor::one, scene::BlendFactor::one_minus_src_alpha};
inline constexpr scene::BlendEquation kSum{scene::BlendFactor::one, scene::BlendFactor::one};

// The passes here have their state alone: the caller names the view, the draw and the target.

/// A draw's own passes, or else those that `technique` supplies. Under `weighted` and `ssam`, those of `sorted`.
std::vector<DrawPass> passes_of(const scene::Instance& instance, Technique technique);

/// Whether the techniques that need no sorting take the draw. They leave the rest to `sorted`.
bool is_order_independent(const scene::Instance& instance);

/// Whether it is glass that lets some colours through better than others.
bool has_tint(const scene::Instance& instance);
/// Whether it has room for a transmittance in each channel.
bool draws_tint(Technique technique);

struct WeightedPasses {
  DrawPass sum, reveal;
  std::optional<DrawPass> glow;  // additive light hides nothing, so an average cannot hold it; it is added afterwards
};
WeightedPasses weighted_passes(const scene::Material& material);

/// Whether `Technique::ssam` draws it through the mask.
bool is_foliage(const scene::Instance& instance);
DrawPass foliage_mask_pass();
DrawPass foliage_color_pass(const frame::SsamConstants& options);

/// The colour of a view's foliage as it is lit, averaged by alpha over a small picture of it. Its alpha is 1.
PremulRgba foliage_mean(const geometry::View& view, const light::Lighting& lighting, Cache& cache);

}  // namespace sheer::engine
