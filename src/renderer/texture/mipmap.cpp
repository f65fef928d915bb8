#include "renderer/texture/mipmap.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <glm/common.hpp>
#include <limits>
#include <new>
#include <optional>

#include "base/color.h"
#include "base/fail.h"
#include "base/memory.h"
#include "renderer/texture/reduce.h"

namespace sheer::texture {
namespace {

// Up to this size a decoded copy of the source, which is quicker to sample, costs next to nothing.
constexpr std::size_t kMostCopiedTexels = std::size_t{256} * 256;

// No texture that curves more than this is any cheaper to sample.
constexpr float kSharp = 0.25F;

std::size_t texels_in(const Source& source) { return static_cast<std::size_t>(source.width) * source.height; }

glm::vec3 decode(glm::vec3 color, Encoding encoding) {
  if (encoding != Encoding::linear) return color;
  return {linear_from_srgb(color.r), linear_from_srgb(color.g), linear_from_srgb(color.b)};
}

struct OneColor {
  glm::vec3 color;
  bool one_alpha;
};

/// Most textures differ within their first few texels.
template <class Sample>
std::optional<OneColor> find_one_color(const Sample* samples, std::size_t count, const Recipe& recipe) {
  if (recipe.premultiplied) return {};
  const Sample* first = nullptr;
  bool one_alpha = true;
  for (const Sample* texel = samples; texel != samples + 4 * count; texel += 4) {
    one_alpha = one_alpha && texel[3] == samples[3];
    if (texel[3] == 0 && recipe.weighting != Weighting::equal) continue;
    if (first == nullptr) first = texel;
    if (texel[0] != first[0] || texel[1] != first[1] || texel[2] != first[2]) return {};
  }
  if (first == nullptr) first = samples;
  const glm::vec3 color =
      glm::vec3(first[0], first[1], first[2]) / static_cast<float>(std::numeric_limits<Sample>::max());
  return OneColor{decode(color, recipe.encoding), one_alpha};
}

/// Floats are premultiplied, so they have one colour only to within rounding.
std::optional<OneColor> find_one_color(const float* samples, std::size_t count, const Recipe& recipe) {
  if (recipe.weighting == Weighting::equal) return {};
  std::optional<glm::vec3> color;
  bool one_alpha = true;
  for (const float* texel = samples; texel != samples + 4 * count; texel += 4) {
    const glm::vec3 light(texel[0], texel[1], texel[2]);
    const float alpha = texel[3];
    one_alpha = one_alpha && alpha == samples[3];
    if (!color && alpha > 0) color = glm::clamp(light / alpha, 0.0F, 1.0F);
    const glm::vec3 error = glm::abs(light - color.value_or(glm::vec3(0)) * alpha);
    if (!(alpha <= 1 && error.r + error.g + error.b <= 1e-6F * alpha)) return {};
  }
  const glm::vec3 linear = color.value_or(glm::vec3(0));
  if (recipe.encoding != Encoding::srgb) return OneColor{linear, one_alpha};
  return OneColor{{srgb_from_linear(linear.r), srgb_from_linear(linear.g), srgb_from_linear(linear.b)}, one_alpha};
}

/// Floats may be brighter than white. Beyond this limit too little would be left of the dark parts.
float range_of(const Source& source) {
  constexpr float kBrightest = 16;
  const auto* samples = std::get_if<const float*>(&source.samples);
  float range = 1;
  for (std::size_t i = 0; samples != nullptr && i < 4 * texels_in(source); ++i) range = std::max(range, (*samples)[i]);
  return std::min(range, kBrightest);
}

}  // namespace

std::uint64_t Recipe::key() const {
  std::uint64_t packed = weighting == Weighting::passing ? std::bit_cast<std::uint32_t>(cutoff) : 0;
  for (const int field : {static_cast<int>(encoding), static_cast<int>(weighting), static_cast<int>(premultiplied),
                          static_cast<int>(wrap_u), static_cast<int>(wrap_v)}) {
    packed = packed << 4 | field;
  }
  return packed;
}

Source source_of(const Bitmap& bitmap) {
  return std::visit(
      [&](const auto& samples) {
        return Source{bitmap.width, bitmap.height, samples.data()};
      },
      bitmap.samples);
}

Source source_of(const Image& image) {
  return {image.width(), image.height(), reinterpret_cast<const float*>(image.pixels().data())};
}

Mipmap::Mipmap(const Source& whole_source, const Recipe& recipe) : recipe_(recipe) {
  Source source = whole_source;
  if (source.width <= 0 || source.height <= 0) fail("a texture cannot be {}x{}", source.width, source.height);
  const auto one = std::visit([&](const auto* samples) { return find_one_color(samples, texels_in(source), recipe); },
                              source.samples);
  one_color_ = one.has_value();
  if (one && one->one_alpha) source.width = source.height = 1;
  constant_ = texels_in(source) == 1;
  color_range_ = range_of(source);
  const auto* bytes = std::get_if<const std::uint8_t*>(&source.samples);
  if (bytes != nullptr && !one && !recipe.premultiplied && texels_in(source) > kMostCopiedTexels) borrowed_ = *bytes;
  lay_out(source);

  const auto store_of = [&](const Level& level) {
    return LevelStore{level, stored_.get() + static_cast<std::size_t>(level.first) * channels(), channels(),
                      color_range_};
  };
  Recipe at_full_size = recipe;
  if (recipe.weighting == Weighting::passing) at_full_size.weighting = Weighting::alpha;
  for (std::size_t i = borrowed_ != nullptr ? 1 : 0; i < levels_.size(); ++i) {
    if (i <= 1) {
      fill_level(source, i == 0 ? at_full_size : recipe, store_of(levels_[i]));
    } else {
      fill_level(store_of(levels_[i - 1]), store_of(levels_[i]));
    }
    fill_borders(levels_[i]);
  }

  mean_ = texel(static_cast<int>(levels_.size()) - 1, 0, 0);
  if (one) {
    mean_ = {one->color, mean_.a};
  } else if (recipe.weighting != Weighting::equal) {
    // Light with no alpha has no straight colour, and has to be sampled.
    constant_ = constant_ && mean_.a > 0;
    mean_ = {mean_.a > 0 ? glm::vec3(mean_) / mean_.a : glm::vec3(0), mean_.a};
  }
  if (borrowed_ == nullptr) curvature_ = measure_curvature();
}

void Mipmap::lay_out(const Source& source) {
  std::size_t total = 0;
  for (int width = source.width, height = source.height;;
       width = std::max(1, width / 2), height = std::max(1, height / 2)) {
    const bool is_stored = borrowed_ == nullptr || !levels_.empty();
    levels_.push_back({width, height, static_cast<std::int32_t>(total), width + 2});
    if (is_stored) total += static_cast<std::size_t>(width + 2) * (height + 2);
    if (width == 1 && height == 1) break;
  }
  // A tap on the border's far edge reads one row and one load further, with no weight.
  const std::size_t padding = levels_.front().stride + 16;
  total += padding;
  // The sampler's byte offsets and rounding go no further.
  if (std::max(total, texels_in(source)) >= std::size_t{1} << 30 || std::max(source.width, source.height) >= 1 << 21) {
    fail("a texture of {}x{} is too large to filter", source.width, source.height);
  }
  const std::size_t bytes = total * channels() * sizeof(std::uint16_t);
  stored_.reset(static_cast<std::uint16_t*>(std::malloc(bytes)));
  if (!stored_) throw std::bad_alloc();
  prefault(stored_.get(), bytes);
  std::fill_n(&stored_[(total - padding) * channels()], padding * channels(), 0);
}

void Mipmap::fill_borders(const Level& level) {
  const auto at = [&](int x, int y) {
    return stored_.get() + (level.first + static_cast<std::size_t>(y + 1) * level.stride + x + 1) * channels();
  };
  for (int y = -1; recipe_.wrap_u != Wrap::clamp && y <= level.height; ++y) {
    for (const int x : {-1, level.width})
      std::copy_n(at(wrap_border(x, level.width, recipe_.wrap_u), y), channels(), at(x, y));
  }
  if (recipe_.wrap_v == Wrap::clamp) return;
  for (const int y : {-1, level.height}) {
    std::copy_n(at(-1, wrap_border(y, level.height, recipe_.wrap_v)), level.stride * channels(), at(-1, y));
  }
}

float Mipmap::measure_curvature() const {
  const Level& level = levels_.front();
  const std::ptrdiff_t across = channels(), down = across * level.stride;
  const float unit = color_range_ / 65535;
  int greatest = 0;
  for (int y = 1; y <= level.height; ++y) {
    const std::uint16_t* row = stored_.get() + y * down + across;
    for (const std::uint16_t* at = row; at != row + level.width * across; ++at) {
      greatest =
          std::max({greatest, std::abs(at[-across] + at[across] - 2 * *at), std::abs(at[-down] + at[down] - 2 * *at)});
    }
    if (static_cast<float>(greatest) * unit > kSharp) return 2 * color_range_;
  }
  return static_cast<float>(greatest) * unit;
}

glm::vec4 Mipmap::texel(int level_index, int x, int y) const {
  const Level& level = levels_[level_index];
  const bool weighted = recipe_.weighting != Weighting::equal;
  if (level_index == 0 && borrowed_ != nullptr) {
    const std::size_t row = wrap_border(y, level.height, recipe_.wrap_v);
    const std::uint8_t* at = borrowed_ + 4 * (row * level.width + wrap_border(x, level.width, recipe_.wrap_u));
    const glm::vec4 value = glm::vec4(at[0], at[1], at[2], at[3]) / 255.0F;
    return {decode(value, recipe_.encoding) * (weighted ? value.a : 1), value.a};
  }
  const std::uint16_t* at =
      stored_.get() + (level.first + static_cast<std::size_t>(y + 1) * level.stride + x + 1) * channels();
  const float fourth = static_cast<float>(at[channels() - 1]) / 65535;
  if (one_color_) return {glm::vec3(mean_) * (weighted ? fourth : 1), fourth};
  return {glm::vec3(at[0], at[1], at[2]) * color_range_ / 65535.0F, fourth};
}

std::shared_ptr<const Mipmap> mipmap_of(const std::shared_ptr<const Bitmap>& bitmap, const Recipe& recipe,
                                        Cache& cache) {
  const Source source = source_of(*bitmap);
  const bool is_borrowed = std::holds_alternative<const std::uint8_t*>(source.samples) && !recipe.premultiplied;
  return cache.get<Mipmap>(
      bitmap, recipe.key(), [&] { return Mipmap(source, recipe); }, texels_in(source) * (is_borrowed ? 8 : 32) / 3);
}

}  // namespace sheer::texture
