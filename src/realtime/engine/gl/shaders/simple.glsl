// albedo * (ambient + light * max(0, n.l))

uniform vec3 u_ambient;
uniform float u_light_alpha;

vec4 shade() {
  // As in a fixed-function pipeline, a lit vertex takes its alpha from the material and the lights.
  vec4 albedo = base_color(vec4(vertex_color().rgb, u_light_alpha));
  vec3 light = u_ambient;
#if LIGHT_COUNT > 0
  Shape shape = find_shape();
  for (int i = 0; i < LIGHT_COUNT; ++i) {
    vec4 ray = incident(u_lights[i]);
    light += u_lights[i].simple_color * ray.w * saturate(dot(shape.normal, ray.xyz) * shape.side);
  }
#endif
  return vec4(albedo.rgb * light, albedo.a);
}
