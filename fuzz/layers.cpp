#include "common.h"
#include "formats/models/layer_file.h"
#include "sheer/error.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sheer;
  try {
    models::LayerDocument document = models::read_layer_file({data, size}, fuzz::small_options(".").limits);
    for (const models::LayerDocument::Reference& reference : document.references) {
      document.layer_of(reference);
      reference.file.place();
    }
  } catch (const Error&) {
    return 0;
  }
  return 0;
}
