#pragma once

#include "io/json/document.h"
#include "sheer/color.h"
#include "sheer/render.h"

/// What scene files and layer files write alike.
namespace sheer::io::json {

/// Throws unless `root` has `"sheer": 1`. Call it before `allow_keys`: a later version may have other keys.
void check_version(const Value& root);

/// `"#rrggbb[aa]"` in sRGB, or three or four straight numbers in `space`. The result is in `space`.
StraightRgba read_color(const Value& value, ColorSpace space);

/// `"linear"` or `"srgb"`.
ColorSpace read_color_space(const Value& value);

/// `[width, height]`, within the limit on pixels.
Size read_size(const Value& value, const Limits& limits);

}  // namespace sheer::io::json
