#include "common.h"
#include "import/gltf/reader.h"
#include "sheer/error.h"
#include "world/pose.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sheer;
  try {
    const LoadOptions options = fuzz::small_options(".");
    importing::Loading loading("input.gltf", options, importing::Sandbox(options.root));
    const scene::Model model = importing::gltf::read({data, size}, loading);
    fuzz::check_drawable(world::pose(model, {0.4, "", model.variants.empty() ? "" : "0"}).instances);
  } catch (const Error&) {
    return 0;  // a refusal is the right answer to most inputs
  }
  return 0;
}
