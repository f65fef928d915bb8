// Where a fragment goes under the techniques that need no sorting. Depth is reversed: 1 is near.
#if defined(STORE_PEEL)
uniform sampler2D u_stored;  // the depth of the layer before
uniform bool u_is_first;
layout(location = 0) out vec4 o_layer;
layout(location = 1) out vec4 o_transmit;

void store(vec4 color, vec4 transmit) {
  if (!u_is_first && gl_FragCoord.z >= texelFetch(u_stored, ivec2(gl_FragCoord.xy), 0).r) discard;
  o_layer = color;
  o_transmit = transmit;
}
#elif defined(STORE_APPEND)
layout(early_fragment_tests) in;
uniform int u_pool_size;

void store(vec4 color, vec4 transmit) {
  uint index = atomicAdd(used, 1u);
  if (index >= uint(u_pool_size)) return;
  uvec3 bits = uvec3(saturate(transmit.rgb) * 1023.0 + 0.5);
  nodes[index] = Node(packHalf2x16(color.rg), packHalf2x16(color.ba), bits.r | bits.g << 10 | bits.b << 20,
                      gl_FragCoord.z, atomicExchange(heads[pixel_index()], index + 1u));
}
#elif defined(STORE_MLAB)
// The layers' colours, and then their depths, four to a target. All are cleared to 0.
layout(location = 0) inout vec4 io_layers[LAYERS + (LAYERS + 3) / 4];

// The nearer of the two stays in the layer.
#define INSERT(i) \
  if (depth >= io_layers[LAYERS + i / 4][i % 4]) { \
    vec4 moved = io_layers[i]; \
    float moved_depth = io_layers[LAYERS + i / 4][i % 4]; \
    io_layers[i] = color; \
    io_layers[LAYERS + i / 4][i % 4] = depth; \
    color = moved; \
    depth = moved_depth; \
  }

void store(vec4 color, vec4 transmit) {
  float depth = gl_FragCoord.z;
  INSERT_INTO_EACH_LAYER
  io_layers[LAYERS - 1] += (1.0 - io_layers[LAYERS - 1].a) * color;
}
#else
uniform vec3 u_warp;

float warped_depth() { return log(u_warp.x - v_position.z) * u_warp.y + u_warp.z; }

#if defined(STORE_MOMENTS)
layout(location = 0) out vec4 o_total;
layout(location = 1) out vec4 o_moments;

void store(vec4 color, vec4 transmit) {
  float absorbance = -log(max(1.0 - color.a, 1e-4)), z = warped_depth();
  o_total = vec4(absorbance);
  o_moments = absorbance * vec4(z, z * z, z * z * z, z * z * z * z);
}
#else
uniform sampler2D u_stored, u_moments;  // the total absorbance, and its moments
layout(location = 0) out vec4 o_sum;

// The share of a distribution that lies before z. Of all that have these four moments, take the one with three points
// of which z is one.
float share_before(vec4 moments, float z) {
  moments = mix(moments, vec4(0.0, 0.375, 0.0, 0.375), 5e-6);
  float mean = moments.x, variance = max(moments.y - mean * mean, 1e-7), covariance = moments.z - mean * moments.y;
  float skew = covariance / variance - 2.0 * mean;
  float norm = max(moments.w - moments.y * moments.y - covariance * covariance / variance, 1e-7);
  float here = z - mean, a = (here * here - skew * here - variance) / norm;
  float b = here / variance - a * skew, c = 1.0 - a * variance;
  float q = -0.5 * (b + (b < 0.0 ? -1.0 : 1.0) * sqrt(max(b * b - 4.0 * a * c, 0.0)));
  vec3 points = vec3(here, clamp(vec2(q / a, c / q), -1e4, 1e4)), second = points * (points - skew) - variance;
  vec3 weights = 1.0 / (1.0 + points * points / variance + second * second / norm);
  return min(dot(weights, vec3(0.25, lessThan(points.yz, vec2(here)))), 1.0);
}

void store(vec4 color, vec4 transmit) {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float total = texelFetch(u_stored, pixel, 0).r;
  o_sum = color;
  if (total > 1e-5) o_sum *= exp(-total * share_before(texelFetch(u_moments, pixel, 0) / total, warped_depth()));
}
#endif
#endif
