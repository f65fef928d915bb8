#pragma once

#include "renderer/frame/frame.h"
#include "renderer/scene/stage.h"
#include "sheer/render.h"

namespace sheer::frame {

/// A render's options, with what they leave open taken from the scene's file or else from the defaults.
struct Settings {
  Size size;
  SplatOrder splat_order = SplatOrder::center;
  std::optional<float> point_size;
  bool is_shadowed = false;
  ColorSpace space = ColorSpace::linear;
  Frame frame;  // with no views and no environment yet
};

Technique technique_of(const scene::StageSettings& file, const RenderOptions& options);

/// Throws `Error` for an option that is out of range, over a limit, or at odds with another.
Settings settle(const scene::StageSettings& file, const RenderOptions& options);

/// The options for the right picture of what `options` draw.
RenderOptions for_exact(RenderOptions options);

}  // namespace sheer::frame
