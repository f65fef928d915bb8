#pragma once

#include "import/common/imported.h"
#include "import/ply/file.h"

namespace sheer::importing::ply {

/// A mesh or a point cloud. Throws `Error` with the place and the cause.
Imported read(File& file, Loading& loading);

}  // namespace sheer::importing::ply
