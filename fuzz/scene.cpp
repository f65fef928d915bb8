#include "common.h"
#include "formats/models/scene_file/scene_file.h"
#include "formats/os/files.h"
#include "sheer/error.h"

/// fuzz/run starts this in a copy of examples/, so that the input finds the files that the seeds name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sheer;
  const std::filesystem::path path = "scenes/fuzz-input.json";
  os::write_file(path, {data, size});
  try {
    const LoadOptions options = fuzz::small_options(".");
    std::vector<std::string> warnings;
    models::load_scene_file(path, options, models::Sandbox(options.root), warnings);
  } catch (const Error&) {
    return 0;
  }
  return 0;
}
