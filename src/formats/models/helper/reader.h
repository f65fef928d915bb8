#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "formats/models/common/imported.h"

/// Some formats are read by large libraries that crash, loop or allocate without end on damaged files. Each such
/// library runs in a helper program, under limits on memory and time, and whatever goes wrong there is an `Error` here.
namespace sheer::models::helper {

/// Reads FBX or Collada by running `sheer-assimp`, and STEP or IGES by running `sheer-cad`.
Imported read(Bytes bytes, ModelFormat format, Loading& loading);

struct Allowance {
  std::uint64_t mebibytes = 0, seconds = 0;
};

/// What `command`, which runs `library`, answers to `bytes`. Throws `Error` if it does not answer.
std::vector<std::uint8_t> ask(std::vector<std::string> command, const std::string& library, Bytes bytes,
                              const Allowance& allowance);

}  // namespace sheer::models::helper
