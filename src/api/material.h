#pragma once

#include <memory>
#include <string>

#include "renderer/scene/geometry.h"
#include "renderer/scene/material.h"
#include "sheer/scene.h"

namespace sheer::api {

/// `given`, as the renderer takes it for that geometry. Throws `Error` for a number out of range, and for a texture on
/// a geometry with no texture coordinates.
std::shared_ptr<const scene::Material> material_for(const scene::Geometry& geometry, const Material& given,
                                                    const std::string& name);

}  // namespace sheer::api
