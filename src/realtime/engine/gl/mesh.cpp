#include "realtime/engine/gl/mesh.h"

#include "realtime/engine/gl/shader_source.h"

#include <algorithm>
#include <limits>

#include "base/fail.h"
#include "realtime/engine/gl/context.h"

namespace sheer::engine::gl {
namespace {

enum Location : GLuint { kPosition, kNormal, kTangent, kColor = 5 };

template <class T>
void fill(GLenum kind, const Buffer& buffer, const std::vector<T>& values) {
  glBindBuffer(kind, buffer.name());
  glBufferData(kind, values.size() * sizeof(T), values.data(), GL_STATIC_DRAW);
}

// A flat attribute comes from a triangle's first vertex in sheer, and from its last in OpenGL ES.
std::vector<std::uint32_t> with_first_vertices_last(std::vector<std::uint32_t> indices) {
  for (auto corner = indices.begin(); indices.end() - corner >= 3; corner += 3) {
    std::rotate(corner, corner + 1, corner + 3);
  }
  return indices;
}

}  // namespace

Mesh::Mesh(const scene::Geometry& geometry) : index_count_(static_cast<GLsizei>(geometry.indices.size())) {
  if (geometry.indices.size() > std::numeric_limits<GLsizei>::max()) {
    fail("a mesh of {} triangles is more than OpenGL draws at once", geometry.indices.size() / 3);
  }
  glBindVertexArray(array_.name());
  fill(GL_ELEMENT_ARRAY_BUFFER, buffers_.emplace_back(), with_first_vertices_last(geometry.indices));
  add_attribute(kPosition, geometry.positions);
  add_attribute(kNormal, geometry.normals);
  add_attribute(kTangent, geometry.tangents);
  for (int set = 0; set < kMostUvSets; ++set) add_attribute(uv_location(set), geometry.uv_set(set));
  add_attribute(kColor, geometry.colors);
  check_errors("loading a mesh");
}

template <class Vector>
void Mesh::add_attribute(GLuint location, const std::vector<Vector>& values) {
  if (values.empty()) return;
  fill(GL_ARRAY_BUFFER, buffers_.emplace_back(), values);
  glEnableVertexAttribArray(location);
  glVertexAttribPointer(location, Vector::length(), GL_FLOAT, GL_FALSE, sizeof(Vector), nullptr);
}

void Mesh::draw() const {
  glBindVertexArray(array_.name());
  glDrawElements(GL_TRIANGLES, index_count_, GL_UNSIGNED_INT, nullptr);
}

}  // namespace sheer::engine::gl
