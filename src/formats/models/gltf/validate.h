#pragma once

#include "formats/models/gltf/field.h"
#include "formats/models/model_loading.h"

namespace sheer::models::gltf {

/// Checks the syntax, the nesting, the version, the extensions, and each value's type and range. Parses `text` in
/// place: the strings of `json` point into it.
void parse_and_validate(std::string& text, Loading& loading, rapidjson::Document& json);

}  // namespace sheer::models::gltf
