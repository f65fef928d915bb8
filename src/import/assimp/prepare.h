#pragma once

#include <string>

#include "import/assimp/reader.h"

namespace sheer::importing::assimp {

/// The file's content as Assimp should see it: text is UTF-8, and ends its last line. Throws `Error` for a file that
/// is shorter than its header says, which Assimp would fill with zeros.
std::string prepare_model(Bytes bytes, Format format);

/// The same for an OBJ's material library, with what Assimp would misread put right.
std::string prepare_material_library(Bytes bytes);

}  // namespace sheer::importing::assimp
