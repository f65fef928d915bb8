// Anisotropic filtering: a grid of bilinear taps of one mip level, along the axes of the pixel's footprint. Drivers'
// own filters differ widely, and this one is the CPU's. In an engine, texture(texels, uv) can take its place.
// Lengths are in texels of the full size.

struct Map {
  mat3x2 transform;  // of (u, v, 1)
  vec2 size;
  float last_level;
  float single_tap;  // the squared length up to which one tap stands for the whole footprint
};

// How much a level may blur, the widest spacing of taps, and the most taps along and across the footprint.
const vec4 kFine = vec4(1.3, 1.4, 8.0, 2.0), kQuick = vec4(2.5, 2.0, 4.0, 1.0);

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
  float negligible = max(texel * texel * (budget.w > 1.0 ? 0.25 : 2.0), map.single_tap);
  vec2 several = vec2(greaterThan(uncovered, vec2(negligible)));
  vec2 lengths = sqrt(max(uncovered, 0.0)) * several;
  vec2 taps = min(max(ceil(lengths / (budget.y * texel)), 1.0 + several), budget.zw);
  vec2 spacing = lengths * inversesqrt(max(taps * taps - 1.0, 1.0));
  mat2 steps = mat2(spacing.x * axis / map.size, spacing.y * vec2(-axis.y, axis.x) / map.size);

  vec4 sum = vec4(0.0);
  float count = clamp(taps.x * taps.y, 1.0, 16.0);
  for (float tap = 0.5; tap < count; ++tap) {
    float row = floor(tap / taps.x);
    sum += textureLod(texels, uv + steps * (vec2(tap - row * taps.x, row + 0.5) - 0.5 * taps), level);
  }
  return sum / count;
}
