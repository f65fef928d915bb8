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
