#pragma once

// The formats whose images can stay encoded until they are needed. Each has a quick check for the usual damage, such as
// a download that broke off, so that the error still comes when the file is loaded.

#include <memory>
#include <string>
#include <vector>

#include "base/texture_image.h"
#include "formats/images/codecs.h"
#include "sheer/limits.h"

namespace sheer::images {

/// Whether the image has one of those formats.
bool can_stay_encoded(ByteSpan bytes);

/// An image that is decoded when it is needed. One that fails the quick check, or whose format has none, is decoded
/// now. Throws `Error` with the cause alone; `name` starts the message of an error that only decoding finds later.
std::shared_ptr<const TextureImage> open_texture(std::vector<std::uint8_t> bytes, std::string name,
                                                 const Limits& limits);

// Each completes a header that has the file's size, and says whether the file passes the check. It may throw the cause.
bool inspect_png(ByteSpan bytes, sheer::ImageHeader& header);
bool inspect_jpeg(ByteSpan bytes, sheer::ImageHeader& header);
bool inspect_webp(ByteSpan bytes, sheer::ImageHeader& header);
bool inspect_ktx2(ByteSpan bytes, sheer::ImageHeader& header);

// Each is a `TextureImage::Decoder` for its bytes.
void read_png_rows(ByteSpan bytes, int halvings, const RowSink& sink);
void read_jpeg_rows(ByteSpan bytes, int halvings, const RowSink& sink);
void read_ktx2_rows(ByteSpan bytes, int halvings, const RowSink& sink);

/// The whole image, from one of those.
Bitmap gather_rows(ByteSpan bytes, const StoredSize& size, void (*read_rows)(ByteSpan, int, const RowSink&));

}  // namespace sheer::images
