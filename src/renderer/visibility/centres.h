#pragma once

#include <glm/vec2.hpp>
#include <span>
#include <vector>

#include "base/stack.h"
#include "renderer/raster/binner.h"
#include "renderer/visibility/surface_buffer.h"

namespace sheer::visibility {

/// A surface on the ray through a pixel's centre.
struct CentreHit {
  std::uint32_t instance, triangle;  // in the view, and in its geometry
  glm::vec2 barycentrics;            // the weights of the triangle's vertices 1 and 2
  float inverse_depth;
  std::uint32_t number;  // in `SurfaceBuffer::triangles`
};

/// Says which of the surfaces on a ray stands for its pixel. It is asked on several threads at once.
class CentreRule {
 public:
  virtual ~CentreRule() = default;
  /// Whether the instance stops all light everywhere.
  virtual bool is_solid(std::uint32_t instance) const = 0;
  /// Of hits that are not solid, from front to back, the one to keep; null for the solid one behind them.
  virtual const CentreHit* choose(std::span<const CentreHit> hits) const = 0;
};

struct BinnedTriangle;
struct Tile;

/// Fills `SurfaceBuffer::centre_triangles`. Visibility has found the solid surface at the centre of most pixels
/// already, so rays are cast only at the others, and at surfaces that are not solid.
class CentreSampler {
 public:
  void begin(SurfaceBuffer& buffer);

  /// Takes what one pass of visibility has found. Without it, a ray is cast at every pixel.
  void take_pass(Tile& tile, const CentreRule& rule);

  /// `entries` are all the triangles of the tile. `binned` saves time if it has the same, and may be empty.
  void finish(const raster::Binner& binner, std::span<const raster::BinEntry> entries,
              std::span<const BinnedTriangle> binned, const CentreRule& rule, SurfaceBuffer& buffer);

 private:
  void add(const raster::Binner& binner, raster::BinEntry entry, const Mask& pixels, bool is_solid,
           SurfaceBuffer& buffer);
  std::span<const raster::BinEntry> near_open_pixels(std::span<const BinnedTriangle> triangles);
  void choose(const CentreRule& rule, SurfaceBuffer& buffer);

  Mask open_;                                 // the pixels whose solid surface is not known yet
  PerPixel<float> depths_;                    // inverse, of the nearest solid surface; 0 if there is none
  PerPixel<std::vector<CentreHit>> passing_;  // the hits that are not solid
  bool has_passing_ = false;
  Stack<raster::BinEntry> candidates_;
};

}  // namespace sheer::visibility
