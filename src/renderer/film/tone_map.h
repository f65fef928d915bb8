#pragma once

#include <glm/glm.hpp>
#include <span>

#include "sheer/render.h"

namespace sheer::film {

/// Turns radiance, times `exposure`, into numbers of `space`, in place. The fourth is the solidity of `neutral_tone`.
void tone_map(std::span<glm::vec4> colors, ToneMap curve, float exposure, ColorSpace space);

}  // namespace sheer::film
