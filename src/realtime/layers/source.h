#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "base/bitmap.h"
#include "sheer/layers.h"

namespace sheer::layers {

/// The widest vector. Rows are worked on in whole groups of this many pixels.
inline constexpr int kGroup = 16;
/// Clear texels are skipped in columns this wide.
inline constexpr int kSkipWidth = 8;

/// Columns or rows, from `begin` up to `end`.
struct Span {
  int begin = 0, end = 0;
};

/// The pixels of a `LayerImage`, in each form that a draw can ask for. Any thread may use it.
class Source {
 public:
  explicit Source(Image image);
  Source(Bitmap bitmap, bool premultiplied);

  Size size() const { return size_; }

  /// Straight sRGB at four bytes a pixel, if the source came so; or else nothing. Being a quarter the size of floats,
  /// these are the fastest to draw.
  std::span<const std::uint8_t> packed() const { return packed_; }
  /// The packed rows outside which `count` columns from `x` on are clear. One at least is in the image.
  Span visible_rows(int x, int count) const {
    const Span *first = &visible_rows_[x + kGroup], *last = first + std::max(count - kSkipWidth, 0);
    return {std::min(first->begin, last->begin), std::max(first->end, last->end)};
  }

  /// Made on first use.
  std::shared_ptr<const Image> floats(ColorSpace space) const;

 private:
  Size size_;
  Bitmap bitmap_;
  bool premultiplied_ = false;
  std::shared_ptr<const Image> image_;
  std::span<const std::uint8_t> packed_;
  std::vector<Span> visible_rows_;

  mutable std::mutex mutex_;
  mutable std::array<std::shared_ptr<const Image>, 2> floats_by_space_;
};

}  // namespace sheer::layers

namespace sheer {

struct LayerImage::State : layers::Source {
  using Source::Source;
};

struct LayerImageAccess {
  static const layers::Source* source(const LayerImage& image) { return image.state_.get(); }
};

}  // namespace sheer
