#include "renderer/frame/warnings.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "base/fail.h"
#include "renderer/geometry/bounds.h"
#include "renderer/raster/projection.h"

namespace sheer::frame {
namespace {

bool is_blank(const Frame& frame, const Image& picture) {
  const std::span<const PremulRgba> pixels = picture.pixels();
  const PremulRgba &first = pixels[0], &background = frame.background;
  constexpr float kRounding = 1.0F / 128;  // of an 8-bit target
  if (std::max({std::abs(first.r - background.r), std::abs(first.g - background.g), std::abs(first.b - background.b),
                std::abs(first.a - background.a)}) > (frame.format == TargetFormat::float32 ? 0 : kRounding))
    return false;
  // A sparse look first, which nearly always finds something.
  for (const std::size_t step : {997, 1}) {
    for (std::size_t i = 0; i < pixels.size(); i += step) {
      if (pixels[i] != first) return false;
    }
  }
  return true;
}

bool may_be_in_view(const raster::Projection& projection, const scene::Instance& instance) {
  const geometry::Box box = geometry::bounds_of(*instance.geometry);
  std::uint32_t beyond = raster::kOutOfView;
  for (int i = 0; i < 8; ++i) {
    const glm::vec3 corner = box.corner(i);
    raster::ScreenVertex vertex{};
    projection.project(projection.transform(instance), &corner, 1, &vertex);
    beyond &= vertex.beyond;
  }
  return beyond == 0;
}

}  // namespace

std::vector<std::string> ignored_options(const RenderOptions& options, const Frame& frame) {
  std::vector<std::string> lines;
  const CameraOptions& camera = options.camera;
  if (camera.position && camera.azimuth_degrees && !camera.fit_all_azimuths)
    lines.emplace_back("`azimuth` is ignored, since `position` places the camera");
  if (camera.position && camera.elevation_degrees)
    lines.emplace_back("`elevation` is ignored, since `position` places the camera");
  if (!options.animation.empty() && !options.time_seconds)
    lines.emplace_back("`animation` is ignored without `time` or `animate`: this is the rest pose");
  const bool sets_lens = camera.fov_degrees || camera.zoom != 1 || camera.pixels_per_unit;
  if (camera.pinhole && (camera.position || camera.target || camera.azimuth_degrees || camera.elevation_degrees ||
                         camera.margin || (sets_lens && camera.pinhole->fx != 0)))
    lines.emplace_back("the settings that place or fit a camera are ignored, since it is given by its pose");
  if (!frame.views[frame.main_view].view.clouds.empty() && (frame.tracing || frame.ground))
    lines.emplace_back("splats and point clouds cast no shadow, and rays do not meet them");
  if (options.color && !frame.is_recolored)
    lines.emplace_back("`color` is ignored, since every surface has a material or colours of its own");
  using enum Technique;
  if (options.light == LightMode::shadowed && frame.technique != exact)
    lines.emplace_back("`light=shadowed` is ignored, since only the technique exact has shadows");
  if (options.layers && frame.technique != peel && frame.technique != linked_list && frame.technique != mlab)
    lines.emplace_back("`layers` is ignored, since it is for peel, linked-list and mlab");
  if (options.taa_frames && frame.technique != hashed && frame.technique != dither)
    lines.emplace_back("`taa_frames` is ignored, since it is for hashed and dither");
  if (options.studio && frame.lighting.environment)
    lines.emplace_back(options.ambient ? "`studio` is ignored, since `ambient` takes its place"
                                       : "`studio` is ignored, since `environment` takes its place");
  if (!frame.tracing && (options.samples || options.denoise == Denoise::on))
    lines.emplace_back("`samples` and `denoise` are ignored without `light=traced`");
  for (std::string& line : lines) line = format_message(line, {});
  return lines;
}

std::string why_blank(const Frame& frame, const Image& picture) {
  if (frame.readout != Target::picture || frame.photograph || !is_blank(frame, picture)) return {};
  std::string why = "there is nothing to draw";
  for (const CameraView& camera : frame.views) {
    const geometry::View& view = camera.view;
    if (!view.clouds.empty()) why = "the splats or points are out of the camera's view, or wholly transparent";
    if (view.instances.empty()) continue;
    const raster::Projection projection(view);
    if (std::ranges::any_of(view.instances,
                            [&](const scene::Instance& instance) { return may_be_in_view(projection, instance); })) {
      return "what is in view faces away, is seen edge-on, is wholly transparent or has the background's colour";
    }
    why = "all of it is out of the camera's view";
  }
  return why;
}

}  // namespace sheer::frame
