#include "realtime/engine/gl/pass_state.h"

#include <array>
#include <cstddef>

#include "realtime/engine/gl/objects.h"

namespace sheer::engine::gl {
namespace {

// Each table is in the order of its enum.
constexpr std::array<GLenum, 15> kFactors{GL_ZERO,
                                          GL_ONE,
                                          GL_SRC_COLOR,
                                          GL_ONE_MINUS_SRC_COLOR,
                                          GL_SRC_ALPHA,
                                          GL_ONE_MINUS_SRC_ALPHA,
                                          GL_DST_COLOR,
                                          GL_ONE_MINUS_DST_COLOR,
                                          GL_DST_ALPHA,
                                          GL_ONE_MINUS_DST_ALPHA,
                                          GL_CONSTANT_COLOR,
                                          GL_ONE_MINUS_CONSTANT_COLOR,
                                          GL_CONSTANT_ALPHA,
                                          GL_ONE_MINUS_CONSTANT_ALPHA,
                                          GL_SRC_ALPHA_SATURATE};
constexpr std::array<GLenum, 5> kOperations{GL_FUNC_ADD, GL_FUNC_SUBTRACT, GL_FUNC_REVERSE_SUBTRACT, GL_MIN, GL_MAX};
constexpr std::array<GLenum, 8> kReversedComparisons{GL_NEVER, GL_GREATER,  GL_EQUAL,  GL_GEQUAL,
                                                     GL_LESS,  GL_NOTEQUAL, GL_LEQUAL, GL_ALWAYS};

template <std::size_t kCount, class State>
GLenum look_up(const std::array<GLenum, kCount>& table, State state) {
  return table[static_cast<std::size_t>(state)];
}

}  // namespace

void set_blend(const scene::BlendState& blend) {
  set_enabled(GL_BLEND, blend.color != scene::BlendEquation{} || blend.alpha != scene::BlendEquation{});
  glBlendFuncSeparate(look_up(kFactors, blend.color.src), look_up(kFactors, blend.color.dst),
                      look_up(kFactors, blend.alpha.src), look_up(kFactors, blend.alpha.dst));
  glBlendEquationSeparate(look_up(kOperations, blend.color.op), look_up(kOperations, blend.alpha.op));
  glBlendColor(blend.constant.r, blend.constant.g, blend.constant.b, blend.constant.a);
}

void set_pass(const scene::Pass& pass) {
  set_blend(pass.blend);
  glEnable(GL_DEPTH_TEST);
  glDepthFunc(look_up(kReversedComparisons, pass.depth_test));
  glDepthMask(pass.depth_write);
  set_enabled(GL_CULL_FACE, pass.cull != scene::Cull::off);
  glCullFace(pass.cull == scene::Cull::front ? GL_FRONT : GL_BACK);
  glColorMask(pass.color_mask[0], pass.color_mask[1], pass.color_mask[2], pass.color_mask[3]);
}

void set_overlay_pass(const scene::BlendState& blend) {
  set_blend(blend);
  glDisable(GL_DEPTH_TEST);
  glDisable(GL_CULL_FACE);
  glDisable(GL_SAMPLE_ALPHA_TO_COVERAGE);
  glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
}

}  // namespace sheer::engine::gl
