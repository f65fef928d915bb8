#include "sheer/image.h"

#include <algorithm>
#include <utility>

#include "base/fail.h"
#include "base/memory.h"

namespace sheer {

void Image::Release::operator()(PremulRgba* pixels) const { release_block(pixels); }

Image::Image(int width, int height, ColorSpace space) : width_(width), height_(height), space_(space) {
  if (width < 0 || height < 0 || index(0, height) > SIZE_MAX / sizeof(PremulRgba)) {
    fail("an image cannot be {}x{}", width, height);
  }
  pixels_.reset(static_cast<PremulRgba*>(allocate_zeroed(index(0, height) * sizeof(PremulRgba))));
}

Image::Image(const Image& other) : Image(other.width_, other.height_, other.space_) {
  std::ranges::copy(other.pixels(), pixels_.get());
}

Image::Image(Image&& other) noexcept
    : width_(std::exchange(other.width_, 0)),
      height_(std::exchange(other.height_, 0)),
      space_(other.space_),
      pixels_(std::move(other.pixels_)) {}

Image& Image::operator=(Image other) noexcept {
  width_ = other.width_;
  height_ = other.height_;
  space_ = other.space_;
  pixels_ = std::move(other.pixels_);
  return *this;
}

}  // namespace sheer
