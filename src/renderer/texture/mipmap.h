#pragma once

#include <cstddef>
#include <cstdint>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <memory>
#include <vector>

#include "base/cache.h"
#include "base/memory.h"
#include "base/texture_image.h"
#include "sheer/image.h"

namespace sheer::texture {

/// The numbers that are filtered.
enum class Encoding {
  linear,  // colour, in linear light
  srgb,    // colour, as sRGB's encoded values
  data,    // whatever is stored
};

/// How much weight a texel has in the filtered colour. Unless it is `equal`, colour comes out multiplied by the fourth
/// channel, which is the mean weight.
enum class Weighting {
  equal,    // the fourth channel is alpha, filtered by itself
  alpha,    // premultiplied
  passing,  // for cut-outs: by alpha at full size, and in smaller levels by whether alpha reaches the cutoff
};

/// How a mipmap is made from an image.
struct MipmapOptions {
  Encoding encoding = Encoding::linear;
  Weighting weighting = Weighting::equal;
  float cutoff = 0;            // of `Weighting::passing`
  bool premultiplied = false;  // the image's colour is scaled by its alpha already; floats always are
  Wrap wrap_u = Wrap::repeat, wrap_v = Wrap::repeat;
  int halvings = 0;  // how many of the largest sizes are left out, because the picture is too small to show them

  /// Differs for options that differ.
  std::uint64_t key() const;
};

/// How texels are stored. A large 8-bit image that is not weighted by alpha stays in bytes, which halves its memory and
/// its cache misses. Any other takes words, which are more exact and quicker to filter.
enum class TexelFormat {
  words,       // four of 16 bits, from 0 to `kFullWord`: the numbers that are filtered
  bytes,       // four of 8 bits: the numbers that are filtered
  srgb_bytes,  // four of 8 bits, whose colour is decoded to linear light before it is filtered
};

/// Fifteen bits, since processors multiply and add pairs of signed words in one instruction.
inline constexpr int kFullWord = 32767;

/// A texture at a series of sizes. Each level halves the sides of the one before, rounding down as OpenGL does, and
/// averages it by area. A level has a border of one texel, which holds what the wrap mode puts there.
///
/// All levels lie in one array of rows: the first level on top, and the others side by side under it. So the texel
/// below any other is `stride()` further on, whatever its level.
class Mipmap {
 public:
  struct Level {
    int width, height;  // without the border
    int first;          // the index of the border's top left texel
  };

  /// Reads the image once, a row at a time.
  Mipmap(const TextureImage& image, const MipmapOptions& options);
  Mipmap(const Image& image, const MipmapOptions& options);

  const MipmapOptions& options() const { return options_; }

  /// The first has the image's size, halved as often as the options say. An 8-bit image of one colour has one texel.
  const std::vector<Level>& levels() const { return levels_; }

  /// Level n, for n from 1 on, starts this far to the right of level 1. `width` is that of level 0.
  static constexpr int kLevelGap = 3;
  static int left_of_level(int width, int n) { return width - (width >> (n - 1)) + kLevelGap * (n - 1); }

  /// One texel, decoded. This is slow. x and y may lie in the border.
  glm::vec4 texel(int level, int x, int y) const;

  /// The mean colour, straight, and the mean of the fourth channel.
  glm::vec4 mean() const { return mean_; }

  /// Whether every texel is `mean()`.
  bool constant() const { return constant_; }

  /// The greatest second difference of any channel at full size, or a bound on it. Where it is small, a wide box
  /// averages to the same as its centre.
  float curvature() const { return curvature_; }

  // What the sampler reads.
  TexelFormat format() const { return format_; }
  const std::uint8_t* texels() const { return texels_.get(); }
  int stride() const { return stride_; }              // in texels
  float color_range() const { return color_range_; }  // what the greatest stored colour stands for

  /// About the memory that a mipmap of such an image takes.
  static std::uint64_t bytes_needed(const ImageHeader& image, const MipmapOptions& options);

 private:
  class Builder;
  struct Release {
    void operator()(std::uint8_t* texels) const { release_block(texels); }
  };

  std::size_t texel_bytes() const { return format_ == TexelFormat::words ? 8 : 4; }
  std::uint8_t* at(const Level& level, int x, int y) const {
    return &texels_[(level.first + static_cast<std::size_t>(y + 1) * stride_ + x + 1) * texel_bytes()];
  }

  MipmapOptions options_;
  TexelFormat format_ = TexelFormat::words;
  std::vector<Level> levels_;
  int stride_ = 0;
  std::unique_ptr<std::uint8_t[], Release> texels_;
  glm::vec4 mean_{0};
  float color_range_ = 1;
  float curvature_ = 2;
  bool constant_ = true;
};

/// The mipmap of `image`. It is made once, and kept in the cache.
std::shared_ptr<const Mipmap> mipmap_of(const std::shared_ptr<const TextureImage>& image, const MipmapOptions& options,
                                        Cache& cache);

std::shared_ptr<const Mipmap> mipmap_of(const std::shared_ptr<const Bitmap>& bitmap, const MipmapOptions& options,
                                        Cache& cache);

/// The texel that stands at `index`, from -1 to `size`, in a line of `size`.
inline int wrap_border(int index, int size, Wrap wrap) {
  if (index >= 0 && index < size) return index;
  return (index < 0) == (wrap == Wrap::repeat) ? size - 1 : 0;
}

}  // namespace sheer::texture
