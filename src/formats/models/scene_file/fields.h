#pragma once

#include <glm/mat4x4.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "formats/json/document.h"
#include "sheer/color.h"

/// Small readers that every part of a scene file uses. Those that take a `key` leave `into` alone if it is missing.
namespace sheer::models::scene_file {

using json::Value;

glm::dvec2 read_vec2(const Value& value);
glm::dvec3 read_vec3(const Value& value);
/// Of length 1.
glm::dvec3 read_direction(const Value& value);

/// A colour of a file that blends in `space`, in linear light.
StraightRgba read_linear_color(const Value& value, ColorSpace space);
inline glm::vec4 as_vec4(StraightRgba color) { return {color.r, color.g, color.b, color.a}; }

/// From the keys `position`, `rotation` and `scale`.
glm::dmat4 read_transform(const Value& object);

/// The key `name`, or else `fallback`.
std::string read_name(const Value& object, std::string fallback);

/// The items of the list `key`; none if it is missing.
std::vector<Value> read_list(const Value& object, std::string_view key);

inline void read_field(const Value& object, std::string_view key, bool& into) {
  if (const auto value = object.find(key)) into = value->boolean();
}

template <class Number>
void read_field(const Value& object, std::string_view key, Number& into, double min, double max) {
  if (const auto value = object.find(key)) into = static_cast<float>(value->number(min, max));
}

template <class T, class Words>
void read_word(const Value& object, std::string_view key, T& into, const Words& words) {
  if (const auto value = object.find(key)) into = value->word(key, words);
}

/// Throws if `object` has one of `keys`, which would have no effect: `"KEY" WHY`.
void refuse_keys(const Value& object, std::initializer_list<std::string_view> keys, std::string_view why);

}  // namespace sheer::models::scene_file
