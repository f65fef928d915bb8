#pragma once

#include <array>

#include "sheer/render.h"

namespace sheer::jobs {

/// A point of a world whose up axis is `from`, in one whose up axis is `to`. The model's front stays its front.
std::array<double, 3> turned(const std::array<double, 3>& point, UpAxis from, UpAxis to);
PinholeCamera turned(PinholeCamera camera, UpAxis from, UpAxis to);

}  // namespace sheer::jobs
