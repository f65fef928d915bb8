in vec3 v_position, v_normal;
in vec4 v_tangent;
in vec2 v_uv0, v_uv1;
COLOR_INTERPOLATION in vec4 v_color;
