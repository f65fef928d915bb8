#pragma once

#include "formats/json/document.h"
#include "sheer/color.h"
#include "sheer/render.h"

/// What scene files and layer files write alike.
namespace sheer::models {

/// Throws unless `root` has `"sheer": 1`. Call it before `allow_keys`: a later version may have other keys.
void check_version(const json::Value& root);

/// `"#rrggbb[aa]"` in sRGB, or three or four straight numbers in `space`. The result is in `space`.
StraightRgba read_color(const json::Value& value, ColorSpace space);

/// `"linear"` or `"srgb"`.
ColorSpace read_color_space(const json::Value& value);

/// `[width, height]`, within the limit on pixels.
Size read_size(const json::Value& value, const Limits& limits);

}  // namespace sheer::models
