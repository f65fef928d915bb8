#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "realtime/engine/plan.h"
#include "sheer/passes.h"

namespace sheer::engine::gl {

using Lines = std::vector<std::string>;

/// How one engine says each thing. Depth is the usual way round: 1 is far.
struct Wording {
  std::string_view engine;
  std::string_view (*format)(TargetFormat format);
  /// `target` is an identifier.
  std::string (*bind)(const std::string& target);
  Lines (*clear_color)(PremulRgba color);
  Lines (*clear_depth)();
  /// The whole of a pass's fixed-function state, so that it can be pasted anywhere. The alpha test is the shader's.
  Lines (*state)(const DrawPass& step);
  bool is_shaderlab;  // passes stand in braces, under their queue, and a script sets their target
};

const Wording& wording_of(Dialect dialect);

/// As a literal that C, GLSL and HLSL all take for a floating-point number.
std::string literal(float value);

}  // namespace sheer::engine::gl
