#pragma once

#include "import/common/imported.h"
#include "import/input.h"

namespace sheer::importing::obj {

/// With its material libraries. Throws `Error` with the line and the cause.
Imported read(Input& input, Loading& loading);

}  // namespace sheer::importing::obj
