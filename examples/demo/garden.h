#pragma once

#include <sheer/scene.h>

#include <vector>

// The three things that renderers get wrong, each about the y axis with the ground at 0.

namespace demo {

/// Petals of coloured glass that cut through each other.
std::vector<sheer::Mesh> glass_flower();

/// Thousands of hairs, each far thinner than a pixel.
std::vector<sheer::Mesh> dandelions();

/// Cards that a texture's alpha cuts out.
std::vector<sheer::Mesh> ferns();

}  // namespace demo
