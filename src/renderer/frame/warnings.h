#pragma once

#include <string>
#include <vector>

#include "renderer/frame/frame.h"

namespace sheer::frame {

/// For each option that another makes void.
std::vector<std::string> ignored_options(const RenderOptions& options, const Frame& frame);

/// If `picture`, which is that of `frame`, is all background: why. Else empty.
std::string why_blank(const Frame& frame, const Image& picture);

}  // namespace sheer::frame
