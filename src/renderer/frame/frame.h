#pragma once

#include <optional>
#include <vector>

#include "renderer/geometry/ground.h"
#include "renderer/geometry/view.h"
#include "renderer/light/view_lighting.h"
#include "renderer/trace/effort.h"
#include "sheer/maps.h"
#include "sheer/render.h"

namespace sheer::frame {

struct SsamConstants {
  float alpha_reference = 96.0F / 255;
  float sum_share = 0.85F;                    // of the mask: from the greatest alpha (0) to the sum of them (1)
  std::optional<StraightRgba> foliage_color;  // in the blending space; by default the foliage's mean
};

struct CameraView {
  geometry::View view;
  scene::CameraKeys keys;
  std::string camera_name{};
};

/// All that decides one picture. Under `exact` a skybox has a view of its own, and the instances of each view are in
/// the order in which coplanar surfaces lie.
struct Frame {
  std::vector<CameraView> views;  // at least one, all of one size and blending space; drawn by camera depth
  light::Lighting lighting;
  PremulRgba background;                    // in the blending space
  std::shared_ptr<const Image> photograph;  // of the views' size; if it is set, the background is clear
  Technique technique = Technique::sorted;
  AntiAliasing aa = AntiAliasing::none;
  TargetFormat format = TargetFormat::float32;
  SsamConstants ssam;
  int layers = 4, taa_frames = 1;
  bool in_depth_order = false;  // under `sorted`: every fragment, not every object. What `compare` measures order by.

  // Under `exact` alone.
  std::optional<trace::Effort> tracing;
  bool shows_environment = false;
  std::optional<Ground> ground_look;
  std::optional<geometry::GroundPlane> ground;

  std::size_t main_view = 0;  // that of the first camera, which the ground and the data maps are for
  Normalization normalization;
  bool is_recolored = false;  // whether `RenderOptions::color` found a surface with no material

  Target readout = Target::picture;  // of the last view that has foliage, just before they are combined
};

}  // namespace sheer::frame
