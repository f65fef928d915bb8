#include "realtime/engine/gl/listing/wording.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "renderer/scene/state_words.h"

namespace sheer::engine::gl {
namespace {

using scene::BlendFactor;
using scene::BlendState;

constexpr auto kGl = scene::Dialect::gl, kD3d = scene::Dialect::d3d;

bool blends(const BlendState& blend) {
  return blend.color != scene::BlendEquation{} || blend.alpha != scene::BlendEquation{};
}

bool has_two_sources(const DrawPass& step) { return step.source == Source::tinted && !step.stored; }

bool has_factor_from(const BlendState& blend, BlendFactor first, BlendFactor last) {
  return std::ranges::any_of(std::array{blend.color.src, blend.color.dst, blend.alpha.src, blend.alpha.dst},
                             [&](BlendFactor factor) { return factor >= first && factor <= last; });
}

bool uses_constant(const BlendState& blend) {
  return has_factor_from(blend, BlendFactor::constant_color, BlendFactor::one_minus_constant_alpha);
}

template <class Color>
std::string arguments(const Color& color) {
  return fmt::format("{0}f, {1}f, {2}f, {3}f", literal(color.r), literal(color.g), literal(color.b), literal(color.a));
}

std::string_view by_format(TargetFormat format, const std::array<std::string_view, 3>& words) {
  return words[static_cast<int>(format)];
}

// OpenGL ES

std::string gl_switch(std::string_view capability, bool on) {
  return fmt::format("{}({});", on ? "glEnable" : "glDisable", capability);
}

std::string_view gl_bool(bool value) { return value ? "GL_TRUE" : "GL_FALSE"; }

std::string gl_color_mask(const std::array<bool, 4>& mask) {
  return fmt::format("glColorMask({}, {}, {}, {});", gl_bool(mask[0]), gl_bool(mask[1]), gl_bool(mask[2]),
                     gl_bool(mask[3]));
}

Lines gl_state(const DrawPass& step) {
  const scene::Pass& pass = step.pass;
  const auto& [color, alpha, constant] = pass.blend;
  Lines lines{gl_switch("GL_BLEND", blends(pass.blend))};
  if (blends(pass.blend)) {
    lines.push_back(fmt::format("glBlendFuncSeparate({}, {}, {}, {});", state_word(color.src, kGl),
                                has_two_sources(step) ? "GL_SRC1_COLOR_EXT" : state_word(color.dst, kGl),
                                state_word(alpha.src, kGl), state_word(alpha.dst, kGl)));
    lines.push_back(
        fmt::format("glBlendEquationSeparate({}, {});", state_word(color.op, kGl), state_word(alpha.op, kGl)));
  }
  if (uses_constant(pass.blend)) lines.push_back(fmt::format("glBlendColor({});", arguments(constant)));
  lines.push_back(gl_switch("GL_DEPTH_TEST", true));
  lines.push_back(fmt::format("glDepthFunc({});", state_word(pass.depth_test, kGl)));
  lines.push_back(fmt::format("glDepthMask({});", gl_bool(pass.depth_write)));
  lines.push_back(gl_switch("GL_CULL_FACE", pass.cull != scene::Cull::off));
  if (pass.cull != scene::Cull::off) lines.push_back(fmt::format("glCullFace({});", state_word(pass.cull, kGl)));
  lines.push_back(gl_color_mask(pass.color_mask));
  lines.push_back(gl_switch("GL_SAMPLE_ALPHA_TO_COVERAGE", step.alpha_to_coverage));
  return lines;
}

constexpr Wording kOpenGl{
    "OpenGL ES 3",
    [](TargetFormat format) {
      return by_format(format, {"GL_RGBA32F", "GL_RGBA8", "GL_SRGB8_ALPHA8"});
    },
    [](const std::string& target) { return fmt::format("glBindFramebuffer(GL_FRAMEBUFFER, {});", target); },
    [](PremulRgba color) {
      return Lines{gl_color_mask({true, true, true, true}), fmt::format("glClearColor({});", arguments(color)),
                   "glClear(GL_COLOR_BUFFER_BIT);"};
    },
    [] {
      return Lines{"glDepthMask(GL_TRUE);", "glClear(GL_DEPTH_BUFFER_BIT);"};
    },
    gl_state,
    false};

// Direct3D

std::string d3d_color_mask(const std::array<bool, 4>& mask) {
  constexpr std::array kChannels{"RED", "GREEN", "BLUE", "ALPHA"};
  std::string flags;
  for (int channel = 0; channel < 4; ++channel) {
    if (mask[channel]) flags += fmt::format("{}D3DCOLORWRITEENABLE_{}", flags.empty() ? "" : " | ", kChannels[channel]);
  }
  return flags.empty() ? "0" : flags;
}

Lines d3d_state(const DrawPass& step) {
  const scene::Pass& pass = step.pass;
  const auto& [color, alpha, constant] = pass.blend;
  Lines lines;
  const auto set = [&](std::string_view state, std::string_view value) {
    lines.push_back(fmt::format("device->SetRenderState(D3DRS_{}, {});", state, value));
  };
  set("ALPHABLENDENABLE", blends(pass.blend) ? "TRUE" : "FALSE");
  if (blends(pass.blend)) {
    set("SRCBLEND", state_word(color.src, kD3d));
    set("DESTBLEND", has_two_sources(step) ? "D3DBLEND_SRCCOLOR2" : state_word(color.dst, kD3d));
    set("BLENDOP", state_word(color.op, kD3d));
    set("SEPARATEALPHABLENDENABLE", "TRUE");
    set("SRCBLENDALPHA", state_word(alpha.src, kD3d));
    set("DESTBLENDALPHA", state_word(alpha.dst, kD3d));
    set("BLENDOPALPHA", state_word(alpha.op, kD3d));
  }
  if (uses_constant(pass.blend)) set("BLENDFACTOR", fmt::format("D3DCOLOR_COLORVALUE({})", arguments(constant)));
  if (has_factor_from(pass.blend, BlendFactor::constant_alpha, BlendFactor::one_minus_constant_alpha)) {
    lines.emplace_back("// Only Direct3D 12 has a factor for the constant's alpha. Before it, put that in all four.");
  }
  set("ZENABLE", "D3DZB_TRUE");
  set("ZFUNC", state_word(pass.depth_test, kD3d));
  set("ZWRITEENABLE", pass.depth_write ? "TRUE" : "FALSE");
  set("CULLMODE", state_word(pass.cull, kD3d));
  set("COLORWRITEENABLE", d3d_color_mask(pass.color_mask));
  if (step.alpha_to_coverage) lines.emplace_back("blend_desc.AlphaToCoverageEnable = TRUE;  // Direct3D 10 and later");
  return lines;
}

constexpr Wording kDirect3d{
    "Direct3D 9, with clockwise front faces",
    [](TargetFormat format) {
      return by_format(format, {"D3DFMT_A32B32G32R32F", "D3DFMT_A8R8G8B8", "D3DFMT_A8R8G8B8, D3DRS_SRGBWRITEENABLE"});
    },
    [](const std::string& target) { return fmt::format("device->SetRenderTarget(0, {});", target); },
    [](PremulRgba color) {
      return Lines{
          fmt::format("device->Clear(0, NULL, D3DCLEAR_TARGET, D3DCOLOR_COLORVALUE({}), 1.0f, 0);", arguments(color))};
    },
    [] { return Lines{"device->Clear(0, NULL, D3DCLEAR_ZBUFFER, 0, 1.0f, 0);"}; },
    d3d_state,
    false};

// Unity

Lines unity_state(const DrawPass& step) {
  const scene::Pass& pass = step.pass;
  const auto& [color, alpha, constant] = pass.blend;
  const auto factors = [](const scene::BlendEquation& equation) {
    return fmt::format("{} {}", state_word(equation.src), state_word(equation.dst));
  };
  const auto one_or_both = [](std::string_view for_color, std::string_view for_alpha) {
    return for_color == for_alpha ? std::string(for_color) : fmt::format("{}, {}", for_color, for_alpha);
  };
  Lines lines{"Blend " + (blends(pass.blend) ? one_or_both(factors(color), factors(alpha)) : "Off")};
  if (has_two_sources(step))
    lines.emplace_back(
        "// ShaderLab has no second source. For the tint, first draw second_result with Blend Zero SrcColor, and then "
        "this with Blend One One.");
  if (blends(pass.blend)) lines.push_back("BlendOp " + one_or_both(state_word(color.op), state_word(alpha.op)));
  if (uses_constant(pass.blend)) {
    lines.push_back(fmt::format("// ShaderLab has no constant factors. The constant is ({}).", arguments(constant)));
  }
  lines.push_back(fmt::format("ZTest {}", state_word(pass.depth_test)));
  lines.emplace_back(pass.depth_write ? "ZWrite On" : "ZWrite Off");
  lines.push_back(fmt::format("Cull {}", state_word(pass.cull)));
  lines.push_back("ColorMask " + scene::color_mask_word(pass.color_mask));
  if (step.alpha_to_coverage) lines.emplace_back("AlphaToMask On");
  return lines;
}

constexpr Wording kUnity{
    "Unity",
    [](TargetFormat format) {
      return by_format(format, {"GraphicsFormat.R32G32B32A32_SFloat", "GraphicsFormat.R8G8B8A8_UNorm",
                                "GraphicsFormat.R8G8B8A8_SRGB"});
    },
    [](const std::string& target) { return fmt::format("cmd.SetRenderTarget({}, depth);", target); },
    [](PremulRgba color) {
      return Lines{fmt::format("cmd.ClearRenderTarget(false, true, new Color({}));", arguments(color))};
    },
    [] { return Lines{"cmd.ClearRenderTarget(true, false, Color.clear);"}; },
    unity_state,
    true};

}  // namespace

const Wording& wording_of(Dialect dialect) {
  if (dialect == Dialect::gl) return kOpenGl;
  return dialect == Dialect::d3d ? kDirect3d : kUnity;
}

std::string literal(float value) {
  const std::string digits = fmt::format("{:g}", value);
  return digits.find_first_of(".en") == std::string::npos ? digits + ".0" : digits;
}

}  // namespace sheer::engine::gl
