#pragma once

#include "import/gltf/field.h"
#include "import/model_loading.h"

namespace sheer::importing::gltf {

/// Checks the syntax, the nesting, the version, the extensions, and each value's type and range. Parses `text` in
/// place: the strings of `json` point into it.
void parse_and_validate(std::string& text, Loading& loading, rapidjson::Document& json);

}  // namespace sheer::importing::gltf
