#pragma once

#include <cstdint>
#include <vector>

#include "formats/models/common/imported.h"

namespace sheer::models::helper {

/// The exit code of the helper when it has taken all the memory that it may.
inline constexpr int kHelperOutOfMemory = 2;

/// To pass from the helper program to its parent, and for nothing else: the layout is that of memory.
std::vector<std::uint8_t> pack(Imported imported);
Imported unpack(Bytes bytes);

}  // namespace sheer::models::helper
