vec4 shade() { return base_color(vertex_color()); }
