// Makes a premultiplied colour from the same sample of two targets.

#if SAMPLES > 1
uniform highp sampler2DMS u_first, u_second;
uniform int u_sample;  // the one that the sample mask lets through
#else
uniform highp sampler2D u_first, u_second;
const int u_sample = 0;  // here, the mip level
#endif
uniform float u_amount;

layout(location = 0) out vec4 o_color;

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 first = texelFetch(u_first, pixel, u_sample);
  vec4 second = texelFetch(u_second, pixel, u_sample);
#if defined(COMBINE_GROUP)
  o_color = first * u_amount;
#elif defined(COMBINE_WEIGHTED)
  // The first holds the weighted sum, and the second's alpha how much of the background is revealed.
  o_color = vec4(first.rgb / max(first.a, 1e-5), 1.0) * (1.0 - second.a);
#elif defined(COMBINE_SSAM)
  // The first holds the foliage's colour, the second's red its greatest alpha, and the second's alpha their sum.
  float mask = mix(min(second.r, 1.0), min(second.a, 1.0), u_amount);
  o_color = vec4(first.rgb, 1.0) * mask * mask;
#elif defined(COMBINE_ALPHA)
  o_color = vec4(first.aaa, 1.0);
#elif defined(COMBINE_SATURATE)
  o_color = min(first, 1.0);
#elif defined(COMBINE_RESOLVE)
  o_color = vec4(0.0);
  for (int i = 0; i < SAMPLES; ++i) o_color += texelFetch(u_first, pixel, i) / float(SAMPLES);
#endif
}
