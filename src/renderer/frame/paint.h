#pragma once

#include <optional>

#include "renderer/frame/surface_maps.h"
#include "renderer/shade/shader.h"
#include "renderer/visibility/a_buffer.h"

namespace sheer::frame {

/// What else reads the surface buffers from which a view's colours are made.
struct OtherReaders {
  film::Film film{};  // gets the points that show
  const SurfaceMaps* maps = nullptr;
};

/// Draws one view into every pixel of `out`, which has its size. It goes over `background`, in the view's space, or
/// with none over what `out` holds.
void paint(visibility::ABuffer& a_buffer, const geometry::View& view, shade::Shader& shader, Cache& cache,
           std::optional<PremulRgba> background, Image& out, Stopwatch& stopwatch, const OtherReaders& others = {});

}  // namespace sheer::frame
