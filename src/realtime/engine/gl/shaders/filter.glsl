// Anisotropic filtering: a zigzag of bilinear taps of one mip level, along the pixel's footprint. Drivers'
// own filters differ widely, and this one is the CPU's. In an engine, texture(texels, uv) can take its place.
// Lengths are in texels of the full size.

struct Map {
  mat3x2 transform;  // of (u, v, 1)
  vec2 size;
  float last_level;
  float single_tap;  // the squared length up to which one tap stands for the whole footprint
};

// How much a level may blur, the widest spacing of taps, the most taps, and whether they zigzag.
const vec4 kFine = vec4(1.1, 1.25, 8.0, 1.0), kQuick = vec4(2.5, 2.0, 4.0, 0.0);

// How far each tap lies across the footprint, for one tap, for two, and so on up to eight. Each run has variance 1/12.
const float kZigzags[36] = float[36](
    0.0,
    0.0, 0.0,
    0.2041, -0.4082, 0.2041,
    -0.1291, 0.3873, -0.3873, 0.1291,
    0.2357, -0.3536, 0.2357, -0.3536, 0.2357,
    -0.1361, 0.3402, -0.3402, 0.3402, -0.3402, 0.1361,
    0.2500, -0.3333, 0.2500, -0.3333, 0.2500, -0.3333, 0.2500,
    0.1387, -0.3236, 0.3236, -0.3236, 0.3236, -0.3236, 0.3236, -0.1387);

vec4 filtered(sampler2D texels, Map map, vec2 coordinates, vec4 budget, bool square_texels) {
  vec2 uv = map.transform * vec3(coordinates, 1.0);
  vec2 right = dFdx(uv) * map.size, up = dFdy(uv) * map.size;
  vec2 extent = min(right * right + up * up, 1e12);
  float shear = clamp(right.x * right.y + up.x * up.y, -1e12, 1e12);
  bool single = max(extent.x, extent.y) + abs(shear) <= map.single_tap;
  if (square_texels && max(extent.x, extent.y) <= 1.001) {
    vec2 position = uv * map.size, edge = round(position);
    uv = (edge + clamp((position - edge) * inversesqrt(max(extent, 1e-12)), -0.5, 0.5)) / map.size;
    single = true;
  }

  // A round footprint has no axes: the small bias keeps rounding from choosing them.
  float middle = 0.5 * (extent.x + extent.y), half_gap = 0.5 * (extent.x - extent.y) + 0.002 * middle;
  float radius = length(vec2(half_gap, shear)), lead = radius + abs(half_gap) + 1e-12;
  vec2 axis = normalize(half_gap >= 0.0 ? vec2(lead, shear) : vec2(shear, lead));
  vec2 squared = single ? vec2(0.0) : max(middle + vec2(radius, -radius), 0.0);

  float longest_row = budget.y * budget.z;
  float area = max(squared.y * budget.x / 3.0 + 1.0, 2.0 * squared.x / (longest_row * longest_row));
  float level = min(floor(0.5 * log2(area)), map.last_level), texel = exp2(level);
  vec2 uncovered = squared - 3.0 * (texel * texel - 1.0);
  float negligible = max(texel * texel * (budget.w > 0.0 ? 0.25 : 2.0), map.single_tap);
  vec2 several = vec2(greaterThan(uncovered, vec2(negligible))) * vec2(1.0, budget.w);
  vec2 lengths = sqrt(max(uncovered, 0.0)) * several;
  float wanted = max(ceil((lengths.x + 1.125 * lengths.y) / (budget.y * texel)), 1.0 + several.x + several.y);
  float count = clamp(wanted, 1.0, budget.z);
  lengths.x *= inversesqrt(max(count * count - 1.0, 1.0));
  mat2 steps = mat2(lengths.x * axis / map.size, lengths.y * vec2(-axis.y, axis.x) / map.size);

  vec4 sum = vec4(0.0);
  for (float tap = 0.5; tap < count; ++tap) {
    float across = kZigzags[int(0.5 * count * (count - 1.0) + tap)];
    sum += textureLod(texels, uv + steps * vec2(tap - 0.5 * count, across), level);
  }
  return sum / count;
}
