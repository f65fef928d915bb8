#pragma once

#include <glm/glm.hpp>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "formats/assimp_helper/fbx/records.h"

namespace sheer::assimp_helper::fbx {

/// An object's named values, with the file's defaults for its type behind them. Letter case does not count in a name,
/// since 3ds Max's versions differ in it.
class Properties {
 public:
  Properties() = default;
  explicit Properties(const Record& owner, const Properties* defaults = nullptr);

  /// Whether the object itself states it.
  bool states(std::string_view name) const;
  /// One number is repeated for all three.
  glm::dvec3 vector(std::string_view name, glm::dvec3 fallback = glm::dvec3(0)) const;
  double number(std::string_view name, double fallback = 0) const { return vector(name, glm::dvec3(fallback)).x; }
  /// The number of an enumeration's member.
  int choice(std::string_view name, int fallback = 0) const;
  std::string_view text(std::string_view name) const;

 private:
  const Record* find(std::string_view name) const;

  std::map<std::string, const Record*> records_;
  const Properties* defaults_ = nullptr;
};

/// A node, a mesh, a material, a curve or the like. Objects are connected to each other, or to each other's properties.
struct Object {
  struct Connection {
    const Object* object;
    std::string property;  // in lower case; empty if it leads to the object as a whole
  };

  /// The objects of that type, and of that subtype if one is given, that are connected to this one, in order.
  std::vector<const Object*> sources_of(std::string_view wanted_type, std::string_view wanted_subtype = {}) const;
  /// The first of that type that is connected to that property, or null.
  const Object* source_at(std::string_view property, std::string_view wanted_type) const;

  const Record* record = nullptr;
  std::string_view type, subtype;  // such as "Model" and "LimbNode"
  std::string name;
  Properties properties;
  std::vector<Connection> sources, destinations;
};

class Document {
 public:
  /// `root` must outlive it.
  explicit Document(const Record& root);
  Document(const Document&) = delete;
  Document& operator=(const Document&) = delete;

  /// The parent of the topmost nodes.
  const Object& scene() const { return by_id_.at(0); }

  std::vector<const Object*> objects;  // in the file's order
  Properties settings;
  std::string_view creator;

 private:
  std::map<std::string_view, Properties> defaults_;
  std::unordered_map<std::int64_t, Object> by_id_;
};

}  // namespace sheer::assimp_helper::fbx
