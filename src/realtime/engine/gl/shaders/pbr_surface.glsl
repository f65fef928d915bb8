// From a glTF material's factors and textures to the surface that light falls on.

uniform float u_metallic, u_roughness, u_glossiness, u_normal_scale, u_occlusion_strength;
uniform vec3 u_emissive;
uniform float u_specular;
uniform vec3 u_reflectance;  // of the dielectric, head on
uniform float u_transmission, u_thickness;
uniform vec3 u_attenuation_rate;  // the logarithm of what is left after one unit of the volume
uniform float u_clearcoat, u_clearcoat_roughness, u_clearcoat_normal_scale;
uniform vec3 u_sheen_color;
uniform float u_sheen_roughness;
uniform float u_diffuse_transmission;
uniform vec3 u_diffuse_transmission_color;

uniform float u_anisotropy, u_anisotropy_radians, u_iridescence, u_iridescence_ior;
uniform vec2 u_iridescence_nanometres;

struct Lobe {
  vec3 normal;
  float n_dot_v, roughness, alpha_squared;
  vec3 tangent;  // along which it is rougher
  float anisotropy;
};

struct Surface {
  Lobe lobe, coat_lobe;
  vec3 metal_f0, dielectric_f0;
  float metallic, dielectric_f90;
  vec3 diffuse, diffuse_behind, clear;  // what the dielectric reflects, scatters through, and passes
  vec3 sheen;
  float sheen_roughness, coat;
};

mat3 tangent_frame(Shape shape, vec2 uv) {
#ifdef HAS_TANGENTS
  vec4 tangent = v_tangent;
#else
  vec3 right = dFdx(v_position), up = dFdy(v_position);
  vec2 uv_right = dFdx(uv), uv_up = dFdy(uv);
  float area = uv_right.x * uv_up.y - uv_up.x * uv_right.y < 0.0 ? -1.0 : 1.0;
  // v runs down the picture and the map's y up, so an unmirrored triangle has a negative area.
  vec4 tangent = area * vec4(unit(right * uv_up.y - up * uv_right.y), -dot(cross(unit(right), unit(up)), shape.facet));
#endif
  vec3 x = unit(tangent.xyz - shape.normal * dot(shape.normal, tangent.xyz));
  vec3 y = cross(shape.normal, x) * (tangent.w < 0.0 ? -1.0 : 1.0);
  return mat3(x, y, shape.normal);
}

vec3 mapped_normal(Shape shape, vec2 uv, vec4 texel, float scale) {
  return unit(tangent_frame(shape, uv) * ((2.0 * texel.xyz - 1.0) * vec3(scale, scale, 1.0)));
}

float schlick_weight(float cosine) {
  float x = saturate(1.0 - cosine);
  return x * x * x * x * x;
}

#ifdef ANISOTROPY
void read_anisotropy(Shape shape, inout Lobe lobe) {
#ifdef ANISOTROPY_UV
  vec3 texel = input_anisotropy().rgb;
  mat3 frame = tangent_frame(shape, ANISOTROPY_UV);
#else
  vec3 texel = vec3(1.0, 0.5, 1.0);
  mat3 frame = tangent_frame(shape, v_uv0);
#endif
  float cosine = cos(u_anisotropy_radians), sine = sin(u_anisotropy_radians);
  vec3 along = frame * vec3(mat2(cosine, sine, -sine, cosine) * (2.0 * texel.xy - 1.0), 0.0);
  lobe.tangent = unit(along - lobe.normal * dot(lobe.normal, along));
  lobe.anisotropy = saturate(texel.z * u_anisotropy) * dot(lobe.tangent, lobe.tangent);
}
#endif

#ifdef IRIDESCENCE
// Belcour and Barla's thin film.
vec3 interference_color(float nanometres) {
  vec4 parts = vec4(0.84659, 1.00022, 1.00112, 0.15387) * cos(nanometres * vec4(0.010562, 0.011280, 0.013876, 0.014074)) *
               exp(-nanometres * nanometres * vec4(1.7085e-7, 3.6733e-7, 2.6104e-7, 1.7877e-7));
  return vec3(parts.x + parts.w, parts.yz) *
         mat3(3.24045, -1.53714, -0.49853, -0.96927, 1.87601, 0.04156, 0.05564, -0.20403, 1.05723);
}

// The f0 for which Schlick's term gives what the film reflects over a base of `f0`.
vec3 under_film(vec3 f0, float nanometres, float n_dot_v) {
  float ior = mix(1.0, u_iridescence_ior, saturate(nanometres / 0.03)), grazing = schlick_weight(n_dot_v);
  float cosine = sqrt(saturate(1.0 - (1.0 - n_dot_v * n_dot_v) / (ior * ior))), path = 2.0 * ior * nanometres * cosine;
  vec3 root = sqrt(clamp(f0, 0.0, 0.9999)), base_ior = (1.0 + root) / (1.0 - root);
  vec3 amplitude = (base_ior - ior) / (base_ior + ior);
  float top = mix((ior - 1.0) * (ior - 1.0) / ((ior + 1.0) * (ior + 1.0)), 1.0, grazing), passed = 1.0 - top;
  vec3 bottom = mix(amplitude * amplitude, vec3(1.0), schlick_weight(cosine));
  vec3 round_trip = clamp(top * bottom, 1e-5, 0.9999), returned = passed * passed * bottom / (1.0 - round_trip);
  vec3 waves = sqrt(round_trip) * (1.0 - 2.0 * step(ior, base_ior)) * interference_color(path) +
               round_trip * interference_color(2.0 * path);
  return saturate((top + returned + 2.0 * (returned - passed) * waves - grazing) / max(1.0 - grazing, 1e-4));
}

void read_iridescence(inout Surface s) {
  float thickness = mix(u_iridescence_nanometres.x, u_iridescence_nanometres.y, input_iridescence_thickness().g);
  float share = thickness > 0.0 ? saturate(input_iridescence().r * u_iridescence) : 0.0;
  s.dielectric_f0 = mix(s.dielectric_f0, under_film(s.dielectric_f0, thickness, s.lobe.n_dot_v), share);
  s.dielectric_f90 = mix(s.dielectric_f90, 1.0, share);
  s.metal_f0 = mix(s.metal_f0, under_film(s.metal_f0, thickness, s.lobe.n_dot_v), share);
}
#endif

Lobe make_lobe(Shape shape, vec3 front_normal, float roughness) {
  // Smooth and mapped normals can face away from a camera that sees their triangle.
  vec3 normal = front_normal * shape.side;
  normal = unit(normal + shape.view * max(0.01 - dot(normal, shape.view), 0.0));
  roughness = clamp(roughness, 0.03, 1.0);
  float alpha = roughness * roughness, alpha_squared = min(alpha * alpha + shape.turn, 1.0);
  return Lobe(normal, clamp(dot(normal, shape.view), 0.005, 1.0), sqrt(sqrt(alpha_squared)), alpha_squared,
              vec3(0.0), 0.0);
}

// Returns the roughness.
float read_reflectance(inout Surface s) {
#ifdef SPECULAR_GLOSSINESS
  vec4 texel = input_specular_glossiness();
  s.metallic = 0.0;
  s.dielectric_f0 = saturate(texel.rgb * u_reflectance);
  s.dielectric_f90 = 1.0;
  return 1.0 - texel.a * u_glossiness;
#else
  vec4 texel = input_metallic_roughness();
  s.metallic = saturate(texel.b * u_metallic);
  s.dielectric_f90 = saturate(input_specular().a * u_specular);
  s.dielectric_f0 = saturate(input_specular_color().rgb * u_reflectance) * s.dielectric_f90;
  return texel.g * u_roughness;
#endif
}

void read_transmission(vec3 base, inout Surface s) {
  s.diffuse = base;
  s.diffuse_behind = s.clear = vec3(0.0);
#ifdef DIFFUSE_TRANSMISSION
  float scattered = saturate(input_diffuse_transmission().a * u_diffuse_transmission);
  s.diffuse *= 1.0 - scattered;
  s.diffuse_behind = input_diffuse_transmission_color().rgb * u_diffuse_transmission_color * scattered;
#endif
#ifdef GLASS
  float passed = saturate(input_transmission().r * u_transmission);
  s.diffuse *= 1.0 - passed;
  s.diffuse_behind *= 1.0 - passed;
  s.clear = saturate(base) * passed * exp(max(u_attenuation_rate * input_thickness().g * u_thickness, -40.0));
#ifdef VOLUME
  if (!gl_FrontFacing) s.clear = vec3(passed);
#endif
#endif
}

Surface read_surface(Shape shape, vec3 base) {
  Surface s;
  s.metal_f0 = saturate(base);
  vec3 normal = shape.normal, coat_normal = shape.normal;
#ifdef NORMAL_UV
  normal = mapped_normal(shape, NORMAL_UV, input_normal(), u_normal_scale);
#endif
#ifdef CLEARCOAT_NORMAL_UV
  coat_normal = mapped_normal(shape, CLEARCOAT_NORMAL_UV, input_clearcoat_normal(), u_clearcoat_normal_scale);
#endif
  float roughness = read_reflectance(s);
  s.lobe = make_lobe(shape, normal, roughness);
  read_transmission(base, s);
#ifdef ANISOTROPY
  read_anisotropy(shape, s.lobe);
#endif
#ifdef IRIDESCENCE
  read_iridescence(s);
#endif
  s.coat_lobe = make_lobe(shape, coat_normal, input_clearcoat_roughness().g * u_clearcoat_roughness);
  s.coat = saturate(input_clearcoat().r * u_clearcoat);
  s.sheen = saturate(input_sheen_color().rgb * u_sheen_color);
  s.sheen_roughness = clamp(input_sheen_roughness().a * u_sheen_roughness, 0.07, 1.0);
  return s;
}
