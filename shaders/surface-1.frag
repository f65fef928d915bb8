#version 300 es
precision highp float;
precision highp int;
precision highp sampler2D;

#define SOURCE_PREMULTIPLIED
#define COLOR_INTERPOLATION smooth
#define KEEPS_ALPHA

#define saturate(x) clamp(x, 0.0, 1.0)

float largest(vec3 v) { return max(v.x, max(v.y, v.z)); }

// Zero stays zero, and the length of a tiny or huge vector does not leave a float's range.
vec3 unit(vec3 v) {
  v /= max(largest(abs(v)), 1e-30);
  return v * inversesqrt(max(dot(v, v), 1e-30));
}

vec3 srgb_from_linear(vec3 c) {
  c = clamp(c, 0.0, 4.0);
  return mix(1.055 * pow(c, vec3(1.0 / 2.4)) - 0.055, 12.92 * c, lessThanEqual(c, vec3(0.0031308)));
}

in vec3 v_position, v_normal;
in vec4 v_tangent;
in vec2 v_uv0, v_uv1;
COLOR_INTERPOLATION in vec4 v_color;

vec4 input_base_color() { return vec4(1.0); }

// A fragment's straight colour and alpha before any light.

uniform vec4 u_base_factor;
uniform vec3 u_mean_color;  // of the base texture
uniform vec3 u_alpha_rule;  // the factors of texel * vertex, of texel, and of vertex

// Divides a texel that was filtered premultiplied by its alpha.
vec4 straight_texel() {
  vec4 texel = input_base_color();
#if defined(ADDITIVE_TEXELS)
  // An alpha too small to show carries the light through to the multiplication that follows.
  texel.a = max(texel.a, 1e-7);
  texel.rgb /= texel.a;
#elif defined(PREMULTIPLIED_TEXELS)
  // Where no texel has any weight, the whole texture's colour is better than black.
  texel.rgb = (texel.rgb + 1e-6 * u_mean_color) / (texel.a + 1e-6);
#endif
  return texel;
}

vec4 vertex_color() {
#ifdef HAS_COLORS
  return vec4(max(v_color.rgb, 0.0), v_color.a);
#else
  return vec4(1.0);
#endif
}

vec4 base_color(vec4 vertex) {
  vec4 texel = straight_texel();
#ifdef KEEPS_ALPHA
  float alpha = saturate(dot(u_alpha_rule, vec3(texel.a * vertex.a, texel.a, vertex.a)));
#else
  float alpha = 1.0;
#endif
  return vec4(u_base_factor.rgb * vertex.rgb * texel.rgb, alpha);
}

vec4 shade() { return base_color(vertex_color()); }

// The alpha test, and what the fragment hands to the blend.

uniform float u_alpha_reference, u_color_scale, u_alpha_scale;

#ifdef ALPHA_TO_COVERAGE
// Draw buffer 0 is GL_NONE: its alpha only picks the samples, and so the target's alpha can be another.
layout(location = 0) out vec4 o_coverage;
layout(location = 1) out vec4 o_color;
#else
layout(location = 0) out vec4 o_color;
#endif

void main() {
  vec4 color = shade();
#ifdef ALPHA_TEST
  if (!(ALPHA_TEST(color.a, u_alpha_reference))) discard;
#endif
#ifdef ALPHA_TO_COVERAGE
  o_coverage = vec4(color.a);
#endif
  vec4 scale = vec4(vec3(u_color_scale), u_alpha_scale);
#if defined(SOURCE_STRAIGHT)
  o_color = color * scale;
#elif defined(SOURCE_SOLID)
  o_color = vec4(color.rgb, 1.0) * scale;
#elif defined(SOURCE_ALPHA)
  o_color = vec4(color.a * u_alpha_scale);
#else
  o_color = vec4(color.rgb * color.a, color.a) * scale;
#endif
#ifdef SOURCE_WEIGHTED
  // McGuire and Bavoil's equation 7.
  vec2 z = vec2(v_position.z / 5.0, v_position.z / 200.0);
  z *= z;
  o_color *= clamp(10.0 / (1e-5 + z.x + z.y * z.y * z.y), 0.01, 3000.0);
#endif
}
