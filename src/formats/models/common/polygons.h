#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "formats/models/common/imported.h"

namespace sheer::models {

/// Cuts polygons into triangles by clipping ears, after joining each hole to the outline (Eberly, "Triangulation by
/// Ear Clipping", 2002).
class Triangulator {
 public:
  /// Three indices into `points` for each triangle, wound as the outline is. The outline comes first, and each hole
  /// begins at one of `hole_starts`. Throws `Error` once a file's concave polygons have cost some seconds.
  const std::vector<std::uint32_t>& run(std::span<const glm::dvec3> points,
                                        std::span<const std::uint32_t> hole_starts = {});

  /// Adds the polygon of those vertices of `part` to its triangles.
  void add_face(std::span<const std::uint32_t> vertices, ImportedPart& part);

 private:
  double turn(std::uint32_t a, std::uint32_t b, std::uint32_t c) const;
  void spend(std::size_t steps);
  void join_hole(std::vector<std::uint32_t> hole);
  void clip_ears();

  std::vector<glm::dvec3> corners_;
  std::vector<glm::dvec2> flat_;  // in which the outline runs counter-clockwise
  std::vector<std::uint32_t> ring_, triangles_;
  std::uint64_t steps_ = 0;
};

/// SketchUp and others store the back of a face as a second face, with its own material. Those faces are moved to
/// parts that show only their front. The meshes are in one space.
void separate_back_to_back_faces(std::span<ImportedMesh* const> meshes);

}  // namespace sheer::models
