// Hands a mesh's attributes on, in view space.

uniform mat4 u_clip_from_object;
uniform mat4 u_view_from_object;
uniform mat3 u_turn_normal, u_turn_tangent;  // into view space
uniform float u_handedness;                  // -1 if the transform mirrors

layout(location = 0) in vec3 a_position;
layout(location = 1) in vec3 a_normal;
layout(location = 2) in vec4 a_tangent;
layout(location = 3) in vec2 a_uv0;
layout(location = 4) in vec2 a_uv1;
layout(location = 5) in vec4 a_color;  // linear and straight

out vec3 v_position, v_normal;
out vec4 v_tangent;
out vec2 v_uv0, v_uv1;
#ifdef THRESHOLD_HASHED
out vec3 v_object_position;
#endif
COLOR_INTERPOLATION out vec4 v_color;

// The passes of one object have to give the very same depths.
invariant gl_Position;

void main() {
  gl_Position = u_clip_from_object * vec4(a_position, 1.0);
  v_position = (u_view_from_object * vec4(a_position, 1.0)).xyz;
  v_normal = u_turn_normal * a_normal;
  v_tangent = vec4(u_turn_tangent * a_tangent.xyz, a_tangent.w * u_handedness);
  v_uv0 = a_uv0;
  v_uv1 = a_uv1;
#ifdef THRESHOLD_HASHED
  v_object_position = a_position;
#endif
#ifdef COPY_MORE_UVS
  COPY_MORE_UVS
#endif
  v_color = a_color;
#ifdef BLENDS_IN_SRGB
  v_color.rgb = srgb_from_linear(a_color.rgb);
#endif
}
