// The alpha test, and what the fragment hands to the blend.

uniform float u_alpha_reference, u_color_scale, u_alpha_scale;

#ifdef ALPHA_TO_COVERAGE
// Draw buffer 0 is GL_NONE: its alpha only picks the samples, and so the target's alpha can be another.
layout(location = 0) out vec4 o_coverage;
layout(location = 1) out vec4 o_color;
#elif defined(STORED)
vec4 o_color;
#elif defined(SOURCE_TINTED)
layout(location = 0, index = 0) out vec4 o_color;
layout(location = 0, index = 1) out vec4 o_tint;
#else
layout(location = 0) out vec4 o_color;
#endif

void main() {
  vec4 color = shade();
#ifdef THRESHOLD
  color.a = color.a > fract(threshold() + u_threshold_shift) ? 1.0 : 0.0;
#endif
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
#ifdef SOURCE_TINTED
  // Alpha lets through as much as the weakest channel does, but at least half of their mean.
  vec3 tint = 1.0 - u_alpha_scale * (1.0 - g_transmit);
  vec4 transmit = vec4(tint, max(-largest(-tint), dot(tint, vec3(1.0 / 6.0))));
  o_color.a = 1.0 - transmit.a;
#else
  vec4 transmit = vec4(1.0 - o_color.a);
#endif
#if defined(STORED)
  store(o_color, transmit);
#elif defined(SOURCE_TINTED)
  o_tint = transmit;
#endif
}
