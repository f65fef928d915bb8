#pragma once

#include "import/scene_file/assets.h"
#include "import/scene_file/fields.h"
#include "scene/stage.h"

/// What a scene has around its objects.
namespace sheer::importing::scene_file {

scene::StageCamera read_camera(const Value& value, std::size_t index);
scene::Light read_light(const Value& value, ColorSpace space);
scene::Instance read_skybox(const Value& value, ColorSpace space, Assets& assets);

}  // namespace sheer::importing::scene_file
