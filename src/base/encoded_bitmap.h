#pragma once

// A material's texture is a shared `Bitmap`. One whose image is still encoded has a size and no samples, so whoever
// reads a texture's samples asks `pixels_of` for them.

#include <memory>

#include "base/texture_image.h"

namespace sheer {

/// Deletes such a bitmap, and keeps its image until then.
struct EncodedBitmapOwner {
  void operator()(const Bitmap* bitmap) {
    delete bitmap;
    image = nullptr;
  }
  std::shared_ptr<const TextureImage> image;
};

inline std::shared_ptr<const Bitmap> encoded_bitmap(const std::shared_ptr<const TextureImage>& image) {
  return {new Bitmap{image->width(), image->height(), {}}, EncodedBitmapOwner{image}};
}

/// Null for a bitmap that has its samples.
inline const TextureImage* encoded_image_of(const std::shared_ptr<const Bitmap>& bitmap) {
  const auto* owner = std::get_deleter<EncodedBitmapOwner>(bitmap);
  return owner != nullptr ? owner->image.get() : nullptr;
}

inline ImageHeader header_of(const std::shared_ptr<const Bitmap>& bitmap) {
  const TextureImage* image = encoded_image_of(bitmap);
  return image != nullptr ? image->header() : header_of(*bitmap);
}

/// Decodes the image if it has to, and then throws `Error` if that is damaged.
inline const Bitmap& pixels_of(const std::shared_ptr<const Bitmap>& bitmap) {
  const TextureImage* image = encoded_image_of(bitmap);
  return image != nullptr ? image->pixels() : *bitmap;
}

}  // namespace sheer
