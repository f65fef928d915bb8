#pragma once

#include <TDocStd_Document.hxx>
#include <string>
#include <vector>

#include "base/model_formats.h"

namespace sheer::cad_helper {

/// Open CASCADE's form of a file: labels that hold shapes, in millimetres, with their names and colours.
using Document = opencascade::handle<TDocStd_Document>;

/// Reads STEP or IGES. From then on the program can open no file, so a model cannot make it read another. Throws
/// `Error`.
Document read_document(ModelFormat format, std::string content, std::vector<std::string>& warnings);

}  // namespace sheer::cad_helper
