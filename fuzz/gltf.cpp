#include "common.h"
#include "io/gltf/reader.h"
#include "scene/pose.h"
#include "sheer/error.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sheer;
  try {
    const LoadOptions options = fuzz::small_options(".");
    io::Loading loading("input.gltf", options, io::Sandbox(options.root));
    const scene::Model model = io::gltf::read({data, size}, loading);
    fuzz::check_drawable(scene::pose(model, {0.4, "", model.variants.empty() ? "" : "0"}).draws);
  } catch (const Error&) {
    return 0;  // a refusal is the right answer to most inputs
  }
  return 0;
}
