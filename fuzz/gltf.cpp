#include "common.h"
#include "formats/models/gltf/reader.h"
#include "renderer/geometry/pose.h"
#include "sheer/error.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sheer;
  try {
    const LoadOptions options = fuzz::small_options(".");
    models::Loading loading("input.gltf", options, models::Sandbox(options.root));
    const scene::Model model = models::gltf::read({data, size}, loading);
    fuzz::check_drawable(geometry::pose(model, {0.4, "", model.variants.empty() ? "" : "0"}).instances);
  } catch (const Error&) {
    return 0;  // a refusal is the right answer to most inputs
  }
  return 0;
}
