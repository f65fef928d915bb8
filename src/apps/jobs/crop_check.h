#pragma once

#include <array>
#include <optional>

#include "sheer/render.h"

namespace sheer::jobs {

/// Finds out whether a fixed scale, `CameraOptions::pixels_per_unit`, crops the model.
class CropCheck {
 public:
  /// If frames of `size` are too small for all the poses and turns that the options fit, the least that is not.
  std::optional<Size> size_that_fits(const Scene& scene, const RenderOptions& options, Size size);

 private:
  std::array<Renderer, 2> fitters_;  // for the width and the height; each keeps its fit from frame to frame
};

}  // namespace sheer::jobs
