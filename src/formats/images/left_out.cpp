// What stands in for the two largest decoders in the WebAssembly build, which has to stay small.
#include "base/fail.h"
#include "formats/images/codecs.h"

namespace sheer::images {
namespace {

[[noreturn]] void refuse(const char* format) {
  fail("{} images are not in the WebAssembly build of sheer: convert it to PNG, or use the native sheer", format);
}

}  // namespace

StoredSize avif_size(ByteSpan /*bytes*/) { refuse("AVIF"); }
Bitmap decode_avif(ByteSpan /*bytes*/) { refuse("AVIF"); }

StoredSize tiff_size(ByteSpan /*bytes*/) { refuse("TIFF"); }
Bitmap decode_tiff(ByteSpan /*bytes*/) { refuse("TIFF"); }

}  // namespace sheer::images
