#pragma once

#include <map>
#include "realtime/inspect/painter.h"

namespace sheer::inspect {

/// Parts the errors of one view, with pictures that each lack one cause.
class ViewErrors {
 public:
  ViewErrors(Painter& painter, const RenderOptions& options);

  TechniqueResult::Causes causes(const Image& picture, const RenderOptions& options);

 private:
  const Image& in_depth_order(const RenderOptions& options, bool grey_glass);

  Painter& painter_;
  Image right_, right_with_grey_glass_;
  std::array<Image, 2> alpha_shows_;
  std::map<std::pair<AntiAliasing, bool>, Image> in_depth_order_;
};

/// The options, with the camera turned about the up axis through its target.
RenderOptions turned(RenderOptions options, const CameraPose& pose, double degrees);

/// For each of `techniques`, which differ only in technique and anti-aliasing.
std::vector<double> measure_popping(Painter& painter, const CameraPose& pose, std::vector<RenderOptions> techniques,
                                    Size size);

}  // namespace sheer::inspect
