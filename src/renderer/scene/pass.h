#pragma once

#include <array>

#include "sheer/color.h"

namespace sheer::scene {

enum class BlendFactor {
  zero,
  one,
  src_color,
  one_minus_src_color,
  src_alpha,
  one_minus_src_alpha,
  dst_color,
  one_minus_dst_color,
  dst_alpha,
  one_minus_dst_alpha,
  constant_color,
  one_minus_constant_color,
  constant_alpha,
  one_minus_constant_alpha,
  src_alpha_saturate,
};
enum class BlendOp { add, subtract, reverse_subtract, min, max };
enum class Compare { never, less, equal, less_equal, greater, not_equal, greater_equal, always };
enum class Cull { back, front, off };

/// `source * src OP destination * dst`.
struct BlendEquation {
  BlendFactor src = BlendFactor::one, dst = BlendFactor::zero;
  BlendOp op = BlendOp::add;
  bool operator==(const BlendEquation&) const = default;
};

/// The default replaces the destination.
struct BlendState {
  BlendEquation color, alpha;
  StraightRgba constant;  // in the blending space
  bool operator==(const BlendState&) const = default;
};

/// The fixed-function state of one draw.
struct Pass {
  BlendState blend;
  Compare alpha_test = Compare::always;  // of the fragment's alpha against `alpha_reference`
  float alpha_reference = 0.5F;
  Compare depth_test = Compare::less_equal;
  bool depth_write = true;
  Cull cull = Cull::back;
  std::array<bool, 4> color_mask{true, true, true, true};
  bool premultiplied_output = false;
  bool operator==(const Pass&) const = default;
};

/// As in OpenGL, a `Compare` has a bit for each outcome that passes: less, equal, greater.
inline bool passes_alpha_test(const Pass& pass, float alpha) {
  const int outcome = static_cast<int>(alpha >= pass.alpha_reference) + static_cast<int>(alpha > pass.alpha_reference);
  return (static_cast<unsigned>(pass.alpha_test) >> outcome & 1U) != 0;
}

inline bool draws_side(const Pass& pass, bool back_facing) {
  return pass.cull != (back_facing ? Cull::back : Cull::front);
}

}  // namespace sheer::scene
