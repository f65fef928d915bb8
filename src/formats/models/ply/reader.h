#pragma once

#include "formats/models/common/imported.h"
#include "formats/models/ply/file.h"

namespace sheer::models::ply {

/// A mesh or a point cloud. Throws `Error` with the place and the cause.
Imported read(File& file, Loading& loading);

}  // namespace sheer::models::ply
