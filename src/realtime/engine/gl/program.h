#pragma once

#include <glm/mat3x2.hpp>
#include <glm/mat3x3.hpp>
#include <glm/mat4x4.hpp>
#include <map>
#include <span>
#include <string>
#include <string_view>

#include "realtime/engine/gl/objects.h"
#include "realtime/engine/gl/shader_source.h"

namespace sheer::engine::gl {

class Program {
 public:
  /// Throws `Error`, with the driver's log.
  explicit Program(const ProgramSource& source);

  void use() const { glUseProgram(program_.name()); }

  // These set a uniform of the program in use. One that the program lacks, or does not read, is passed over.
  void set(std::string_view name, int value);
  void set(std::string_view name, float value);
  void set(std::string_view name, const glm::vec2& value);
  void set(std::string_view name, std::span<const glm::vec2> values);
  void set(std::string_view name, const glm::vec3& value);
  void set(std::string_view name, const glm::vec4& value);
  void set(std::string_view name, const glm::mat3x2& value);
  void set(std::string_view name, const glm::mat3& value);
  void set(std::string_view name, const glm::mat4& value);

 private:
  GLint location(std::string_view name);

  Object<ProgramKind> program_;
  std::map<std::string, GLint, std::less<>> locations_;
};

/// The variants of one pair of shaders, each compiled when it is first asked for.
template <class Variant>
class Programs {
 public:
  /// Makes that variant the program in use.
  Program& use(const Variant& variant) {
    auto found = programs_.find(variant);
    if (found == programs_.end()) found = programs_.emplace(variant, variant.source()).first;
    found->second.use();
    return found->second;
  }

 private:
  std::map<Variant, Program> programs_;
};

}  // namespace sheer::engine::gl
