#include "formats/models/scene_file/fields.h"

#include <glm/ext/matrix_transform.hpp>
#include <glm/gtc/quaternion.hpp>

#include "base/color.h"
#include "formats/models/json_values.h"

namespace sheer::models::scene_file {
namespace {

constexpr double kShortest = 1e-30;

/// Degrees about z, then x, then y, as Unity orders them; or glTF's quaternion.
glm::dquat read_rotation(const Value& value) {
  const std::vector<double> numbers = value.numbers(3, 4);
  if (numbers.size() == 4) {
    const glm::dquat given(numbers[3], numbers[0], numbers[1], numbers[2]);
    if (glm::length(given) < kShortest) value.fail("a quaternion of four zeros is no rotation");
    return glm::normalize(given);
  }
  const auto about = [&](int axis) { return glm::angleAxis(glm::radians(numbers[axis]), glm::dmat3(1)[axis]); };
  return about(1) * about(0) * about(2);
}

glm::dvec3 read_scale(const Value& value) {
  if (value.is_number()) return glm::dvec3(value.number());
  if (!value.is_array()) value.expected("a number, or a list of 2 or 3");
  const std::vector<double> numbers = value.numbers(2, 3);
  return {numbers[0], numbers[1], numbers.size() == 3 ? numbers[2] : 1};
}

}  // namespace

glm::dvec2 read_vec2(const Value& value) {
  const auto [x, y] = value.numbers<2>();
  return {x, y};
}

glm::dvec3 read_vec3(const Value& value) {
  const auto [x, y, z] = value.numbers<3>();
  return {x, y, z};
}

glm::dvec3 read_direction(const Value& value) {
  const glm::dvec3 given = read_vec3(value);
  if (glm::length(given) < kShortest) value.fail("three zeros are no direction");
  return glm::normalize(given);
}

StraightRgba read_linear_color(const Value& value, ColorSpace space) {
  const ColorSpace given_in = value.is_string() ? ColorSpace::linear : space;
  return convert(read_color(value, given_in), given_in, ColorSpace::linear);
}

glm::dmat4 read_transform(const Value& object) {
  glm::dmat4 transform(1);
  if (const auto position = object.find("position")) transform = glm::translate(transform, read_vec3(*position));
  if (const auto rotation = object.find("rotation")) transform *= glm::mat4_cast(read_rotation(*rotation));
  if (const auto scale = object.find("scale")) transform = glm::scale(transform, read_scale(*scale));
  return transform;
}

std::string read_name(const Value& object, std::string fallback) {
  if (const auto name = object.find("name"); name && !name->string().empty()) return name->string();
  return fallback;
}

std::vector<Value> read_list(const Value& object, std::string_view key) {
  const auto list = object.find(key);
  return list ? list->items() : std::vector<Value>{};
}

void refuse_keys(const Value& object, std::initializer_list<std::string_view> keys, std::string_view why) {
  for (const std::string_view key : keys) {
    if (const auto value = object.find(key)) value->fail("\"{}\" {}", key, why);
  }
}

}  // namespace sheer::models::scene_file
