#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "formats/models/common/imported.h"

namespace sheer::models::assimp {

/// Reads FBX or Collada by running `sheer-assimp`. Assimp crashes, loops or allocates without end on some damaged
/// files; here that is an `Error`.
Imported read(Bytes bytes, ModelFormat format, Loading& loading);

struct Allowance {
  std::uint64_t mebibytes = 0, seconds = 0;
};

/// What `helper` answers to `bytes`. Throws `Error` if it does not.
std::vector<std::uint8_t> ask_helper(std::vector<std::string> helper, Bytes bytes, const Allowance& allowance);

}  // namespace sheer::models::assimp
