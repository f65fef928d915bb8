// A list of fragments for each pixel. A link is an index plus 1, so that 0 ends a list.
struct Node {
  uint red_green, blue_alpha;  // premultiplied, in half floats
  uint transmit;               // 10 bits for each channel
  float depth;
  uint next;
};
layout(std430, binding = 0) buffer Heads { uint used; uint heads[]; };
layout(std430, binding = 1) buffer Pool { Node nodes[]; };
uniform int u_width;

int pixel_index() { return int(gl_FragCoord.y) * u_width + int(gl_FragCoord.x); }
