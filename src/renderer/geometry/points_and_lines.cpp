#include "renderer/geometry/view.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>
#include <map>

#include "renderer/geometry/deform.h"

namespace sheer::geometry {
namespace {

constexpr double kLineWidthShare = 1.5 / 1024;  // of the image's shorter side
constexpr double kLeastLinePixels = 1;
constexpr double kPointWidthInLines = 2;
/// Quads come this many widths nearer, so that one that lies on a sloping surface is not half buried in it.
constexpr double kLiftInWidths = 1.5;

/// glTF: with no normals, points and lines are unlit, in the sum of their base and emissive colours. Those of a
/// classic material are lit as they face the camera.
std::shared_ptr<const scene::Material> ribbon_material(const scene::Material& source, bool has_normals) {
  auto material = std::make_shared<scene::Material>(source);
  material->double_sided = true;
  if (has_normals || source.is_classic || source.shading == scene::Shading::unlit) return material;
  material->shading = scene::Shading::unlit;
  material->transmission = 0;
  const glm::vec3 base = source.base_color;
  if (base == glm::vec3(0) && source.alpha_mode == AlphaMode::opaque)
    material->base_color_texture = source.emissive_texture;
  material->base_color = {glm::min(base + source.emissive, 1.0F), source.base_color.a};
  return material;
}

/// Builds the quads of one instance, in view space.
class ScreenQuads {
 public:
  ScreenQuads(const scene::Geometry& source, const glm::dmat4& world_from_object, const View& view,
              std::optional<float> line_width)
      : camera_(view.camera),
        source_(source),
        view_from_object_(view.camera.view_from_world * world_from_object),
        normal_matrix_(normal_matrix(glm::dmat3(view_from_object_))) {
    const double pixels =
        line_pixels(view, line_width) * (source_.topology == scene::Topology::points ? kPointWidthInLines : 1);
    half_width_ = pixels * camera_.half_height / view.height;
  }

  scene::Geometry build() && {
    const std::size_t step = source_.topology == scene::Topology::lines ? 2 : 1;
    const std::vector<std::uint32_t>& indices = source_.indices;
    out_.positions.reserve(indices.size() / step * 4);
    out_.indices.reserve(indices.size() / step * 6);
    for (std::size_t i = 0; i + step <= indices.size(); i += step) add_segment(indices[i], indices[i + step - 1]);
    return std::move(out_);
  }

 private:
  /// How much of the scene a unit of the image plane spans at `point`.
  double spread(glm::dvec3 point) const { return camera_.orthographic ? 1 : -point.z; }

  /// A point is a segment with no length: its square caps are all there is of it.
  void add_segment(std::uint32_t from, std::uint32_t to) {
    const glm::dvec3 a = view_from_object_ * glm::dvec4(source_.positions[from], 1);
    const glm::dvec3 b = view_from_object_ * glm::dvec4(source_.positions[to], 1);
    const double near_z = -camera_.near;
    if (!std::isfinite(glm::distance(a, b)) || (a.z >= near_z && b.z >= near_z)) return;
    const auto cut = [&] { return (near_z - a.z) / (b.z - a.z); };
    const std::array<double, 2> shares{a.z > near_z ? cut() : 0, b.z > near_z ? cut() : 1};
    const std::array<glm::dvec3, 2> ends{glm::mix(a, b, shares[0]), glm::mix(a, b, shares[1])};

    const glm::dvec2 run = glm::dvec2(ends[1]) / spread(ends[1]) - glm::dvec2(ends[0]) / spread(ends[0]);
    const glm::dvec2 along = glm::length(run) > 0 ? glm::normalize(run) : glm::dvec2(1, 0);
    const glm::dvec2 left(-along.y, along.x);
    const auto first = static_cast<std::uint32_t>(out_.positions.size());
    for (int end = 0; end < 2; ++end) {
      const glm::dvec3 centre = lifted(ends[end]);
      for (const glm::dvec2 side : {-left, left}) {
        const glm::dvec2 offset = (side + (end == 0 ? -along : along)) * half_width_ * spread(centre);
        out_.positions.emplace_back(centre + glm::dvec3(offset, 0));
        add_attributes(from, to, static_cast<float>(shares[end]));
      }
    }
    for (const std::uint32_t corner : {0, 2, 3, 0, 3, 1}) out_.indices.push_back(first + corner);
  }

  /// Moves a point towards the camera along its ray, but never through the near plane.
  glm::dvec3 lifted(glm::dvec3 point) const {
    const double lift = std::min(kLiftInWidths * 2 * half_width_ * spread(point), (-camera_.near - point.z) / 2);
    return camera_.orthographic ? point + glm::dvec3(0, 0, lift) : point * (1 + lift / point.z);
  }

  void add_attributes(std::uint32_t from, std::uint32_t to, float share) {
    const auto between = [&](const auto& values) { return glm::mix(values[from], values[to], share); };
    if (!source_.normals.empty())
      out_.normals.push_back(scene::unit_or_zero(normal_matrix_ * glm::dvec3(between(source_.normals))));
    if (!source_.colors.empty()) out_.colors.push_back(between(source_.colors));
    out_.uvs.resize(source_.uvs.size());
    for (std::size_t set = 0; set < source_.uvs.size(); ++set) {
      if (!source_.uvs[set].empty()) out_.uvs[set].push_back(between(source_.uvs[set]));
    }
  }

  const scene::Camera& camera_;
  const scene::Geometry& source_;
  glm::dmat4 view_from_object_;
  glm::dmat3 normal_matrix_;
  double half_width_ = 0;  // on the image plane
  scene::Geometry out_;
};

}  // namespace

double line_pixels(const View& view, std::optional<float> wanted) {
  return wanted.value_or(std::max(kLeastLinePixels, kLineWidthShare * std::min(view.width, view.height)));
}

scene::Geometry quads_of(const scene::Geometry& source, const glm::dmat4& world_from_object, const View& view,
                         std::optional<float> line_width) {
  return ScreenQuads(source, world_from_object, view, line_width).build();
}

void expand_points_and_lines(View& view) {
  const glm::dmat4 world_from_view = glm::inverse(view.camera.view_from_world);
  std::map<std::pair<std::shared_ptr<const scene::Material>, bool>, std::shared_ptr<const scene::Material>> materials;
  for (scene::Instance& instance : view.instances) {
    if (instance.geometry->topology == scene::Topology::triangles) continue;
    const bool has_normals = !instance.geometry->normals.empty();
    std::shared_ptr<const scene::Material>& material = materials[{instance.material, has_normals}];
    if (!material) material = ribbon_material(*instance.material, has_normals);
    const bool has_size = view.point_size && instance.geometry->topology == scene::Topology::points;
    instance.geometry = std::make_shared<scene::Geometry>(
        quads_of(*instance.geometry, instance.world_from_object, view,
                 has_size ? std::optional<float>(*view.point_size / kPointWidthInLines) : std::nullopt));
    instance.material = material;
    instance.faces_camera = true;
    instance.world_from_object = world_from_view;
  }
}

}  // namespace sheer::geometry
