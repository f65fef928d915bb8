#include "common.h"
#include "io/layer_file.h"
#include "sheer/error.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sheer;
  try {
    io::LayerDocument document = io::read_layer_file({data, size}, fuzz::small_options(".").limits);
    for (const io::LayerDocument::Reference& reference : document.references) {
      document.layer_of(reference);
      reference.file.place();
    }
  } catch (const Error&) {
    return 0;
  }
  return 0;
}
