#pragma once

#include "import/assimp/imported.h"
#include "import/assimp/reader.h"

namespace sheer::importing::assimp {

/// Runs Assimp on the model's bytes, in a process of its own. It reaches other files through the sandbox alone.
Imported import_file(Bytes bytes, Format format, const Loading& loading);

}  // namespace sheer::importing::assimp
