#include "realtime/engine/gl/program.h"

#include <array>

#include "base/fail.h"

namespace sheer::engine::gl {
namespace {

using Log = std::array<char, 2048>;

void attach(GLuint program, GLenum stage, const std::string& text) {
  const GLuint shader = glCreateShader(stage);
  const char* characters = text.c_str();
  glShaderSource(shader, 1, &characters, nullptr);
  glCompileShader(shader);
  glAttachShader(program, shader);
  glDeleteShader(shader);  // it lives on until the program goes
  GLint compiled = GL_FALSE;
  glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
  if (compiled == GL_TRUE) return;
  Log log{};
  glGetShaderInfoLog(shader, log.size(), nullptr, log.data());
  fail("the OpenGL driver does not compile one of sheer's shaders: {}", log.data());
}

}  // namespace

Program::Program(const ProgramSource& source) {
  attach(program_.name(), GL_VERTEX_SHADER, source.vertex);
  attach(program_.name(), GL_FRAGMENT_SHADER, source.fragment);
  glLinkProgram(program_.name());
  GLint linked = GL_FALSE;
  glGetProgramiv(program_.name(), GL_LINK_STATUS, &linked);
  if (linked == GL_TRUE) return;
  Log log{};
  glGetProgramInfoLog(program_.name(), log.size(), nullptr, log.data());
  fail("the OpenGL driver does not link one of sheer's shaders: {}", log.data());
}

GLint Program::location(std::string_view name) {
  auto found = locations_.find(name);
  if (found == locations_.end()) {
    const std::string terminated(name);
    found = locations_.emplace(terminated, glGetUniformLocation(program_.name(), terminated.c_str())).first;
  }
  return found->second;
}

void Program::set(std::string_view name, int value) { glUniform1i(location(name), value); }
void Program::set(std::string_view name, float value) { glUniform1f(location(name), value); }
void Program::set(std::string_view name, const glm::vec2& value) { glUniform2fv(location(name), 1, &value.x); }
void Program::set(std::string_view name, const glm::vec3& value) { glUniform3fv(location(name), 1, &value.x); }
void Program::set(std::string_view name, const glm::vec4& value) { glUniform4fv(location(name), 1, &value.x); }

void Program::set(std::string_view name, std::span<const glm::vec2> values) {
  glUniform2fv(location(name), static_cast<GLsizei>(values.size()), &values.front().x);
}

void Program::set(std::string_view name, const glm::mat3x2& value) {
  glUniformMatrix3x2fv(location(name), 1, GL_FALSE, &value[0].x);
}

void Program::set(std::string_view name, const glm::mat3& value) {
  glUniformMatrix3fv(location(name), 1, GL_FALSE, &value[0].x);
}

void Program::set(std::string_view name, const glm::mat4& value) {
  glUniformMatrix4fv(location(name), 1, GL_FALSE, &value[0].x);
}

}  // namespace sheer::engine::gl
