#pragma once

#include <epoxy/gl.h>

#include <utility>

namespace sheer::engine::gl {

/// Owns the name of one GL object. Its context has to be current when it is made and when it goes.
template <class Kind>
class Object {
 public:
  Object() : name_(Kind::create()) {}
  Object(Object&& other) noexcept : name_(std::exchange(other.name_, 0)) {}
  Object& operator=(Object&& other) noexcept {
    std::swap(name_, other.name_);
    return *this;
  }
  ~Object() {
    if (name_ != 0) Kind::destroy(name_);
  }

  GLuint name() const { return name_; }

 private:
  GLuint name_;
};

/// The objects that have a pair of `glGen*` and `glDelete*` functions, which libepoxy holds as variables.
template <auto& generate, auto& remove>
struct Generated {
  static GLuint create() {
    GLuint name = 0;
    generate(1, &name);
    return name;
  }
  static void destroy(GLuint name) { remove(1, &name); }
};

struct ProgramKind {
  static GLuint create() { return glCreateProgram(); }
  static void destroy(GLuint name) { glDeleteProgram(name); }
};

using Buffer = Object<Generated<glGenBuffers, glDeleteBuffers>>;
using Framebuffer = Object<Generated<glGenFramebuffers, glDeleteFramebuffers>>;
using Renderbuffer = Object<Generated<glGenRenderbuffers, glDeleteRenderbuffers>>;
using Texture = Object<Generated<glGenTextures, glDeleteTextures>>;
using VertexArray = Object<Generated<glGenVertexArrays, glDeleteVertexArrays>>;

inline void set_enabled(GLenum capability, bool enabled) { (enabled ? glEnable : glDisable)(capability); }

inline void bind_texture(int unit, const Texture& texture, GLenum kind = GL_TEXTURE_2D) {
  glActiveTexture(GL_TEXTURE0 + unit);
  glBindTexture(kind, texture.name());
}

}  // namespace sheer::engine::gl
