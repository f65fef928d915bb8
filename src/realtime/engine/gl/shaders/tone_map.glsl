// From radiance to the linear light of a display.

#if defined(TONE_MAP_NEUTRAL)
// Khronos PBR Neutral. `solidity` scales the 4% that it takes off, so that clear glass keeps its reflections.
vec3 tone_curve(vec3 color, float solidity) {
  const float knee = 0.76, headroom = 1.0 - knee;
  float least = min(-largest(-color), 0.08);
  color -= (least - 6.25 * least * least) * solidity;
  float peak = max(largest(color), knee), new_peak = 1.0 - headroom * headroom / (peak + headroom - knee);
  return mix(vec3(new_peak), color * new_peak / peak, 1.0 / (0.15 * (peak - new_peak) + 1.0));
}
#elif defined(TONE_MAP_ACES)
// Stephen Hill's fit, brightened as glTF viewers have it.
vec3 tone_curve(vec3 color, float solidity) {
  vec3 x = color / 0.6 * mat3(0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383, 0.83777);
  vec3 film = (x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.4329510) + 0.238081);
  return saturate(film * mat3(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276, 1.07602));
}
#else
vec3 tone_curve(vec3 color, float solidity) { return color; }
#endif
