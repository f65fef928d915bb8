#include "sheer/image.h"

#include <string>

#include "base/bitmap.h"
#include "base/fail.h"
#include "base/image_convert.h"
#include "base/text.h"
#include "formats/images/decode.h"
#include "formats/images/encode.h"
#include "formats/os/files.h"

namespace sheer {

ImageFormat image_format(const std::filesystem::path& path) {
  const std::string extension = ascii_lower(path.extension().string());
  if (extension == ".png") return ImageFormat::png;
  if (extension == ".jpg" || extension == ".jpeg") return ImageFormat::jpeg;
  if (extension == ".webp") return ImageFormat::webp;
  if (extension == ".exr") return ImageFormat::exr;
  fail("{}: the name must end in .png, .jpg, .webp or .exr, which chooses the format", path.string());
}

Pixels load_pixels(const std::filesystem::path& path, const Limits& limits) {
  const std::vector<std::uint8_t> bytes = os::read_file(path);
  return in_context(path.string(), [&] { return images::decode_image(bytes, limits); });
}

Image load_image(const std::filesystem::path& path, ColorSpace space, const Limits& limits) {
  return image_from_bitmap(load_pixels(path, limits), space);
}

void save_image(const Image& image, const std::filesystem::path& path, const SaveOptions& options) {
  const ImageFormat format = image_format(path);
  os::write_file(path, in_context(path.string(), [&] { return images::encode(image, format, options); }));
}

void save_pixels(const Pixels& pixels, const std::filesystem::path& path, const SaveOptions& options) {
  const ImageFormat format = image_format(path);
  check_samples(pixels);
  os::write_file(path, in_context(path.string(), [&] { return images::encode(pixels, format, options); }));
}

std::vector<std::uint8_t> encode_image(const Image& image, ImageFormat format, const SaveOptions& options) {
  return images::encode(image, format, options);
}

std::vector<std::uint8_t> encode_pixels(const Pixels& pixels, ImageFormat format, const SaveOptions& options) {
  check_samples(pixels);
  return images::encode(pixels, format, options);
}

Image to_image(const Pixels& pixels, ColorSpace space) {
  check_samples(pixels);
  return image_from_bitmap(pixels, space);
}

Pixels to_pixels(const Image& image, int bit_depth) {
  if (bit_depth != 8 && bit_depth != 16 && bit_depth != 32) fail("the bit depth is 8, 16 or 32, not {}", bit_depth);
  return bitmap_from_image(image, bit_depth);
}

}  // namespace sheer
