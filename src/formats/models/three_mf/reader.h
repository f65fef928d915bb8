#pragma once

#include "formats/models/archive.h"
#include "formats/models/common/imported.h"

namespace sheer::models::three_mf {

/// The core specification, with those for materials and production, and slicers' filaments. Its textures are
/// references into `package`. Throws `Error` with the part, the line and the cause.
Imported read(Archive& package, Loading& loading);

}  // namespace sheer::models::three_mf
