#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <memory>
#include <variant>
#include <vector>

#include "base/bitmap.h"
#include "base/cache.h"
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

/// How a bitmap is to be filtered.
struct Recipe {
  Encoding encoding = Encoding::linear;
  Weighting weighting = Weighting::equal;
  float cutoff = 0;            // of `Weighting::passing`
  bool premultiplied = false;  // the source's colour is scaled by its alpha already; floats always are
  Wrap wrap_u = Wrap::repeat, wrap_v = Wrap::repeat;

  /// Differs for recipes that differ.
  std::uint64_t key() const;
};

/// Four channels a texel, as in `Bitmap`, in memory that somebody else owns.
struct Source {
  int width = 0, height = 0;
  std::variant<const std::uint8_t*, const std::uint16_t*, const float*> samples;
};
Source source_of(const Bitmap& bitmap);
Source source_of(const Image& image);

/// A texture at every size, in 16 bits a channel. Each level halves the sides of the one before, rounding down as
/// OpenGL does, and averages it by area. A level has a border of one texel, which holds what the wrap mode puts there.
class Mipmap {
 public:
  /// Sixteen bytes, so that a vector loads it at once.
  struct Level {
    std::int32_t width, height;  // without the border
    std::int32_t first;          // the index of the border's top left texel
    std::int32_t stride;         // in texels
  };

  /// Builds it in parallel. The texels of an 8-bit `source` must outlive it.
  Mipmap(const Source& source, const Recipe& recipe);

  const Recipe& recipe() const { return recipe_; }
  const std::vector<Level>& levels() const { return levels_; }

  /// One texel, for those who are in no hurry. x and y may lie in the border.
  glm::vec4 texel(int level, int x, int y) const;

  /// The mean colour, straight, and the mean of the fourth channel.
  glm::vec4 mean() const { return mean_; }

  /// If so, every texel that counts has the colour of `mean()`, and only the fourth channel is stored.
  bool one_color() const { return one_color_; }

  /// If so, every texel is `mean()`.
  bool constant() const { return constant_; }

  /// The greatest second difference of any channel at full size, or a bound on it. Where it is small, a wide box
  /// averages to the same as its centre.
  float curvature() const { return curvature_; }

  /// What the sampler reads. A large 8-bit source is not copied, and serves as level 0 as it is.
  const std::uint16_t* stored() const { return stored_.get(); }
  const std::uint8_t* borrowed_level() const { return borrowed_; }
  float color_range() const { return color_range_; }  // what 65535 stands for

 private:
  struct Release {
    void operator()(std::uint16_t* texels) const { std::free(texels); }
  };
  int channels() const { return one_color_ ? 1 : 4; }
  void lay_out(const Source& source);
  void fill_borders(const Level& level);
  float measure_curvature() const;

  Recipe recipe_;
  std::vector<Level> levels_;
  std::unique_ptr<std::uint16_t[], Release> stored_;
  const std::uint8_t* borrowed_ = nullptr;
  glm::vec4 mean_{0};
  float color_range_ = 1;
  float curvature_ = 2;
  bool one_color_ = false, constant_ = false;
};

/// The cache's mipmap of `bitmap`, which must outlive its use.
std::shared_ptr<const Mipmap> mipmap_of(const std::shared_ptr<const Bitmap>& bitmap, const Recipe& recipe,
                                        Cache& cache);

/// The texel that stands at `index`, from -1 to `size`, in a line of `size`.
inline int wrap_border(int index, int size, Wrap wrap) {
  if (index >= 0 && index < size) return index;
  return (index < 0) == (wrap == Wrap::repeat) ? size - 1 : 0;
}

}  // namespace sheer::texture
