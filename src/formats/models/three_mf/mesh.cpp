#include "formats/models/three_mf/mesh.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "formats/models/common/vertices.h"
#include "formats/models/three_mf/atlas.h"

namespace sheer::models::three_mf {
namespace {

std::array<float, 4> as_array(glm::vec4 color) { return std::bit_cast<std::array<float, 4>>(color); }

double diagonal_of(const std::vector<glm::dvec3>& vertices) {
  glm::dvec3 lower(HUGE_VAL), upper(-HUGE_VAL);
  for (const glm::dvec3& vertex : vertices) lower = glm::min(lower, vertex), upper = glm::max(upper, vertex);
  return glm::distance(lower, upper);
}

/// Calls `take` for each of the triangles that come of cutting each side into `cuts` parts.
void for_each_even_piece(int cuts, const std::function<void(const Piece&)>& take) {
  const auto at = [&](int i, int j) { return glm::vec3(cuts - i - j, i, j) / static_cast<float>(cuts); };
  for (int i = 0; i < cuts; ++i) {
    for (int j = 0; i + j < cuts; ++j) {
      take({at(i, j), at(i + 1, j), at(i, j + 1)});
      if (i + j + 1 < cuts) take({at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)});
    }
  }
}

}  // namespace

/// The mesh that is being built, and the triangle that is being added to it.
struct MeshBuilder::Draft {
  const Object& object;
  glm::dvec3 origin;
  double diagonal;
  ImportedMesh mesh;
  std::map<Look, std::size_t> parts{};
  CornerTable table{};

  std::array<Id, 3> corners{};
  Layers layers{};
};

MeshBuilder::MeshBuilder(Imported& out, const std::vector<glm::vec4>& filament_colors, double spare_triangles)
    : out_(out), spare_triangles_(spare_triangles) {
  for (const glm::vec4& color : filament_colors)
    filaments_.push_back({as_array(color), fmt::format("filament {}", filaments_.size() + 1)});
}

MeshBuilder::Look MeshBuilder::look_of(const Layers& layers) {
  if (layers.empty()) return {as_array(ImportedMaterial().factors.color)};
  const Layer& top = layers.back();
  const std::span<const Layer> below = std::span(layers).first(layers.size() - 1);
  const std::string name(layers[0].material_name);
  if (std::ranges::none_of(layers, [](const Layer& layer) { return layer.texture != nullptr; })) {
    if (top.is_material) return {as_array(blend_layers(layers, {1, 0, 0})), name};
    return {.name = name, .has_corner_colors = true};
  }
  if (below.empty()) return {.texture = top.texture};

  // One texture over one colour keeps its own texels and coordinates.
  const auto is_clear = [&](glm::vec2 uv) { return top.texture->is_clear_at(uv); };
  if (top.texture != nullptr && !top.multiplies && std::ranges::all_of(below, &Layer::is_uniform) &&
      std::ranges::none_of(top.uvs, is_clear)) {
    return {as_array(blend_layers(below, {1, 0, 0})), name, top.texture, ImportedMaterial::MapRole::lies_over};
  }
  return {.role = ImportedMaterial::MapRole::replaces, .is_baked = true};
}

std::size_t MeshBuilder::part_for(const Look& look, Draft& draft) {
  const auto [part, is_new_part] = draft.parts.try_emplace(look, draft.mesh.parts.size());
  if (!is_new_part) return part->second;
  const auto [known, is_new] = materials_.try_emplace(look, out_.materials.size());
  draft.mesh.parts.emplace_back().material = known->second;
  if (!is_new) return part->second;
  ImportedMaterial& material = out_.materials.emplace_back();
  material.name = look.name;
  material.factors.color = std::bit_cast<glm::vec4>(look.color);
  material.factors.roughness = roughness_of_phong(0, {});
  material.factors.map_role = look.role;
  if (look.texture != nullptr) material.textures[ImportedMaterial::kColor] = look.texture->image;
  if (look.is_baked) material.textures[ImportedMaterial::kColor] = {"layers", "", {.embedded = 0}};
  return part->second;
}

/// The renderer interpolates colours in linear light, and 3MF in sRGB. The two differ by under two levels of 255 across
/// a sixteenth of the range, so a triangle is cut until it spans no more, or until its pieces are too small to be seen.
int MeshBuilder::cuts_for_gradient(const Draft& draft) const {
  constexpr double kCutsForFullRange = 16, kPiecesAcrossObject = 128;
  double length = 0, change = 0;
  for (int k = 0; k < 3; ++k) {
    const std::vector<glm::dvec3>& vertices = draft.object.vertices;
    length = std::max(length, glm::distance(vertices[draft.corners[k]], vertices[draft.corners[(k + 1) % 3]]));
  }
  const double visible_cuts = kPiecesAcrossObject * length / draft.diagonal;
  if (!(visible_cuts >= 2)) return 1;
  for (const Layer& layer : draft.layers) {
    for (int k = 0; k < 3 && !layer.is_uniform(); ++k) {
      const glm::vec4 step = glm::abs(to_srgb(layer.colors[k]) - to_srgb(layer.colors[(k + 1) % 3]));
      change = std::max<double>({change, step.r, step.g, step.b, step.a});
    }
  }
  const double affordable = std::sqrt(1 + std::max(spare_triangles_, 0.0));
  return std::max(static_cast<int>(std::min({std::ceil(kCutsForFullRange * change), visible_cuts, affordable})), 1);
}

void MeshBuilder::add_piece(const Look& look, const Piece& piece, Draft& draft) {
  scene::Geometry& geometry = draft.mesh.parts[part_for(look, draft)].geometry;
  for (const glm::vec3& weights : piece) {
    glm::dvec3 position(0);
    for (int k = 0; k < 3; ++k)
      position += (draft.object.vertices[draft.corners[k]] - draft.origin) * double{weights[k]};
    geometry.indices.push_back(geometry.positions.size());
    geometry.positions.emplace_back(position);
    if (look.has_corner_colors) geometry.colors.push_back(blend_layers(draft.layers, weights));
  }
}

void MeshBuilder::add_triangle(const Look& look, const TriangleProperties& properties, Draft& draft) {
  const std::size_t part = part_for(look, draft);
  scene::Geometry& geometry = draft.mesh.parts[part].geometry;
  if (look.is_baked) {
    baked_.push_back(draft.layers);
    baked_places_.emplace_back(out_.meshes.size(), part);
    return add_piece(look, kWholeTriangle, draft);
  }
  if (const int cuts = look.has_corner_colors ? cuts_for_gradient(draft) : 1; cuts > 1) {
    spare_triangles_ -= cuts * cuts - 1;
    return for_each_even_piece(cuts, [&](const Piece& piece) { add_piece(look, piece, draft); });
  }
  for (int k = 0; k < 3; ++k) {
    const Id source = draft.corners[k], next = geometry.positions.size();
    geometry.indices.push_back(
        draft.table.vertex(source, part, std::uint64_t{properties.group} << 32 | properties.indices[k], next));
    if (geometry.indices.back() != next) continue;
    geometry.positions.emplace_back(draft.object.vertices[source] - draft.origin);
    if (look.has_corner_colors) geometry.colors.push_back(blend_layers(draft.layers, kWholeTriangle[k]));
    if (look.texture != nullptr) geometry.uvs[0].push_back(draft.layers.back().uvs[k]);
  }
}

void MeshBuilder::add(const Part& part, const Object& object, Id filament, glm::dvec3 origin) {
  Draft draft{object, origin, diagonal_of(object.vertices), {object.name, {}, {}}};
  // Slicers take the first filament for none, and for one that the printer does not have.
  const auto filament_look = [&](Id number) -> const Look& {
    return filaments_[number - 1 < filaments_.size() ? number - 1 : 0];
  };
  for (std::size_t t = 0; t < object.triangles.size(); ++t) {
    draft.corners = object.triangles[t];
    if (draft.corners[0] == kNoId) continue;
    const TriangleProperties& properties = t < object.properties.size() ? object.properties[t] : object.fallback;
    find_layers(part, properties, draft.layers);
    const std::string_view paint = object.paint_of(t);
    if (filaments_.empty() || (paint.empty() && !draft.layers.empty())) {
      add_triangle(look_of(draft.layers), properties, draft);
      continue;
    }
    const Id unpainted = t < object.filaments.size() && object.filaments[t] != 0 ? object.filaments[t] : filament;
    if (paint.empty()) add_triangle(filament_look(unpainted), {}, draft);
    for_each_painted_piece(paint, [&](const Piece& piece, Id painted) {
      const Look& look = filament_look(painted != 0 ? painted : unpainted);
      piece == kWholeTriangle ? add_triangle(look, {}, draft) : add_piece(look, piece, draft);
    });
  }
  out_.meshes.push_back(std::move(draft.mesh));
}

void MeshBuilder::finish(Loading& loading) {
  if (baked_.empty()) return;
  Atlas atlas = bake_atlas(baked_, loading);
  out_.images.push_back(std::move(atlas.png));
  for (std::size_t i = 0; i < baked_.size(); ++i) {
    scene::Geometry& geometry = out_.meshes[baked_places_[i].first].parts[baked_places_[i].second].geometry;
    geometry.uvs[0].insert(geometry.uvs[0].end(), atlas.uvs[i].begin(), atlas.uvs[i].end());
  }
}

}  // namespace sheer::models::three_mf
