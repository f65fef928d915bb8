#include "realtime/engine/gl/shader_source.h"

#include <fmt/format.h>

#include "base/fail.h"

#include <algorithm>
#include <cctype>
#include <initializer_list>

namespace sheer::engine::gl {
namespace {

using material::Slot;
using scene::Shading;

// clang-format off
constexpr std::string_view kBaseColor =
#include "base_color.glsl.inc"
    , kCombineFragment =
#include "combine.frag.inc"
    , kCommon =
#include "common.glsl.inc"
    , kFilter =
#include "filter.glsl.inc"
    , kLayerFragment =
#include "layer.frag.inc"
    , kLights =
#include "lights.glsl.inc"
    , kPbr =
#include "pbr.glsl.inc"
    , kPbrSurface =
#include "pbr_surface.glsl.inc"
    , kScreenVertex =
#include "screen.vert.inc"
    , kSimple =
#include "simple.glsl.inc"
    , kSurfaceFragment =
#include "surface.frag.inc"
    , kSurfaceVertex =
#include "surface.vert.inc"
    , kToneMap =
#include "tone_map.glsl.inc"
    , kUnlit =
#include "unlit.glsl.inc"
    , kVaryings =
#include "varyings.glsl.inc"
, kLists =
#include "lists.glsl.inc"
, kStore =
#include "store.glsl.inc"
, kThresholds =
#include "thresholds.glsl.inc"
    ;
// clang-format on

/// The head of a shader: its version, and the macros that choose its variant.
class Preamble {
 public:
  explicit Preamble(int version = 300, std::string_view extension = "")
      : text_(fmt::format("#version {} es\n", version)) {
    if (!extension.empty()) text_ += fmt::format("#extension {} : enable\n", extension);
    text_ += "precision highp float;\nprecision highp int;\nprecision highp sampler2D;\n\n";
  }

  void define(std::string_view name, std::string_view value = "") {
    text_ += fmt::format("#define {}{}{}\n", name, value.empty() ? "" : " ", value);
  }
  void define_if(bool condition, std::string_view name) {
    if (condition) define(name);
  }

  std::string followed_by(std::initializer_list<std::string_view> parts) const {
    std::string whole = text_;
    for (const std::string_view part : parts) {
      if (!part.empty()) whole.append("\n").append(part);
    }
    return whole;
  }

 private:
  std::string text_;
};

/// `words` are in the order of the enum.
template <class Enum>
std::string_view word_for(Enum value, std::initializer_list<std::string_view> words) {
  return words.begin()[static_cast<int>(value)];
}

std::string upper_case(std::string_view word) {
  std::string upper(word);
  for (char& letter : upper) letter = static_cast<char>(std::toupper(letter));
  return upper;
}

std::string uv_of(const SurfaceVariant::Input& input) { return fmt::format("v_uv{}", input.uv_set); }

/// A function input_NAME() for each input that the shading reads.
std::string input_functions(const SurfaceVariant& variant) {
  std::string text;
  for (int slot = 0; slot < (variant.shading == Shading::pbr ? material::kSlotCount : 1); ++slot) {
    const SurfaceVariant::Input& input = variant.inputs[slot];
    const std::string_view name = kInputNames[slot];
    std::string value = "vec4(1.0)";
    if (input.is_used) text += fmt::format("uniform Map u_{}_map;\n", name);
    if (input.is_sampled) {
      text += fmt::format("uniform sampler2D u_{}_texels;\n", name);
      value = fmt::format("filtered(u_{0}_texels, u_{0}_map, {1}, {2}, {3})", name, uv_of(input),
                          input.quick ? "kQuick" : "kFine", input.nearest);
    } else if (input.is_used) {
      text += fmt::format("uniform vec4 u_{}_constant;\n", name);
      value = fmt::format("u_{}_constant", name);
    }
    text += fmt::format("vec4 input_{}() {{ return {}; }}\n", name, value);
  }
  return text;
}

void define_output(const SurfaceVariant& variant, Preamble& head) {
  head.define(word_for(variant.output, {"SOURCE_STRAIGHT", "SOURCE_PREMULTIPLIED", "SOURCE_SOLID", "SOURCE_ALPHA",
                                        "SOURCE_WEIGHTED", "SOURCE_TINTED"}));
  if (variant.threshold != Threshold::fixed) {
    head.define("THRESHOLD");
    head.define(variant.threshold == Threshold::hashed ? "THRESHOLD_HASHED" : "THRESHOLD_DITHER");
  }
  if (variant.store != Store::none) {
    head.define("STORED");
    head.define(
        word_for(variant.store, {"", "STORE_PEEL", "STORE_APPEND", "STORE_MLAB", "STORE_MOMENTS", "STORE_MOMENT_SUM"}));
  }
  if (variant.store == Store::mlab) {
    // OpenGL ES wants constant indices into a shader's outputs.
    std::string inserts;
    for (int layer = 0; layer < variant.layers; ++layer) inserts += fmt::format("INSERT({}) ", layer);
    head.define("LAYERS", std::to_string(variant.layers));
    head.define("INSERT_INTO_EACH_LAYER", inserts);
  }
  if (variant.alpha_test != scene::Compare::always) {
    head.define("ALPHA_TEST(a, b)", alpha_test_expression(variant.alpha_test, "a", "b"));
  }
  head.define_if(variant.alpha_to_coverage, "ALPHA_TO_COVERAGE");
  if (variant.space == ColorSpace::srgb) {
    head.define(variant.shading == Shading::pbr ? "BLENDS_IN_SRGB_AFTER_LIGHT" : "BLENDS_IN_SRGB");
  }
}

void define_base_color(const SurfaceVariant& variant, Preamble& head) {
  head.define_if(variant.has_colors, "HAS_COLORS");
  head.define("COLOR_INTERPOLATION", variant.flat_colors ? "flat" : "smooth");
  head.define_if(variant.base_texels == SurfaceVariant::Texels::premultiplied, "PREMULTIPLIED_TEXELS");
  head.define_if(variant.base_texels == SurfaceVariant::Texels::additive, "ADDITIVE_TEXELS");
  head.define_if(variant.keeps_alpha, "KEEPS_ALPHA");
}

void define_physical(const SurfaceVariant& variant, Preamble& head) {
  head.define(word_for(variant.tone_map, {"TONE_MAP_NEUTRAL", "TONE_MAP_ACES", "TONE_MAP_NONE"}));
  head.define_if(variant.has_tangents, "HAS_TANGENTS");
  head.define_if(variant.specular_glossiness, "SPECULAR_GLOSSINESS");
  head.define_if(variant.glass, "GLASS");
  head.define_if(variant.clearcoat, "CLEARCOAT");
  head.define_if(variant.sheen, "SHEEN");
  head.define_if(variant.diffuse_transmission, "DIFFUSE_TRANSMISSION");
  head.define_if(variant.anisotropy, "ANISOTROPY");
  head.define_if(variant.iridescence, "IRIDESCENCE");
  head.define_if(variant.volume, "VOLUME");
  for (const Slot slot : {Slot::normal, Slot::clearcoat_normal, Slot::anisotropy}) {
    const SurfaceVariant::Input& input = variant.inputs[static_cast<int>(slot)];
    const std::string_view name = kInputNames[static_cast<int>(slot)];
    if (!input.is_used) continue;
    head.define(upper_case(name) + "_UV", fmt::format("u_{}_map.transform * vec3({}, 1.0)", name, uv_of(input)));
  }
}

ProgramSource over_the_screen(const Preamble& head, std::string_view fragment) {
  return {head.followed_by({kScreenVertex}), head.followed_by({fragment})};
}

}  // namespace

SurfaceVariant::SurfaceVariant(const scene::Instance& instance, const shade::Shader& shader, const DrawPass& step,
                               Store into, int layer_count)
    : shading(instance.material->shading),
      output(step.source),
      alpha_test(step.pass.alpha_test),
      alpha_to_coverage(step.alpha_to_coverage),
      threshold(step.threshold),
      store(into),
      layers(into == Store::mlab ? layer_count : 0),
      space(shader.lighting().space),
      has_colors(!instance.geometry->colors.empty()),
      flat_colors(has_colors && (instance.material->flat_color || shader.traits(step.instance).flat)) {
  const scene::Material& material = *instance.material;
  const material::CompiledMaterial& program = shader.compiled(step.instance);
  std::ranges::transform(program.inputs, inputs.begin(), [](const material::Input& input) {
    if (input.use == nullptr) return Input{};
    return Input{true, input.mipmap != nullptr, input.use->uv_set, input.filter.nearest, input.filter.quick};
  });
  const material::Input& base = program.input(Slot::base_color);
  keeps_alpha = program.output.keeps_alpha;

  if (base.mipmap && base.options.weighting != texture::Weighting::equal) {
    base_texels = program.additive_texels ? Texels::additive : Texels::premultiplied;
  }
  if (shading != Shading::unlit) light_count = shader.lighting().lights.size();
  if (shading != Shading::pbr) return;
  tone_map = shader.lighting().tone_map;
  has_tangents = !instance.geometry->tangents.empty();
  specular_glossiness = material.specular_glossiness;
  glass = program.glass;
  clearcoat = material.clearcoat > 0;
  sheen = material.sheen_color != glm::vec3(0);
  diffuse_transmission = material.diffuse_transmission > 0;
  anisotropy = material.anisotropy > 0;
  iridescence = material.iridescence > 0;
  volume = glass && material.thickness > 0;
}

ProgramSource SurfaceVariant::source() const {
  const bool lit = shading != Shading::unlit, physical = shading == Shading::pbr;
  const bool two_sources = output == Source::tinted && store == Store::none;
  Preamble head(store == Store::append ? 310 : 300, store == Store::mlab ? "GL_EXT_shader_framebuffer_fetch"
                                                    : two_sources        ? "GL_EXT_blend_func_extended"
                                                                         : "");
  define_output(*this, head);
  define_base_color(*this, head);
  if (lit) head.define("LIGHT_COUNT", std::to_string(light_count));
  if (physical) define_physical(*this, head);
  // The shaders' own text has the first two sets of texture coordinates.
  std::string vertex_uvs, fragment_uvs, copies;
  const int last_set = std::ranges::max(inputs, {}, &Input::uv_set).uv_set;
  if (last_set >= kMostUvSets)
    fail("OpenGL ES has room for {} sets of texture coordinates, and a texture reads set {}", kMostUvSets, last_set);
  for (int set = 2; set <= last_set; ++set) {
    vertex_uvs += fmt::format("layout(location = {1}) in vec2 a_uv{0};\nout vec2 v_uv{0};\n", set, uv_location(set));
    fragment_uvs += fmt::format("in vec2 v_uv{};\n", set);
    copies += fmt::format("v_uv{0} = a_uv{0}; ", set);
  }
  if (!copies.empty()) head.define("COPY_MORE_UVS", copies);

  const bool has_maps = std::ranges::any_of(inputs, &Input::is_used);
  return {
      head.followed_by({kCommon, vertex_uvs, kSurfaceVertex}),
      head.followed_by({kCommon, kVaryings, fragment_uvs, has_maps ? kFilter : "", input_functions(*this), kBaseColor,
                        lit ? kLights : "", physical ? kPbrSurface : "", physical ? kToneMap : "",
                        word_for(shading, {kPbr, kUnlit, kSimple}), threshold != Threshold::fixed ? kThresholds : "",
                        store == Store::append ? kLists : "", store != Store::none ? kStore : "", kSurfaceFragment})};
}

std::string alpha_test_expression(scene::Compare test, std::string_view alpha, std::string_view reference) {
  if (test == scene::Compare::never) return "false";
  if (test == scene::Compare::always) return "true";
  return fmt::format("{} {} {}", alpha, word_for(test, {"", "<", "==", "<=", ">", "!=", ">="}), reference);
}

std::string_view combine_name(Combine::Kind kind) {
  return word_for(kind, {"group", "weighted", "ssam", "alpha", "saturate", "unmatte"});
}

ProgramSource CombineVariant::source() const {
  const bool lists = kind == "lists";
  Preamble head(samples > 1 || lists ? 310 : 300);
  head.define("COMBINE_" + upper_case(kind));
  head.define("SAMPLES", std::to_string(samples));
  return {head.followed_by({kScreenVertex}), head.followed_by({lists ? kLists : "", kCombineFragment})};
}

ProgramSource LayerVariant::source() const {
  Preamble head;
  head.define_if(has_coverage, "HAS_COVERAGE");
  head.define_if(has_image, "HAS_IMAGE");
  head.define_if(nearest, "NEAREST");
  head.define_if(straight_output, "STRAIGHT_OUTPUT");
  return over_the_screen(head, kLayerFragment);
}

}  // namespace sheer::engine::gl
