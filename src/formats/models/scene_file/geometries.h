#pragma once

#include <map>
#include <memory>
#include <tuple>

#include "formats/models/scene_file/fields.h"
#include "renderer/scene/geometry.h"

namespace sheer::models::scene_file {

/// Makes each shape once, however many objects have it.
class Shapes {
 public:
  enum class Kind { quad, disc, box, sphere, cylinder, torus, knot };

  /// From the keys `shape`, `segments` and `thickness`.
  std::shared_ptr<const scene::Geometry> read(const Value& object);
  std::shared_ptr<const scene::Geometry> quad() { return get(Kind::quad, 0, 0); }

 private:
  std::shared_ptr<const scene::Geometry> get(Kind kind, int segments, float thickness);

  std::map<std::tuple<Kind, int, float>, std::shared_ptr<const scene::Geometry>> made_;
};

/// The value of the key `mesh`.
std::shared_ptr<const scene::Geometry> read_mesh(const Value& value, ColorSpace space);

}  // namespace sheer::models::scene_file
