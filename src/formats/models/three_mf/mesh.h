#pragma once

#include <array>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "formats/models/three_mf/layers.h"
#include "formats/models/three_mf/paint.h"

namespace sheer::models::three_mf {

/// Turns the objects of one package into the meshes of `out`, and their properties and filaments into materials.
class MeshBuilder {
 public:
  /// `spare_triangles` bounds how many it may add for the sake of gradients.
  MeshBuilder(Imported& out, const std::vector<glm::vec4>& filament_colors, double spare_triangles);

  /// Adds a mesh whose vertices are counted from `origin`, and whose triangles have that filament unless they have
  /// their own. A triangle whose indices are all `kNoId` is left out. Throws `Error`.
  void add(const Part& part, const Object& object, Id filament, glm::dvec3 origin);

  /// Once all are added, makes the texture for the triangles that need one made. Throws `Error`.
  void finish(Loading& loading);

 private:
  /// What makes a material.
  struct Look {
    std::array<float, 4> color{1, 1, 1, 1};
    std::string name{};
    const Texture* texture = nullptr;
    ImportedMaterial::MapRole role = ImportedMaterial::MapRole::covers;
    bool has_corner_colors = false, is_baked = false;

    auto operator<=>(const Look&) const = default;  // NOLINT(modernize-use-nullptr): not a pointer
  };
  struct Draft;

  static Look look_of(const Layers& layers);
  std::size_t part_for(const Look& look, Draft& draft);
  int cuts_for_gradient(const Draft& draft) const;
  void add_triangle(const Look& look, const TriangleProperties& properties, Draft& draft);
  void add_piece(const Look& look, const Piece& piece, Draft& draft);

  Imported& out_;
  std::vector<Look> filaments_;
  double spare_triangles_;
  std::map<Look, std::size_t> materials_;
  std::vector<Layers> baked_;
  std::vector<std::pair<std::size_t, std::size_t>> baked_places_;  // the mesh and the part of each
};

}  // namespace sheer::models::three_mf
