#pragma once

#include "import/archive.h"
#include "import/common/imported.h"

namespace sheer::importing::three_mf {

/// The core specification, with those for materials and production. Its textures are references into `package`.
/// Throws `Error` with the part, the line and the cause.
Imported read(Archive& package, const Limits& limits);

}  // namespace sheer::importing::three_mf
