// The part of the FBX reader that this project wrote: records, objects, materials, transforms and curves. Polygons are
// Assimp's, whose crashes its helper program contains.
#include "base/text.h"
#include "formats/assimp_helper/fbx/left_out.h"
#include "formats/assimp_helper/fbx/materials.h"
#include "formats/assimp_helper/fbx/transforms.h"
#include "sheer/error.h"

namespace sheer::assimp_helper::fbx {
namespace {

void read_all_but_polygons(std::string_view content) {
  const Record root = parse_records(content);
  RecordWriter(is_binary(content)).write(root);
  const Document document(root);
  nodes_not_for_drawing(document), unsupported_features(document), gltf_axes_from_own(document);
  models::Imported imported;
  MaterialReader materials(document, imported);
  const ModelNode top{&document.scene()};
  for (const Object* object : document.objects) {
    if (object->type == "Material") materials.index_of(object, {});
    if (object->type != "AnimationStack") continue;
    const Take take(*object);
    for (const Object* model : document.scene().sources_of("Model")) {
      const ModelNode node{model, &top};
      const std::vector<double> times = take.sample_times(node.transform_inputs());
      for (std::size_t i = 0; i < times.size(); i += 1 + times.size() / 8) node.transform(take, times[i]);
    }
  }
}

}  // namespace
}  // namespace sheer::assimp_helper::fbx

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    sheer::assimp_helper::fbx::read_all_but_polygons(sheer::as_text({data, size}));
  } catch (const sheer::Error&) {
    return 0;  // a refusal is the right answer to most inputs
  }
  return 0;
}
