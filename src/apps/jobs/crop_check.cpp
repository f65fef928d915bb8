#include "apps/jobs/crop_check.h"

#include <algorithm>
#include <cmath>

namespace sheer::jobs {

std::optional<Size> CropCheck::size_that_fits(const Scene& scene, const RenderOptions& options, Size size) {
  const CameraOptions& camera = options.camera;
  if (!camera.pixels_per_unit || camera.pinhole || camera.position) return {};
  RenderOptions tight = options;
  tight.camera.pixels_per_unit.reset();
  tight.camera.orthographic = true, tight.camera.zoom = 1, tight.camera.margin = 0, tight.camera.align = Align::center;
  tight.ground.reset();
  tight.limits.pixels = Limits().pixels;

  // A picture that is one pixel across, and very long, is fitted by that side alone. So its scale tells the extent.
  const double scale = *camera.pixels_per_unit * camera.zoom;
  const auto pixels_across = [&](Renderer& fitter, Size strip, bool is_aligned) {
    tight.size = strip;
    const double pixels = scale / fitter.camera(scene, tight).fx;
    constexpr double kUnseen = 0.01;
    return static_cast<int>(
        std::min(std::ceil(pixels / (is_aligned ? 1 - camera.margin.value_or(0.04F) : 1) - kUnseen), 1e9));
  };
  constexpr int kLong = 256;
  const Size needed{
      pixels_across(fitters_[0], {1, kLong}, camera.align == Align::left || camera.align == Align::right),
      pixels_across(fitters_[1], {kLong, 1}, camera.align == Align::top || camera.align == Align::bottom)};
  if (needed.width <= size.width && needed.height <= size.height) return {};
  return Size{std::max(needed.width, size.width), std::max(needed.height, size.height)};
}

}  // namespace sheer::jobs
