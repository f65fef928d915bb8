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
#ifdef COMBINE_LISTS
layout(location = 1) out vec4 o_through;
#endif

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
#elif defined(COMBINE_UNMATTE)
  o_color = vec4(max(first.rgb + first.a - 1.0, 0.0), first.a);
#elif defined(COMBINE_COPY)
  o_color = first;
#elif defined(COMBINE_PRODUCT)
  o_color = first * second;
#elif defined(COMBINE_MOMENTS)
  // The first holds the sum, and the second the total absorbance, which is exact.
  o_color = first.a > 1e-5 ? first * ((1.0 - exp(-second.r)) / first.a) : first;
#elif defined(COMBINE_LISTS)
  // A selection sort, which needs no array and so has no limit. Of two at one depth, the later is in front.
  o_color = vec4(0.0);
  o_through = vec4(1.0);
  float last_depth = 2.0;
  for (uint last = 0u;;) {
    uint best = 0u;
    float best_depth = -1.0;
    for (uint link = heads[pixel_index()]; link != 0u; link = nodes[link - 1u].next) {
      float depth = nodes[link - 1u].depth;
      if (depth > best_depth && (depth < last_depth || (depth == last_depth && link < last))) {
        best = link;
        best_depth = depth;
      }
    }
    if (best == 0u) break;
    Node node = nodes[best - 1u];
    vec4 color = vec4(unpackHalf2x16(node.red_green), unpackHalf2x16(node.blue_alpha));
    o_color += o_through * color;
    o_through *= vec4(vec3(uvec3(node.transmit) >> uvec3(0, 10, 20) & 1023u) / 1023.0, 1.0 - color.a);
    last = best;
    last_depth = best_depth;
  }
#elif defined(COMBINE_RESOLVE)
  o_color = vec4(0.0);
  for (int i = 0; i < SAMPLES; ++i) o_color += texelFetch(u_first, pixel, i) / float(SAMPLES);
#endif
}
