#pragma once

#include <string>

#include "formats/models/common/imported.h"

namespace sheer::models::helper {

struct Request {
  ModelFormat format = ModelFormat::fbx;
  int detail = 0;  // as in `LoadOptions`
  std::string content;
};

/// The whole of a helper program's `main`, whose arguments are an extension, the mebibytes that it may take, and the
/// detail. It takes a file from standard input, and writes to standard output what `read` makes of it, or the `Error`
/// that `read` throws.
[[noreturn]] void serve(int argc, char** argv, Imported (*read)(Request));

}  // namespace sheer::models::helper
