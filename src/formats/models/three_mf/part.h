#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/models/common/imported.h"
#include "formats/models/xml.h"

namespace sheer::models::three_mf {

using Id = std::uint32_t;
inline constexpr Id kNoId = UINT32_MAX;

/// An item of the build, or a component of an object.
struct Placement {
  std::string path;  // of the part that has the object; empty for this one
  Id object = 0;
  glm::dmat4 transform{1};
  Id filament = 0;  // from 1; 0 for that of the object that holds it
};

/// A group of properties, and the index in it of each corner's.
struct TriangleProperties {
  Id group = kNoId;
  std::array<Id, 3> indices{};
};

struct Object {
  /// What a slicer painted on that triangle, for `for_each_painted_piece`. Empty if nothing.
  std::string_view paint_of(std::size_t triangle) const {
    if (triangle >= paint_ends.size()) return {};
    const std::size_t start = triangle > 0 ? paint_ends[triangle - 1] : 0;
    return std::string_view(paint).substr(start, paint_ends[triangle] - start);
  }

  std::string name;
  bool is_printed = true;
  TriangleProperties fallback;
  std::vector<glm::dvec3> vertices;
  std::vector<std::array<Id, 3>> triangles;
  std::vector<TriangleProperties> properties;  // may be short
  std::vector<Placement> components;

  Id filament = 0;                      // as in `Placement`
  std::vector<Id> filaments;            // of each triangle; may be short
  std::string paint;                    // of all the triangles in turn
  std::vector<std::size_t> paint_ends;  // may be short
  double pieces = 0;                    // its triangles, once painting has split them
};

struct Texture {
  bool is_clear_at(glm::vec2 uv) const {
    return (is_untiled.x && (uv.x < 0 || uv.x > 1)) || (is_untiled.y && (uv.y < 0 || uv.y > 1));
  }

  ImportedTexture image;
  glm::bvec2 is_untiled{false};  // Beyond such an edge it is clear, and the layer below shows.
};

/// A resource that triangles index. It has one of these lists.
struct PropertyGroup {
  std::vector<glm::vec4> colors;  // linear
  bool is_material = false;       // or else they are the colours of corners
  std::vector<std::string> names;

  std::vector<glm::vec2> uvs;
  Id texture = kNoId;

  std::vector<std::vector<Id>> layered;  // an index into each of `layers`
  std::vector<Id> layers;
  std::vector<bool> multiplies;  // for each layer after the first; may be short
};

/// One file of XML in the package, with the resources that it defines.
struct Part {
  std::map<Id, Object> objects;
  std::map<Id, PropertyGroup> groups;
  std::map<Id, Texture> textures;
  std::vector<Placement> build;
};

/// Adds the part's triangles to `triangles`, and throws `Error` once those pass the limit.
Part read_part(ByteSource source, Loading& loading, double& triangles);

/// Throws `Error` unless the attribute is a whole number, or is absent and there is a fallback.
Id id_of(XmlAttributes attributes, std::string_view name, std::optional<Id> fallback = {});

}  // namespace sheer::models::three_mf
