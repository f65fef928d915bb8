#pragma once

#include "import/common/imported.h"
#include "import/input.h"

namespace sheer::importing::stl {

/// Text or binary. Throws `Error` with the place and the cause.
Imported read(Input& input, Loading& loading);

}  // namespace sheer::importing::stl
