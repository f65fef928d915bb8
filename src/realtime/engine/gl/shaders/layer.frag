// One 2D layer. The scissor box is the layer's, and every position counts from that box's top left corner.

uniform vec2 u_box_corner;  // in window coordinates
uniform vec4 u_color;       // premultiplied

#ifdef HAS_COVERAGE
uniform sampler2D u_coverage;
#endif

#ifdef HAS_IMAGE
uniform sampler2D u_image;
uniform mat3x2 u_texel_from_pixel;
uniform vec4 u_region;  // the first texel and the last

// By hand, since hardware would reach outside an atlas region, and need not filter floats at all.
vec4 sample_image(vec2 pixel) {
  vec2 place = clamp(u_texel_from_pixel * vec3(pixel, 1.0) - 0.5, u_region.xy, u_region.zw);
#ifdef NEAREST
  return texelFetch(u_image, ivec2(place + 0.5), 0);
#else
  ivec2 first = ivec2(place), second = min(first + 1, ivec2(u_region.zw));
  vec2 share = fract(place);
  return mix(mix(texelFetch(u_image, first, 0), texelFetch(u_image, ivec2(second.x, first.y), 0), share.x),
             mix(texelFetch(u_image, ivec2(first.x, second.y), 0), texelFetch(u_image, second, 0), share.x), share.y);
#endif
}
#endif

layout(location = 0) out vec4 o_color;

void main() {
  vec2 pixel = (gl_FragCoord.xy - u_box_corner) * vec2(1.0, -1.0);
  o_color = u_color;
#ifdef HAS_COVERAGE
  float coverage = texelFetch(u_coverage, ivec2(pixel), 0).r;
  if (coverage <= 0.0) discard;
  o_color *= coverage;
#endif
#ifdef HAS_IMAGE
  o_color *= sample_image(pixel);
#endif
#ifdef STRAIGHT_OUTPUT
  o_color.rgb = o_color.a > 0.0 ? o_color.rgb / o_color.a : vec3(0.0);
#endif
}
