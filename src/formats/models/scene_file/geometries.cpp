#include "formats/models/scene_file/geometries.h"

#include <algorithm>

#include "renderer/scene/shapes.h"
#include "renderer/scene/vertices.h"

namespace sheer::models::scene_file {
namespace {

using Kind = Shapes::Kind;

constexpr Word<Kind> kShapes[] = {
    {"quad", Kind::quad},         {"disc", Kind::disc},   {"box", Kind::box},   {"sphere", Kind::sphere},
    {"cylinder", Kind::cylinder}, {"torus", Kind::torus}, {"knot", Kind::knot}, {"cube", Kind::box},
};
constexpr int kDefaultSegments = 48, kMostSegments = 512;
constexpr float kTorusThickness = 0.25F, kKnotThickness = 0.16F;

scene::Geometry make(Kind kind, int segments, float thickness) {
  switch (kind) {
    case Kind::disc:
      return scene::make_disc(segments);
    case Kind::box:
      return scene::make_box();
    case Kind::sphere:
      return scene::make_sphere(segments);
    case Kind::cylinder:
      return scene::make_cylinder(segments);
    case Kind::torus:
      return scene::make_torus(segments, thickness);
    case Kind::knot:
      return scene::make_knot(segments, thickness);
    case Kind::quad:
      break;
  }
  return scene::make_quad();
}

/// A list of lists of `N` numbers.
template <std::size_t N>
std::vector<std::array<float, N>> read_points(const Value& mesh, std::string_view key) {
  std::vector<std::array<float, N>> points;
  for (const Value& item : read_list(mesh, key)) {
    std::ranges::copy(item.numbers<N>(), points.emplace_back().begin());
  }
  return points;
}

/// One list of numbers, or a list of three for each triangle.
std::vector<std::uint32_t> read_indices(const Value& mesh) {
  std::vector<std::uint32_t> indices;
  for (const Value& item : read_list(mesh, "indices")) {
    if (!item.is_array()) {
      indices.push_back(item.integer(0));
      continue;
    }
    item.numbers<3>();
    for (const Value& corner : item.items()) indices.push_back(corner.integer(0));
  }
  return indices;
}

}  // namespace

std::shared_ptr<const scene::Geometry> Shapes::get(Kind kind, int segments, float thickness) {
  std::shared_ptr<const scene::Geometry>& shape = made_[{kind, segments, thickness}];
  if (!shape) shape = std::make_shared<scene::Geometry>(make(kind, segments, thickness));
  return shape;
}

std::shared_ptr<const scene::Geometry> Shapes::read(const Value& object) {
  const Kind kind = object.at("shape").word("shape", kShapes);
  if (kind != Kind::torus && kind != Kind::knot) refuse_keys(object, {"thickness"}, "is only for a torus or a knot");
  if (kind == Kind::quad || kind == Kind::box) {
    refuse_keys(object, {"segments"}, "is only for round shapes");
    return get(kind, 0, 0);
  }
  const auto segments = object.find("segments");
  float thickness = kind == Kind::knot ? kKnotThickness : kTorusThickness;
  read_field(object, "thickness", thickness, 0, 0.5);
  return get(kind, segments ? segments->integer(3, kMostSegments) : kDefaultSegments, thickness);
}

std::shared_ptr<const scene::Geometry> read_mesh(const Value& value, ColorSpace space) {
  value.allow_keys({"positions", "indices", "normals", "uvs", "colors"});
  value.at("positions");
  Mesh mesh;
  mesh.positions = read_points<3>(value, "positions");
  mesh.indices = read_indices(value);
  mesh.normals = read_points<3>(value, "normals");
  mesh.uvs = read_points<2>(value, "uvs");
  for (const Value& color : read_list(value, "colors")) mesh.colors.push_back(read_linear_color(color, space));
  return value.here([&] { return std::make_shared<scene::Geometry>(scene::geometry_of(mesh)); });
}

}  // namespace sheer::models::scene_file
