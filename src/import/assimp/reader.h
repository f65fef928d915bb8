#pragma once

#include <optional>
#include <string_view>

#include "import/model_loading.h"
#include "scene/model.h"

namespace sheer::importing::assimp {

enum class Format { obj, stl, ply, fbx, collada, three_mf };

/// The format of an extension, given in lower case with its dot.
std::optional<Format> format_of(std::string_view extension);

/// Throws `Error` with the cause.
scene::Model read(Bytes bytes, Format format, Loading& loading);

}  // namespace sheer::importing::assimp
