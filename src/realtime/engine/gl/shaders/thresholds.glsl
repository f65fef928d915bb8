// What alpha is tested against, from 0 to 1.
uniform float u_threshold_shift;  // this frame's number over the count of those that are averaged

#ifdef THRESHOLD_DITHER
uniform int u_height;

// Bayer's pattern of 16x16, from the top left.
float threshold() {
  int x = int(gl_FragCoord.x), y = u_height - 1 - int(gl_FragCoord.y), rank = 0;
  for (int bit = 0; bit < 4; ++bit) rank = rank << 2 | ((x ^ y) >> bit & 1) << 1 | (y >> bit & 1);
  return (float(rank) + 0.5) / 256.0;
}
#else
uniform int u_seed;  // one for each object
in vec3 v_object_position;

uint scrambled(uint bits) {
  bits = (bits ^ bits >> 16) * 0x85EBCA6Bu;
  bits = (bits ^ bits >> 13) * 0xC2B2AE35u;
  return bits ^ bits >> 16;
}

float cube_noise(float level) {
  // Off the round numbers, where flat faces lie and rounding would pick the cube.
  ivec3 cube = ivec3(clamp(floor(v_object_position * exp2(level) + 0.37), -1e9, 1e9));
  uint bits = scrambled(uint(u_seed) * 256u + uint(level + 128.0));
  for (int axis = 0; axis < 3; ++axis) bits = scrambled(bits + uint(cube[axis]));
  return float(bits >> 8) / 16777216.0;
}

// Wyman and McGuire 2017: noise on the object, at the two scales nearest to a pixel's.
float threshold() {
  float pixel_size = max(length(dFdx(v_object_position)), length(dFdy(v_object_position)));
  float level = -log2(clamp(pixel_size, 1e-30, 1e30)), below = floor(level), share = level - below;
  float x = mix(cube_noise(below), cube_noise(below + 1.0), share), a = max(min(share, 1.0 - share), 1e-6);
  // A mix of two uniform numbers is not uniform, but its cumulative distribution is.
  if (x < a) return x * x / (2.0 * a * (1.0 - a));
  return x < 1.0 - a ? (x - 0.5 * a) / (1.0 - a) : 1.0 - (1.0 - x) * (1.0 - x) / (2.0 * a * (1.0 - a));
}
#endif
