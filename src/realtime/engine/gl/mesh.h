#pragma once

#include <vector>

#include "realtime/engine/gl/objects.h"
#include "renderer/scene/geometry.h"

namespace sheer::engine::gl {

/// A geometry's triangles in GL buffers, at the attribute locations of surface.vert.
class Mesh {
 public:
  explicit Mesh(const scene::Geometry& geometry);

  void draw() const;

 private:
  template <class Vector>
  void add_attribute(GLuint location, const std::vector<Vector>& values);

  VertexArray array_;
  std::vector<Buffer> buffers_;
  GLsizei index_count_;
};

}  // namespace sheer::engine::gl
