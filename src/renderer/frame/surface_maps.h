// The maps that describe one surface in each pixel: depth, position, normal, object, material and flow.
#pragma once

#include <span>
#include <vector>

#include "base/cache.h"
#include "renderer/frame/flow.h"
#include "renderer/frame/frame.h"
#include "renderer/shade/shader.h"
#include "renderer/trace/surface.h"
#include "renderer/visibility/a_buffer.h"
#include "sheer/maps.h"

namespace sheer::frame {

/// The maps that are wanted of a frame's main view.
struct MapRequest {
  bool wants(Map kind) const { return std::ranges::count(options.maps, kind) > 0; }

  const MapOptions& options;
  std::vector<DataMap>& maps;     // one for each of the options'; those of one surface have their size
  const Flow* flow = nullptr;     // set if that map is wanted
  bool has_surface_maps = false;  // whether those are drawn
};

/// Reads those maps from the surface buffers of one view.
class SurfaceMaps final : public visibility::CentreRule {
 public:
  /// `view` may have only some of the instances of the frame's main view. All arguments must outlive this.
  SurfaceMaps(const Frame& frame, const geometry::View& view, const shade::Shader& shader, const MapRequest& request,
              Cache& cache);

  bool is_solid(std::uint32_t instance) const override { return surfaces_[instance].stops_all_light(); }
  const visibility::CentreHit* choose(std::span<const visibility::CentreHit> hits) const override;

  /// Writes the buffer's pixels of each map. It is called on several threads at once, after any shading.
  void read(const visibility::SurfaceBuffer& buffer, const raster::Projection& projection) const;

 private:
  void find_normals(const visibility::SurfaceBuffer& buffer, visibility::PerPixel<glm::vec3>& normals) const;

  const geometry::View& view_;
  const shade::Shader& shader_;
  const MapRequest& request_;
  float scale_;  // into the normalised space, where the camera is at `eye_`
  glm::vec3 eye_{0};
  glm::mat3 turn_{1}, turn_normal_{1};
  std::vector<trace::Surface> surfaces_;
  std::vector<Flow::Motion> motions_;
};

/// Draws those maps by themselves, with no colour.
void draw_surface_maps(visibility::ABuffer& a_buffer, const Frame& frame, const MapRequest& request, Cache& cache);

}  // namespace sheer::frame
