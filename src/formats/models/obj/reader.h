#pragma once

#include "formats/models/common/imported.h"
#include "formats/models/input.h"

namespace sheer::models::obj {

/// With its material libraries. Throws `Error` with the line and the cause.
Imported read(Input& input, Loading& loading);

}  // namespace sheer::models::obj
