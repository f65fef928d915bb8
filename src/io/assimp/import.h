#pragma once

#include "io/assimp/imported.h"
#include "io/assimp/reader.h"

namespace sheer::io::assimp {

/// Runs Assimp on the model's bytes, in a process of its own. It reaches other files through the sandbox alone.
Imported import_file(Bytes bytes, Format format, const Loading& loading);

}  // namespace sheer::io::assimp
