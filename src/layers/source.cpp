#include "layers/source.h"

#include <limits>
#include <utility>

#include "core/fail.h"
#include "io/image/convert.h"

namespace sheer::layers {
namespace {

Size checked_size(int width, int height) {
  // The sampler counts texels in 32 bits.
  if (width < 1 || height < 1 || std::int64_t{width} * height > std::numeric_limits<std::int32_t>::max()) {
    fail("a layer's image cannot be {}x{}", width, height);
  }
  return {width, height};
}

}  // namespace

Source::Source(Image image)
    : size_(checked_size(image.width(), image.height())), image_(std::make_shared<Image>(std::move(image))) {
  floats_by_space_[static_cast<int>(image_->space())] = image_;
}

Source::Source(Bitmap bitmap, bool premultiplied)
    : size_(checked_size(bitmap.width, bitmap.height)), bitmap_(std::move(bitmap)), premultiplied_(premultiplied) {
  const auto* bytes = std::get_if<std::vector<std::uint8_t>>(&bitmap_.samples);
  if (bytes == nullptr || premultiplied) return;
  packed_ = *bytes;
  for (int y = 0; y < size_.height; ++y) {
    const std::uint8_t* alpha = &packed_[std::size_t{4} * size_.width * y + 3];
    Span span{0, size_.width};
    while (span.begin < span.end && alpha[std::size_t{4} * span.begin] == 0) ++span.begin;
    while (span.begin < span.end && alpha[std::size_t{4} * (span.end - 1)] == 0) --span.end;
    visible_.push_back(span);
  }
}

std::shared_ptr<const Image> Source::floats(ColorSpace space) const {
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<const Image>& floats = floats_by_space_[static_cast<int>(space)];
  if (!floats) {
    Image image = image_ ? *image_ : io::image_from_bitmap(bitmap_, space, premultiplied_);
    io::change_space(image, space);
    floats = std::make_shared<Image>(std::move(image));
  }
  return floats;
}

}  // namespace sheer::layers
