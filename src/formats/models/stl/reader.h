#pragma once

#include "formats/models/common/imported.h"
#include "formats/models/input.h"

namespace sheer::models::stl {

/// Text or binary. Throws `Error` with the place and the cause.
Imported read(Input& input, Loading& loading);

}  // namespace sheer::models::stl
