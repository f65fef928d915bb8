#pragma once

#include <filesystem>
#include <vector>

#include "renderer/geometry/view.h"
#include "sheer/scene.h"

namespace sheer::fuzz {

/// Limits low enough that any input within them is quick, and a root of `folder`.
LoadOptions small_options(const std::filesystem::path& folder);

/// Frames the instances, and aborts unless they are as the renderers assume.
void check_drawable(std::vector<scene::Instance> instances);

}  // namespace sheer::fuzz
