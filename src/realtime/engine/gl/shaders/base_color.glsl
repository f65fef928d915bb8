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
