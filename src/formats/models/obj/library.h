#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "formats/models/common/imported.h"

namespace sheer::models::obj {

/// The materials of an OBJ's libraries, by name.
using Library = std::map<std::string, ImportedMaterial>;

/// Adds the materials of the MTL at `path`. Of two with one name, the first counts.
void read_library(const std::filesystem::path& path, Loading& loading, Library& library);

/// Before any of its statements.
ImportedMaterial plain_material(const std::string& name);

}  // namespace sheer::models::obj
