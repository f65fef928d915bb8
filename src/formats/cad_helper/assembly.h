#pragma once

#include "formats/cad_helper/document.h"
#include "formats/models/common/imported.h"

namespace sheer::cad_helper {

/// Adds a node for each assembly and each instance of a part. Instances of one colour share their mesh. `detail` is as
/// in `LoadOptions`.
void add_assemblies(const Document& document, int detail, models::Imported& model);

}  // namespace sheer::cad_helper
