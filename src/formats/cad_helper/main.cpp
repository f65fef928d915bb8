// The helper program sheer-cad, in which Open CASCADE reads STEP and IGES and cuts their surfaces into triangles.
#include <Standard_Failure.hxx>
#include <Standard_OutOfMemory.hxx>

#include "base/fail.h"
#include "formats/cad_helper/assembly.h"
#include "formats/cad_helper/document.h"
#include "formats/models/helper/message.h"
#include "formats/models/helper/serve.h"

namespace sheer::cad_helper {
namespace {

models::Imported read_request(models::helper::Request request) try {
  models::Imported model;
  const Document document = read_document(request.format, std::move(request.content), model.warnings);
  add_assemblies(document, request.detail, model);
  if (model.meshes.empty() && !model.warnings.empty()) throw_error(model.warnings[0]);
  return model;
} catch (const Standard_OutOfMemory&) {
  _exit(models::helper::kHelperOutOfMemory);
} catch (const Standard_Failure& failure) {
  fail("the file is damaged: Open CASCADE cannot read it: {:.200}", failure.GetMessageString());
}

}  // namespace
}  // namespace sheer::cad_helper

int main(int argc, char** argv) { sheer::models::helper::serve(argc, argv, sheer::cad_helper::read_request); }
