// The shape of the surface, and the punctual lights that fall on it. All in view space.

uniform bool u_orthographic;

struct Shape {
  vec3 view;    // towards the camera
  vec3 facet;   // the triangle's own normal, on its front
  vec3 normal;  // likewise on the front
  float side;   // -1 on a back face
  float turn;   // how much the normal's change across the pixel adds to GGX's alpha squared
};

Shape find_shape() {
  Shape shape;
  shape.view = u_orthographic ? vec3(0.0, 0.0, 1.0) : unit(-v_position);
  shape.side = gl_FrontFacing ? 1.0 : -1.0;
  shape.facet = unit(cross(unit(dFdx(v_position)), unit(dFdy(v_position))));
  shape.facet *= dot(shape.facet, shape.view) < 0.0 ? -shape.side : shape.side;
  float squared = dot(v_normal, v_normal);
  vec3 right = dFdx(v_normal), up = dFdy(v_normal);
  shape.normal = squared > 1e-20 ? unit(v_normal) : shape.facet;
  shape.turn = min(0.125 * (dot(right, right) + dot(up, up)) / max(squared, 1e-20), 0.1);
  return shape;
}

#if LIGHT_COUNT > 0
struct Light {
  vec3 color;
  float is_directional;
  vec3 simple_color;  // in the blending space
  float inverse_range;
  vec3 position;
  float cone_scale;
  vec3 towards_light;  // against the direction in which it shines
  float cone_offset;
};
layout(std140) uniform Lights { Light u_lights[LIGHT_COUNT]; };

// The direction to the light, and the share of its colour that arrives.
vec4 incident(Light light) {
  if (light.is_directional > 0.0) return vec4(light.towards_light, 1.0);
  vec3 offset = light.position - v_position, direction = unit(offset);
  float squared = max(dot(offset, offset), 1e-30), reach = squared * light.inverse_range * light.inverse_range;
  float cone = saturate(dot(direction, light.towards_light) * light.cone_scale + light.cone_offset);
  return vec4(direction, saturate(1.0 - reach * reach) * cone * cone / squared);
}
#endif
