#pragma once

#include <array>

#include "renderer/scene/pass.h"

namespace sheer::layers {

/// A blend factor, with the sign of its operation, as a sum of weighted terms. In this form every factor runs the
/// same instructions.
struct BlendTerms {
  std::array<float, 4> constant{};  // for each channel
  float src_color = 0, dst_color = 0, src_alpha = 0, dst_alpha = 0, saturate = 0;
};

struct EquationTerms {
  BlendTerms src, dst;
  scene::BlendOp op = scene::BlendOp::add;
};

enum class BlendedChannels { color, alpha };

EquationTerms terms_of(const scene::BlendState& blend, BlendedChannels channels);

}  // namespace sheer::layers
