// The helper program sheer-assimp, which reads FBX and Collada.
#include <string>
#include <utility>

#include "base/text.h"
#include "formats/assimp_helper/collada.h"
#include "formats/assimp_helper/convert.h"
#include "formats/assimp_helper/fbx/reader.h"
#include "formats/assimp_helper/import.h"
#include "formats/models/helper/serve.h"
#include "formats/text/utf8.h"

namespace sheer::assimp_helper {
namespace {

Imported read_request(models::helper::Request request) {
  std::string content = to_utf8(as_bytes(std::exchange(request.content, {})));
  if (request.format == ModelFormat::fbx) return fbx::read(content);
  std::vector<std::string> warnings = prepare_collada(content);
  return convert_collada(import_with_assimp("model.dae", content), std::move(warnings));
}

}  // namespace
}  // namespace sheer::assimp_helper

int main(int argc, char** argv) { sheer::models::helper::serve(argc, argv, sheer::assimp_helper::read_request); }
