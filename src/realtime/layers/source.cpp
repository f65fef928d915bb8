#include "realtime/layers/source.h"

#include <limits>
#include <utility>

#include "base/fail.h"
#include "base/image_convert.h"

namespace sheer::layers {
namespace {

Size checked_size(int width, int height) {
  // The sampler counts texels in 32 bits.
  if (width < 1 || height < 1 || std::int64_t{width} * height > std::numeric_limits<std::int32_t>::max()) {
    fail("a layer's image cannot be {}x{}", width, height);
  }
  return {width, height};
}

std::vector<Span> find_visible_rows(std::span<const std::uint8_t> bytes, Size size) {
  std::vector<Span> spans(size.width + 2 * kGroup, Span{size.height, 0});
  const std::span columns = std::span(spans).subspan(kGroup, size.width);
  for (int y = 0; y < size.height; ++y, bytes = bytes.subspan(4 * columns.size())) {
    for (std::size_t x = 0; x < columns.size(); ++x) {
      if (bytes[4 * x + 3] != 0) columns[x] = {std::min(columns[x].begin, y), y + 1};
    }
  }
  // Each takes in those to its right, which are still single columns.
  for (std::size_t first = 0; first < spans.size(); ++first) {
    for (std::size_t i = first; i < std::min(first + kSkipWidth, spans.size()); ++i) {
      spans[first] = {std::min(spans[first].begin, spans[i].begin), std::max(spans[first].end, spans[i].end)};
    }
  }
  return spans;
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
  visible_rows_ = find_visible_rows(packed_, size_);
}

std::shared_ptr<const Image> Source::floats(ColorSpace space) const {
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<const Image>& floats = floats_by_space_[static_cast<int>(space)];
  if (!floats) {
    Image image = image_ ? *image_ : image_from_bitmap(bitmap_, space, premultiplied_);
    change_space(image, space);
    floats = std::make_shared<Image>(std::move(image));
  }
  return floats;
}

}  // namespace sheer::layers
