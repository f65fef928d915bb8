#include "common.h"
#include "import/layer_file.h"
#include "sheer/error.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace sheer;
  try {
    importing::LayerDocument document = importing::read_layer_file({data, size}, fuzz::small_options(".").limits);
    for (const importing::LayerDocument::Reference& reference : document.references) {
      document.layer_of(reference);
      reference.file.place();
    }
  } catch (const Error&) {
    return 0;
  }
  return 0;
}
