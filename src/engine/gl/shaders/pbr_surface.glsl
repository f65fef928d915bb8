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

struct Lobe {
  vec3 normal;
  float n_dot_v, roughness, alpha_squared;
};

struct Surface {
  Lobe lobe, coat_lobe;
  vec3 metal_f0, dielectric_f0;
  float metallic, dielectric_f90;
  vec3 diffuse, diffuse_behind, clear;  // what the dielectric reflects, scatters through, and passes
  vec3 sheen;
  float sheen_roughness, coat;
};

vec3 mapped_normal(Shape shape, vec2 uv, vec4 texel, float scale) {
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
  return unit(mat3(x * scale, y * scale, shape.normal) * (2.0 * texel.xyz - 1.0));
}

Lobe make_lobe(Shape shape, vec3 front_normal, float roughness) {
  // Smooth and mapped normals can face away from a camera that sees their triangle.
  vec3 normal = front_normal * shape.side;
  normal = unit(normal + shape.view * max(0.01 - dot(normal, shape.view), 0.0));
  roughness = clamp(roughness, 0.03, 1.0);
  float alpha = roughness * roughness, alpha_squared = min(alpha * alpha + shape.turn, 1.0);
  return Lobe(normal, clamp(dot(normal, shape.view), 0.005, 1.0), sqrt(sqrt(alpha_squared)), alpha_squared);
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
  s.coat_lobe = make_lobe(shape, coat_normal, input_clearcoat_roughness().g * u_clearcoat_roughness);
  s.coat = saturate(input_clearcoat().r * u_clearcoat);
  s.sheen = saturate(input_sheen_color().rgb * u_sheen_color);
  s.sheen_roughness = clamp(input_sheen_roughness().a * u_sheen_roughness, 0.07, 1.0);
  return s;
}
