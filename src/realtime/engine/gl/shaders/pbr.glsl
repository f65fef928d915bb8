// glTF's materials under an environment and punctual lights.

const float kPi = 3.14159265;

// Six octahedral maps, one above the other, blurred for roughness 0, 0.2 ... 1. The last is irradiance over pi.
uniform sampler2D u_environment;
uniform vec2 u_environment_levels[6];  // each one's side in cells, and its first row
uniform vec2 u_environment_size;
uniform mat3 u_environment_from_view;
uniform float u_environment_gain, u_exposure;
// Along the square root of n.v and down the roughness: GGX reflects f0 * x + f90 * y, and white sheen z.
uniform sampler2D u_albedo;

vec2 place_in_environment(vec3 in_view) {
  vec3 d = u_environment_from_view * in_view;
  vec2 place = 0.5 * d.xz / max(abs(d.x) + abs(d.y) + abs(d.z), 1e-30);
  vec2 folded = (0.5 - abs(place.yx)) * (2.0 * step(0.0, place) - 1.0);
  return (d.y < 0.0 ? folded : place) + 0.5;
}

vec3 look_up_level(vec2 level, vec2 place) {
  return textureLod(u_environment, (place * level.x + vec2(0.5, level.y + 0.5)) / u_environment_size, 0.0).rgb;
}

vec3 diffuse_light(vec3 normal) { return look_up_level(u_environment_levels[5], place_in_environment(normal)); }

vec3 glossy_light(vec3 direction, float roughness) {
  vec2 place = place_in_environment(direction);
  float level = 5.0 * saturate(roughness);
  int below = clamp(int(level), 0, 4);
  return mix(look_up_level(u_environment_levels[below], place), look_up_level(u_environment_levels[below + 1], place),
             level - float(below));
}

vec3 mirrored(Lobe lobe, vec3 view) { return 2.0 * lobe.n_dot_v * lobe.normal - view; }

// A rough lobe leans from the mirror direction towards the normal.
vec3 reflected_light(Lobe lobe, vec3 view) {
#ifdef ANISOTROPY
  vec3 groove = cross(lobe.normal, lobe.tangent);
  float straight = pow(1.0 - lobe.anisotropy * (1.0 - lobe.roughness), 4.0);
  lobe.normal = unit(mix(view - groove * dot(groove, view), lobe.normal, straight));
  lobe.n_dot_v = dot(lobe.normal, view);
#endif
  return glossy_light(mix(mirrored(lobe, view), lobe.normal, lobe.roughness * lobe.roughness), lobe.roughness);
}

vec3 look_up_albedo(float n_dot_v, float roughness) {
  vec2 size = vec2(textureSize(u_albedo, 0));
  return textureLod(u_albedo, (vec2(sqrt(n_dot_v), roughness) * (size - 1.0) + 0.5) / size, 0.0).xyz;
}


// What the first bounce is multiplied by to include the later ones (after Fdez-Aguera).
vec3 scattering_gain(vec3 f0, float f90, float white_albedo) {
  return 1.0 / (1.0 - mix(f0, vec3(f90), 1.0 / 21.0) * (1.0 - white_albedo));
}

// What each layer takes of the light, seen from the camera.
struct Shares {
  vec3 dielectric_gain, metal_gain, specular;
  float body, sheen, under_sheen, coat;
};

Shares find_shares(Surface s) {
  Shares shares;
  vec3 albedo = look_up_albedo(s.lobe.n_dot_v, s.lobe.roughness);
  shares.dielectric_gain = scattering_gain(s.dielectric_f0, s.dielectric_f90, albedo.x + albedo.y);
  shares.metal_gain = scattering_gain(s.metal_f0, 1.0, albedo.x + albedo.y);
  vec3 dielectric = (s.dielectric_f0 * albedo.x + s.dielectric_f90 * albedo.y) * shares.dielectric_gain;
  shares.specular = mix(dielectric, (s.metal_f0 * albedo.x + albedo.y) * shares.metal_gain, s.metallic);
  shares.body = saturate(1.0 - largest(dielectric)) * (1.0 - s.metallic);
  shares.sheen = shares.coat = 0.0;
#ifdef SHEEN
  shares.sheen = look_up_albedo(s.lobe.n_dot_v, s.sheen_roughness).z;
#endif
#ifdef CLEARCOAT
  shares.coat = s.coat * mix(0.04, 1.0, schlick_weight(s.coat_lobe.n_dot_v));
#endif
  shares.under_sheen = 1.0 - largest(s.sheen) * shares.sheen;
  return shares;
}

vec3 environment_light(Surface s, Shares shares, vec3 view) {
  vec3 body = s.diffuse * diffuse_light(s.lobe.normal);
#ifdef DIFFUSE_TRANSMISSION
  body += s.diffuse_behind * diffuse_light(-s.lobe.normal);
#endif
  vec3 sum = body * shares.body + shares.specular * reflected_light(s.lobe, view);
#ifdef SHEEN
  vec3 sheen_light = glossy_light(mirrored(s.lobe, view), mix(0.6, 1.0, s.sheen_roughness));
  sum = sum * shares.under_sheen + s.sheen * sheen_light * shares.sheen;
#endif
#ifdef CLEARCOAT
  sum = mix(sum, reflected_light(s.coat_lobe, view), shares.coat);
#endif
  return sum * mix(1.0, input_occlusion().r, u_occlusion_strength) * u_environment_gain;
}

// GGX's distribution, Smith's height-correlated visibility, and the cosine at the light.
float ggx_response(Lobe lobe, vec3 light, vec3 view) {
  float n_dot_l = saturate(dot(lobe.normal, light)), n_dot_h = saturate(dot(lobe.normal, unit(light + view)));
  float alpha = sqrt(lobe.alpha_squared), wide = mix(alpha, 1.0, lobe.anisotropy * lobe.anisotropy);
  float along = dot(lobe.tangent, unit(light + view)), across_squared = max(1.0 - n_dot_h * n_dot_h - along * along, 0.0);
  float spread = along * along / (wide * wide) + across_squared / lobe.alpha_squared + n_dot_h * n_dot_h;
  vec2 cosines = vec2(n_dot_l, lobe.n_dot_v), alongs = vec2(dot(lobe.tangent, light), dot(lobe.tangent, view));
  vec2 squares = mix(cosines * cosines, vec2(1.0), lobe.alpha_squared) + alongs * alongs * (wide * wide - alpha * alpha);
  return 0.5 * n_dot_l / (kPi * alpha * wide * spread * spread * max(dot(cosines.yx, sqrt(squares)), 1e-9));
}

// Estevez and Kulla's distribution, with Ashikhmin's visibility.
float sheen_response(Surface s, float n_dot_l, float n_dot_h) {
  float sharpness = 1.0 / (s.sheen_roughness * s.sheen_roughness);
  float distribution = (sharpness + 2.0) * pow(max(1.0 - n_dot_h * n_dot_h, 1e-7), 0.5 * sharpness) / (2.0 * kPi);
  return distribution * 0.25 / max(n_dot_l + s.lobe.n_dot_v - n_dot_l * s.lobe.n_dot_v, 1e-4) * n_dot_l;
}

// The BRDF, times the cosine at the light.
vec3 response(Surface s, Shares shares, vec3 view, vec3 light) {
  vec3 halfway = unit(view + light);
  float grazing = schlick_weight(dot(view, halfway)), cosine = dot(s.lobe.normal, light);
  vec3 dielectric = mix(s.dielectric_f0, vec3(s.dielectric_f90), grazing), metal = mix(s.metal_f0, vec3(1.0), grazing);
  vec3 sum = mix(dielectric * shares.dielectric_gain, metal * shares.metal_gain, s.metallic) *
             ggx_response(s.lobe, light, view);
  sum += s.diffuse * (1.0 - largest(dielectric)) * (1.0 - s.metallic) * saturate(cosine) / kPi;
  sum += s.diffuse_behind * shares.body * saturate(-cosine) / kPi;
#ifdef GLASS
  // A thin wall passes a light from behind as it would reflect its mirror image.
  sum += s.clear * shares.body * ggx_response(s.lobe, reflect(light, s.lobe.normal), view);
#endif
#ifdef SHEEN
  sum = sum * shares.under_sheen + s.sheen * sheen_response(s, saturate(cosine), dot(s.lobe.normal, halfway));
#endif
#ifdef CLEARCOAT
  sum = mix(sum, vec3(ggx_response(s.coat_lobe, light, view)), shares.coat);
#endif
  return sum;
}

vec3 g_transmit;  // set by shade(), for a second blend source

vec4 shade() {
  vec4 base = base_color(vertex_color());
  Shape shape = find_shape();
  Surface s = read_surface(shape, base.rgb);
  Shares shares = find_shares(s);
  vec3 radiance = input_emissive().rgb * u_emissive * (1.0 - shares.coat) + environment_light(s, shares, shape.view);
#if LIGHT_COUNT > 0
  for (int i = 0; i < LIGHT_COUNT; ++i) {
    vec4 ray = incident(u_lights[i]);
    radiance += response(s, shares, shape.view, ray.xyz) * u_lights[i].color * ray.w;
  }
#endif
  vec3 clear = s.clear * shares.body * shares.under_sheen * (1.0 - shares.coat);
  vec3 color = tone_curve(clamp(radiance * u_exposure, 0.0, 1e9), 1.0 - largest(clear));
#ifdef BLENDS_IN_SRGB_AFTER_LIGHT
  color = srgb_from_linear(color);
#endif
  g_transmit = mix(vec3(1.0), saturate(clear), base.a);
  // One alpha makes glass thin and grey.
  float opacity = max(1.0 - dot(saturate(clear), vec3(1.0 / 3.0)), 1e-3);
  return vec4(color / opacity, base.a * opacity);
}
